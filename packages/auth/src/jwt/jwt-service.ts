import { Inject, Injectable, Optional } from "@dwex/core";
import { type Any, type Eventual } from "@dwex/core/internal";
import { compactVerify, errors, type JSONWebKeySet, type JWTHeaderParameters, type KeyInput, SignJWT } from "jose";
import { failure } from "../errors.ts";
import { type JwtAlgorithm, signNow, verifyNow } from "./algorithms.ts";
import { checkClaims, claimRules, claimsFor } from "./claims.ts";
import { type Compact, encodePart, parseCompact, signatureOf } from "./compact.ts";
import { KeyRing } from "./key-ring.ts";
import { type Key, missingKey } from "./keys.ts";
import type { JwtModuleOptions, JwtSignOptions, JwtVerifyOptions } from "./options.ts";
import { RemoteKeys } from "./remote-keys.ts";
import { JsonWebTokenError } from "./token-errors.ts";

export const JWT_OPTIONS = Symbol("JWT_MODULE_OPTIONS");

/** Signs and verifies JSON Web Tokens. */
export class JwtService {
  readonly #keys: KeyRing;
  readonly #remote: RemoteKeys | undefined;
  readonly #signOptions: JwtSignOptions;
  readonly #verifyOptions: JwtVerifyOptions;

  constructor(options: JwtModuleOptions = {}) {
    const { signOptions = {}, verifyOptions, jwksUri } = options;
    this.#keys = new KeyRing(options);
    this.#remote = jwksUri ? new RemoteKeys(options) : undefined;
    this.#signOptions = signOptions;
    this.#verifyOptions = overlay({ issuer: signOptions.issuer, audience: signOptions.audience }, verifyOptions);
    // A misspelt duration should stop the start, and not the first sign-in.
    claimsFor({}, signOptions);
    claimRules(this.#verifyOptions);
  }

  /** A token that carries `payload`, which anyone who has the token can read. */
  sign(payload: object, options: JwtSignOptions = {}): string {
    const key = withoutWaiting(this.#keys.signer(payload, options), "sign");
    const { header, claims, algorithm } = this.#contents(payload, key, options);
    const input = `${encodePart(header)}.${encodePart(claims)}`;
    return `${input}.${signNow(input, key.object, algorithm).toString("base64url")}`;
  }

  /** `sign`, with the signature made off the main thread. */
  async signAsync(payload: object, options: JwtSignOptions = {}): Promise<string> {
    const key = await this.#keys.signer(payload, options);
    const { header, claims, algorithm } = this.#contents(payload, key, options);
    return new SignJWT(claims).setProtectedHeader(header).sign(await key.forJose(algorithm));
  }

  /** The payload of a genuine, current token. For any other it throws a `JsonWebTokenError`. */
  verify<Payload extends object = Any>(token: string, options: JwtVerifyOptions = {}): Payload {
    const compact = parseCompact(token);
    const signature = signatureOf(compact);
    const rules = overlay(this.#verifyOptions, options);
    const chosen = withoutWaiting(this.#keys.chosenVerifiers(token, options), "verify");
    if (!chosen && this.#remote) throw needsAsync("verify", "jwksUri");
    const algorithm = compact.header.alg as JwtAlgorithm;
    const keys = this.#localKeys(chosen, algorithm, rules);
    if (keys.length === 0) throw new JsonWebTokenError("invalid algorithm");
    if (keys.some((key) => verifyNow(compact.input, signature, key.object, algorithm))) return accept(compact, rules);
    throw new JsonWebTokenError("invalid signature");
  }

  /** `verify`, which can also wait for the keys of `jwksUri` or `secretOrKeyProvider`. */
  async verifyAsync<Payload extends object = Any>(token: string, options: JwtVerifyOptions = {}): Promise<Payload> {
    const compact = parseCompact(token);
    signatureOf(compact);
    const rules = overlay(this.#verifyOptions, options);
    const chosen = await this.#keys.chosenVerifiers(token, options);
    const algorithm = compact.header.alg as JwtAlgorithm;
    const keys = this.#localKeys(chosen, algorithm, rules);
    const isPublishable = (rules.algorithms ?? ["RS256"]).includes(algorithm) && !algorithm.startsWith("HS");
    const remote = !chosen && isPublishable ? this.#remote : undefined;
    if (keys.length === 0 && !remote) throw new JsonWebTokenError("invalid algorithm");

    for (const key of keys) if (await isSignedBy(token, await key.forJose(algorithm))) return accept(compact, rules);
    for (const key of (await remote?.candidates(compact.header)) ?? []) {
      if (await isSignedBy(token, key)) return accept(compact, rules);
    }
    throw new JsonWebTokenError("invalid signature");
  }

  /** What a token says, unchecked; `null` if it is no token. */
  decode<Payload = Any>(token: string, options: { complete?: boolean; json?: boolean } = {}): Payload {
    try {
      return view(parseCompact(token), options.complete);
    } catch {
      return null as Payload;
    }
  }

  /** The public keys, for other services to fetch as their `jwksUri`. Secrets are never among them. */
  jwks(): JSONWebKeySet {
    return { keys: this.#keys.publicJwks() };
  }

  #contents(payload: object, key: Key, call: JwtSignOptions) {
    const options = overlay(this.#signOptions, call);
    const algorithm = call.algorithm ?? key.algorithmFor(options.algorithm);
    key.assertFits(algorithm);
    const header: JWTHeaderParameters = { alg: algorithm, typ: "JWT", kid: options.keyid ?? key.id };
    return {
      header: Object.assign(header, options.header, { alg: algorithm }),
      claims: claimsFor(payload, options),
      algorithm,
    };
  }

  #localKeys(chosen: Key[] | undefined, algorithm: JwtAlgorithm, { algorithms }: JwtVerifyOptions): Key[] {
    if (!chosen && !this.#remote && this.#keys.verifiers.length === 0) {
      throw missingKey("JwtService was asked to verify, but has no key.");
    }
    const keys = (chosen ?? this.#keys.verifiers).filter((key) => this.#keys.accepts(key, algorithm, algorithms));
    for (const key of keys) key.assertFits(algorithm);
    return keys;
  }
}
Optional()(JwtService, undefined, 0);
Inject(JWT_OPTIONS)(JwtService, undefined, 0);
Injectable()(JwtService);

/** An option that is `undefined` is an unset variable, which must not switch off the expiry or check beneath it. */
function overlay<Options extends object>(base: Options, top: Options | undefined): Options {
  const merged = { ...base };
  for (const name in top) if (top[name] !== undefined) merged[name] = top[name];
  return merged;
}

async function isSignedBy(token: string, key: KeyInput): Promise<boolean> {
  try {
    await compactVerify(token, key);
    return true;
  } catch (error) {
    if (error instanceof errors.JOSEError) return false;
    throw error;
  }
}

function accept(compact: Compact, rules: JwtVerifyOptions): Any {
  checkClaims(compact, rules);
  return view(compact, rules.complete);
}

function view({ header, payload, signature }: Compact, complete: boolean | undefined): Any {
  return complete ? { header, payload, signature } : payload;
}

function withoutWaiting<T>(value: Eventual<T>, method: string): T {
  if (!(value instanceof Promise)) return value;
  value.catch(() => {});
  throw needsAsync(method, "an async secretOrKeyProvider");
}

function needsAsync(method: string, source: string): Error {
  const problem = `JwtService.${method}() cannot wait for the keys of ${source}.`;
  return failure("DWEX_JWT_NEEDS_ASYNC", problem, `Use 'await ${method}Async()'.`);
}
