import type { Exchange, Workload } from "./workload.ts";

function invoice(route: string, tenant: string): Exchange {
  return {
    call: { path: `/api/${route}/7`, headers: { "x-tenant": tenant } },
    expected: { status: 200, json: { id: "7", tenant, total: 120 } },
  };
}

export const scopeWorkloads: readonly Workload[] = ["singleton", "scoped"].map((name) => ({
  name,
  ...invoice(name, "acme"),
  // An instance kept from an earlier request would still name the first tenant.
  proofs: [invoice(name, "globex")],
}));
