import type { ConfigService } from "@dwex/core";
import * as v from "valibot";

const number = (fallback: string) => v.pipe(v.optional(v.string(), fallback), v.digits(), v.toNumber());

const flag = (fallback: "true" | "false") =>
  v.pipe(
    v.optional(v.picklist(["true", "false"]), fallback),
    v.transform((word) => word === "true"),
  );

/** The environment. It is checked at the start, which stops and names each variable that is wrong. */
export const Settings = v.object({
  PORT: v.pipe(number("3000"), v.maxValue(65_535)),
  DATA_DIR: v.pipe(v.optional(v.string(), ".data"), v.nonEmpty()),
  JWT_SECRET: v.optional(v.string()),
  TRUSTED_PROXIES: number("0"),
  SAMPLE_CONTENT: flag("true"),
  LOG_QUERIES: flag("false"),
});

export type Config = ConfigService<v.InferOutput<typeof Settings>, true>;
