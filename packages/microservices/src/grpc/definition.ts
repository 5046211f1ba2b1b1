import { existsSync, readFileSync } from "node:fs";
import { invalidOption, listOf, missingPeer, reasonOf } from "@dwex/core/internal";
import type { ChannelOptions, ServiceDefinition } from "@grpc/grpc-js";
import type { PackageDefinition } from "@grpc/proto-loader";
import { failure } from "../errors.ts";
import type { GrpcOptions, Limits } from "../options.ts";

type Options = GrpcOptions["options"];

export const DEFAULT_URL = "localhost:5000";

export function loadGrpc(): typeof import("@grpc/grpc-js") {
  try {
    return require("@grpc/grpc-js");
  } catch (error) {
    throw missingPeer("@grpc/grpc-js", "Transport.GRPC", error);
  }
}

function loadLoader(): typeof import("@grpc/proto-loader") {
  try {
    return require("@grpc/proto-loader");
  } catch (error) {
    throw missingPeer("@grpc/proto-loader", "The option protoPath", error);
  }
}

export interface Service {
  /** What it may be called: with its package, and without. */
  readonly names: readonly string[];
  readonly methods: ServiceDefinition;
}

/** Reads the .proto files, and picks the services of the packages that the options name. */
export function readServices(options: Options | undefined): { definition: PackageDefinition; services: Service[] } {
  if (!options?.package) throw invalidOption("package", options?.package, "the name of the .proto file's package");
  const definition: PackageDefinition = options.packageDefinition ?? readProto(options);
  // Messages and enums have a format; what has none is a service.
  const all = Object.entries(definition).filter(([, entry]) => !("format" in entry));
  const services = listOf(options.package).flatMap((name) => {
    const own = all.filter(([path]) => path.startsWith(`${name}.`));
    if (own.length === 0) {
      const found = all.map(([path]) => path).join(", ") || "none";
      const what = `The gRPC package ${name} has no service. The services that were loaded: ${found}.`;
      throw failure("DWEX_INVALID_PROTO", what, "Give 'package' the name in the .proto file's package line.");
    }
    return own.map(([path, methods]) => ({
      names: [path, path.slice(name.length + 1), path.slice(path.lastIndexOf(".") + 1)],
      methods: methods as ServiceDefinition,
    }));
  });
  return { definition, services };
}

function readProto({ protoPath, loader }: Options): PackageDefinition {
  if (!protoPath) throw invalidOption("protoPath", protoPath, "the path of a .proto file, or a packageDefinition");
  const definition = load(protoPath, loader);
  // The loader replaces bytes that are not UTF-8. In a comment that does no harm, but a default reaches messages.
  const [garbled] =
    Object.entries(definition).find(
      ([, entry]) => "format" in entry && JSON.stringify(entry.type).includes("\uFFFD"),
    ) ?? [];
  if (garbled === undefined) return definition;
  throw failure("DWEX_INVALID_PROTO", `${garbled} has text that is not valid UTF-8.`, "Save its .proto file as UTF-8.");
}

function load(protoPath: string | string[], loader: object | undefined): PackageDefinition {
  const { loadSync } = loadLoader();
  try {
    return loadSync(protoPath, loader);
  } catch (cause) {
    const wide = listOf(protoPath).find((path) => existsSync(path) && readFileSync(path).includes(0));
    const [reason, solution] = wide
      ? [`${wide} is saved as UTF-16`, "Save it as UTF-8."]
      : [reasonOf(cause), `Mend the file, or its path, which is relative to ${process.cwd()}.`];
    throw failure("DWEX_INVALID_PROTO", `Could not load ${listOf(protoPath).join(", ")}: ${reason}`, solution, cause);
  }
}

export function channelOptions(options: Options, { maxMessageSize }: Limits): ChannelOptions {
  return {
    "grpc.max_receive_message_length": maxMessageSize,
    "grpc.max_send_message_length": maxMessageSize,
    "grpc.max_reconnect_backoff_ms": 5000,
    ...options.channelOptions,
  };
}
