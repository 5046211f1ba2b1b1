export { IoAdapter, type IoAdapterOptions } from "./io-adapter.ts";
