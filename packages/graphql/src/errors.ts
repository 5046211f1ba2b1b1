import { packageErrors } from "@dwex/core/internal";

/** Every code that this package reports. `docs/graphql.md` explains each. */
export const ERROR_CODES = [
  "DWEX_GRAPHQL_TYPE",
  "DWEX_GRAPHQL_SCHEMA",
  "DWEX_GRAPHQL_UNKNOWN_FIELD",
  "DWEX_GRAPHQL_DUPLICATE_RESOLVER",
  "DWEX_WRONG_STATE",
] as const;

export const { failure, mistake } = packageErrors<(typeof ERROR_CODES)[number]>();
