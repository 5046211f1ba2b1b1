import { cookieScheme, type UserLoader } from "@dwex/auth";

export const TOKEN_COOKIE = "token";

/** The token travels in a cookie, which the page's scripts cannot read. */
export const tokenScheme = (loadUser: UserLoader) => cookieScheme({ name: TOKEN_COOKIE, loadUser });
