import { invalidOption, isObject } from "@dwex/core/internal";
import { errors, type JWTClaimVerificationOptions, type JWTPayload, UnsecuredJWT } from "jose";
import { secondsIn } from "../duration.ts";
import { type Compact, encodePart } from "./compact.ts";
import type { JwtSignOptions, JwtVerifyOptions } from "./options.ts";
import { JsonWebTokenError, NotBeforeError, TokenExpiredError } from "./token-errors.ts";

const UNSECURED = encodePart({ alg: "none" });
const CLAIM_NAMES: Record<string, string> = { aud: "audience", iss: "issuer", sub: "subject" };

/** The payload with the claims that the options add. */
export function claimsFor(payload: object, options: JwtSignOptions): JWTPayload {
  if (!isObject(payload) || ![Object.prototype, null].includes(Object.getPrototypeOf(payload))) {
    // An entity would carry every column into the token, its password hash included.
    throw new TypeError("The payload of a token must be a plain object, such as { sub: user.id }.");
  }
  const { iat = Math.floor(Date.now() / 1000), ...claims } = payload as JWTPayload;
  const at = (option: "expiresIn" | "notBefore"): number | undefined =>
    options[option] === undefined ? undefined : Math.floor(iat + secondsIn(options[option], option));
  const { audience: aud, issuer: iss, subject: sub, jwtid: jti, noTimestamp } = options;
  const added = { iat: noTimestamp ? undefined : iat, nbf: at("notBefore"), exp: at("expiresIn"), aud, iss, sub, jti };
  for (const [claim, value] of Object.entries(added)) {
    if (value === undefined) continue;
    if (claims[claim] !== undefined) {
      throw invalidOption(`The payload's '${claim}'`, claims[claim], "it in the payload or the options, not in both");
    }
    claims[claim] = value;
  }
  return claims;
}

export function claimRules(options: JwtVerifyOptions): JWTClaimVerificationOptions {
  const { audience, issuer, subject, requiredClaims, clockTolerance = 0, clockTimestamp, maxAge } = options;
  return {
    audience: audience ?? undefined,
    issuer: issuer ?? undefined,
    subject,
    requiredClaims,
    clockTolerance: secondsIn(clockTolerance, "clockTolerance"),
    currentDate: clockTimestamp === undefined ? undefined : new Date(clockTimestamp * 1000),
    maxTokenAge: maxAge === undefined ? undefined : secondsIn(maxAge, "maxAge"),
  };
}

/** For a token whose signature holds. */
export function checkClaims({ payload, encodedPayload }: Compact, options: JwtVerifyOptions): void {
  const { ignoreExpiration, ignoreNotBefore, jwtid } = options;
  const ignored = { ...(ignoreExpiration && { exp: undefined }), ...(ignoreNotBefore && { nbf: undefined }) };
  const claims = ignoreExpiration || ignoreNotBefore ? encodePart({ ...payload, ...ignored }) : encodedPayload;
  const rules = claimRules(options);
  try {
    // This is jose's one way to check claims apart from a signature, and so without a promise.
    UnsecuredJWT.decode(`${UNSECURED}.${claims}.`, rules);
  } catch (error) {
    throw refusalFor(error, rules);
  }
  if (jwtid !== undefined && payload.jti !== jwtid) throw new JsonWebTokenError("jwt jwtid invalid");
}

function refusalFor(error: unknown, { maxTokenAge }: JWTClaimVerificationOptions): unknown {
  const date = (seconds: unknown): Date => new Date(Number(seconds) * 1000);
  if (error instanceof errors.JWTExpired) {
    return error.claim === "exp"
      ? new TokenExpiredError("jwt expired", date(error.payload.exp))
      : new TokenExpiredError("maxAge exceeded", date(Number(error.payload.iat) + Number(maxTokenAge)));
  }
  if (!(error instanceof errors.JWTClaimValidationFailed)) return error;
  const { claim, reason, payload } = error;
  if (claim === "nbf" && reason === "check_failed") return new NotBeforeError("jwt not active", date(payload.nbf));
  return new JsonWebTokenError(`jwt ${CLAIM_NAMES[claim] ?? claim} invalid`, { cause: error });
}
