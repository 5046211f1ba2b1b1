export { AuthModule, type AuthModuleAsyncOptions } from "./access/auth-module.ts";
export { Auth, type AuthOptions, CurrentUser, Permissions, Policy, Public, Roles } from "./access/decorators.ts";
export type { AuthModuleOptions } from "./access/options.ts";
export type { PolicyFunction } from "./access/requirements.ts";
export type { JwtAlgorithm } from "./jwt/algorithms.ts";
export { JwtModule, type JwtModuleAsyncOptions } from "./jwt/jwt-module.ts";
export { JwtService } from "./jwt/jwt-service.ts";
export {
  type JwtModuleOptions,
  type JwtOptionsFactory,
  JwtSecretRequestType,
  type JwtSignOptions,
  type JwtVerifyOptions,
} from "./jwt/options.ts";
export { JsonWebTokenError, NotBeforeError, TokenExpiredError } from "./jwt/token-errors.ts";
export { type PasswordOptions, PasswordService } from "./passwords/password-service.ts";
export { type ApiKeySchemeOptions, apiKeyScheme } from "./schemes/api-key-scheme.ts";
export type { AuthScheme, SchemeSource, UserLoader } from "./schemes/scheme.ts";
export { type SessionSchemeOptions, sessionScheme } from "./schemes/session-scheme.ts";
export {
  type BearerSchemeOptions,
  bearerScheme,
  type CookieSchemeOptions,
  cookieScheme,
} from "./schemes/token-schemes.ts";
export { SessionModule, type SessionModuleAsyncOptions } from "./sessions/session-module.ts";
export { type SessionModuleOptions, SessionService, type SignedInSession } from "./sessions/session-service.ts";
export type { SessionStorage } from "./sessions/storage.ts";
