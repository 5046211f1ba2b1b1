import { type DynamicModule, type Mistake, Module, type OnModuleInit } from "@dwex/core";
import { format, HttpHost, invalidOption, isObject, parsePath, type Route, reportMistakes } from "@dwex/core/internal";
import { type Contract, type Endpoint, isEndpoint } from "../contract.ts";
import { mistake } from "./errors.ts";
import { implementations } from "./implement.ts";

/** Holds an app to its contracts. */
export class ContractModule {
  /** Stops the start unless every endpoint has a handler, at the path where the client will look for it. */
  static register(...contracts: Contract[]): DynamicModule {
    const endpoints = contracts.flatMap((contract) => endpointsOf(contract, []));
    const useFactory = (host: HttpHost): OnModuleInit => ({
      onModuleInit: () => reportMistakes(coverageMistakes(endpoints, host.routes())),
    });
    return {
      module: ContractModule,
      providers: [{ provide: Symbol("contract check"), useFactory, inject: [HttpHost] }],
    };
  }
}

Module({})(ContractModule);

type Named = [name: string, endpoint: Endpoint];

function endpointsOf(entry: Contract | Endpoint, names: string[]): Named[] {
  const name = names.join(".");
  if (!isObject(entry)) {
    throw invalidOption(name ? `The contract's entry ${name}` : "A contract", entry, "an endpoint, or a group of them");
  }
  if (isEndpoint(entry)) return [[name, entry]];
  return Object.entries<Contract | Endpoint>(entry).flatMap(([key, member]) => endpointsOf(member, [...names, key]));
}

function coverageMistakes(endpoints: readonly Named[], table: readonly Route[]): Mistake[] {
  const routes = Map.groupBy(table, ({ plan }) => implementations.members(plan.type).get(plan.key)?.endpoint);
  return endpoints.flatMap(([name, endpoint]) => {
    const subject = `${name} (${endpoint.method} ${endpoint.path})`;
    const found = routes.get(endpoint) ?? [];
    const [first] = found;
    if (!first) {
      return mistake(
        "DWEX_CONTRACT_UNIMPLEMENTED",
        `Nothing implements the endpoint ${subject}.`,
        `Put @Implement(contract.${name}) on a method of a controller, and list that controller in a module.`,
      );
    }
    if (found.some((route) => isAt(endpoint.path, route))) return [];
    return mistake(
      "DWEX_CONTRACT_MISROUTED",
      `${first.plan.label} implements ${subject} but is served at ${first.path}, where the client will not look.`,
      `Give ${first.plan.type.name} a bare @Controller(), outside RouterModule: an endpoint's path is whole.`,
    );
  });
}

/** The global prefix and the version are part of the client's `baseUrl`. */
function isAt(path: string, { pattern, offsets }: Route): boolean {
  return format(pattern.segments.slice(offsets.at(-1))) === format(parsePath(path)[0]?.segments ?? []);
}
