import { decodeJwt, decodeProtectedHeader, type JWTPayload, type ProtectedHeaderParameters } from "jose";
import { JsonWebTokenError } from "./token-errors.ts";

const MAX_TOKEN_LENGTH = 16_384;
const SHAPE = /^([\w-]+\.([\w-]+))\.([\w-]*)$/;

/** A token taken apart. Nothing in it is to be trusted until its signature has been checked. */
export interface Compact {
  readonly text: string;
  readonly header: ProtectedHeaderParameters;
  readonly payload: JWTPayload;
  readonly encodedPayload: string;
  /** What the signature covers. */
  readonly input: string;
  readonly signature: string;
}

export function parseCompact(text: string): Compact {
  if (!text) throw new JsonWebTokenError("jwt must be provided");
  const match = typeof text === "string" && text.length <= MAX_TOKEN_LENGTH && SHAPE.exec(text);
  if (!match) throw new JsonWebTokenError("jwt malformed");
  const [, input = "", encodedPayload = "", signature = ""] = match;
  try {
    return { text, header: decodeProtectedHeader(text), payload: decodeJwt(text), encodedPayload, input, signature };
  } catch (cause) {
    throw new JsonWebTokenError("invalid token", { cause });
  }
}

export function signatureOf({ header, signature }: Compact): Buffer {
  if (header.crit !== undefined) throw new JsonWebTokenError("jwt has critical extensions");
  const bytes = Buffer.from(signature, "base64url");
  // The last character has spare bits. Were they free, a revoked token could be spelt anew and pass a deny list.
  if (bytes.toString("base64url") !== signature) throw new JsonWebTokenError("invalid signature");
  return bytes;
}

export function encodePart(part: object): string {
  return Buffer.from(JSON.stringify(part)).toString("base64url");
}
