import { type DwexRequest, ForbiddenException } from "@dwex/core";
import { isCrossOrigin, listOf } from "@dwex/core/internal";
import type { GatewayMetadata } from "./gateway.ts";

export type OriginTest = (origin: string) => boolean;

export function originTest(cors: GatewayMetadata["cors"]): OriginTest {
  // Unlike CORS's default of "*", any origin here would come with the user's cookies, so none is the default.
  const origins = typeof cors === "object" ? cors.origin : cors;
  if (typeof origins === "boolean") return () => origins;
  const expressions = listOf(origins).filter((each) => each instanceof RegExp);
  const names = listOf(origins)
    .filter((each) => typeof each === "string")
    .flatMap((each) => each.split(","))
    .map((each) => each.trim().replace(/\/$/, "").toLowerCase());
  if (names.includes("*")) return () => true;
  return (origin) => names.includes(origin) || expressions.some((each) => origin.search(each) !== -1);
}

/** A browser sends the user's cookies with an upgrade from any page, and CORS does not hold it back. */
export function checkOrigin(req: DwexRequest, allows: OriginTest): void {
  if (isCrossOrigin(req) && !allows(req.get("origin") ?? "null")) throw new ForbiddenException("Origin not allowed");
}
