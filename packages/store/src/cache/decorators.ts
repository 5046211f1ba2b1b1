import { type CustomDecorator, SetMetadata } from "@dwex/core";
import type { PerCall } from "../per-call.ts";

export const CACHE_KEY = "cache_module:cache_key";
export const CACHE_TTL = "cache_module:cache_ttl";
export const CACHE_TAGS = "cache_module:cache_tags";
export const CACHE_PUBLIC = "cache_module:cache_public";

/** Caches a route under this key in place of its URL. A function that gives `undefined` skips the cache. */
export function CacheKey(key: PerCall<string | undefined>): CustomDecorator {
  return SetMetadata(CACHE_KEY, key);
}

/** How many milliseconds the answers of a route, or of a controller, are kept. 0 is for ever. */
export function CacheTTL(ttl: PerCall<number>): CustomDecorator {
  return SetMetadata(CACHE_TTL, ttl);
}

/** Tags the answers of a route, or of a controller, for `cache.invalidate`. */
export function CacheTags(...tags: PerCall<string>[]): CustomDecorator {
  return SetMetadata(CACHE_TAGS, tags);
}

/** Says that the answer is the same whoever asks, so that one copy serves everybody whom the guards admit. */
export function CachePublic(isPublic = true): CustomDecorator {
  return SetMetadata(CACHE_PUBLIC, isPublic);
}
