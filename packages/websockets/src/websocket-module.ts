import { type ConfigurableModuleAsyncOptions, type DynamicModule, Module } from "@dwex/core";
import { asyncOptionsProviders } from "@dwex/core/internal";
import { WEBSOCKET_OPTIONS, type WebSocketModuleOptions } from "./options.ts";

const shape = { global: true, exports: [WEBSOCKET_OPTIONS] };

/** Changes the limits or the adapter of an app's gateways. Gateways work without it. */
export class WebSocketModule {
  /** Import it once. */
  static forRoot(options: WebSocketModuleOptions = {}): DynamicModule {
    return { ...shape, module: WebSocketModule, providers: [{ provide: WEBSOCKET_OPTIONS, useValue: options }] };
  }

  /** The same, with options that come from other providers. */
  static forRootAsync(
    options: ConfigurableModuleAsyncOptions<WebSocketModuleOptions, "createWebSocketOptions">,
  ): DynamicModule {
    const providers = asyncOptionsProviders(WEBSOCKET_OPTIONS, options, "createWebSocketOptions");
    return { ...shape, module: WebSocketModule, imports: options.imports ?? [], providers };
  }
}

Module({})(WebSocketModule);
