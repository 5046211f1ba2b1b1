import { type DwexRequest, ForbiddenException } from "@dwex/core";
import { invalidOption, isCrossOrigin } from "@dwex/core/internal";

const SAFE_METHODS = new Set(["GET", "HEAD", "OPTIONS"]);

/**
 * A browser adds cookies to requests that other sites' pages make, and SameSite lets sibling subdomains through.
 * An upgrade is a GET, but what follows it can change things.
 */
export function sameOriginCheck(trustedOrigins: readonly string[] = []): (request: DwexRequest) => void {
  for (const origin of trustedOrigins) {
    if (URL.parse(origin)?.origin === origin && !origin.includes("*")) continue;
    throw invalidOption("A trusted origin", origin, 'a scheme and host, such as "https://app.example.com"');
  }
  return (request) => {
    if (SAFE_METHODS.has(request.method) && request.get("upgrade") === undefined) return;
    if (!isCrossOrigin(request) || trustedOrigins.includes(request.get("origin") ?? "")) return;
    throw new ForbiddenException("Cross-origin request refused");
  };
}
