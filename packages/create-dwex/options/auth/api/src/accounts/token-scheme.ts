import { bearerScheme, type UserLoader } from "@dwex/auth";

/** The token travels in the header `Authorization: Bearer …`. */
export const tokenScheme = (loadUser: UserLoader) => bearerScheme({ loadUser });
