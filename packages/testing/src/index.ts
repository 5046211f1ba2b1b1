export { type OverrideBy, Test, type TestingModuleBuilder } from "./builder.ts";
export { TestingModule } from "./testing-module.ts";
