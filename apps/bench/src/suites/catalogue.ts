import { api } from "./api.ts";
import { middleware } from "./middleware.ts";
import { scale } from "./scale.ts";
import { scopes } from "./scopes.ts";
import { soak } from "./soak.ts";
import { start } from "./start.ts";
import { staticFiles } from "./static.ts";
import type { Suite } from "./suite.ts";

export const SUITES: readonly Suite[] = [api, middleware, scopes, staticFiles, start, scale, soak];
