/** A token that is malformed, altered, or not meant for this app. */
export class JsonWebTokenError extends Error {
  override name = "JsonWebTokenError";
}

/** A genuine token whose time is over. */
export class TokenExpiredError extends JsonWebTokenError {
  override name = "TokenExpiredError";

  constructor(
    message: string,
    readonly expiredAt: Date,
  ) {
    super(message);
  }
}

/** A genuine token whose time has not come. */
export class NotBeforeError extends JsonWebTokenError {
  override name = "NotBeforeError";

  constructor(
    message: string,
    readonly date: Date,
  ) {
    super(message);
  }
}
