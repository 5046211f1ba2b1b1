export { ContractModule } from "./server/contract-module.ts";
export type { Input, Output } from "./server/handler-types.ts";
export { Implement, type ImplementOptions } from "./server/implement.ts";
