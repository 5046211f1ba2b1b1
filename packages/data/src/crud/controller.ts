import { Body, Delete, Get, HttpCode, Param, Patch, Post, Put, Query, ResponseSchema } from "@dwex/core";
import type { Any, AnyFunction } from "@dwex/core/internal";
import type { Table } from "drizzle-orm";
import { InjectModel } from "../decorators.ts";
import { reworded } from "../model/constraints.ts";
import type { Model } from "../model/model.ts";
import type { Row } from "../model/query.ts";
import { type Values, withDefaults } from "../model/values.ts";
import { type ListQuery, listQuerySchema } from "./list-query.ts";
import { type CrudOptions, type CrudPlan, type CrudRoute, planCrud } from "./plan.ts";
import { bodySchema, identifierSchema } from "./request-schemas.ts";
import { errorSchema, type Page, pageSchema, presenter, rowSchema } from "./response-schemas.ts";

/** What a class that extends `CrudController(…)` has, for routes of its own. */
export interface CrudHost<T extends Table> {
  /** The table's model. */
  readonly model: Model<T>;
  /** A row as the routes send it: without hidden and write-only columns, and ready for JSON. */
  present(row: Row<T>): Record<string, unknown>;
}

interface Endpoint {
  readonly decorators: MethodDecorator[];
  readonly parameters: ParameterDecorator[];
  readonly handle: (host: CrudHost<Any>, ...args: Any[]) => Promise<unknown>;
}

function endpoints(plan: CrudPlan): Record<CrudRoute, Endpoint> {
  const { shape, readable, changeable } = plan;
  const path = shape.identity.map((key) => `:${key}`).join("/");
  const id = Param({ schema: identifierSchema(plan) });
  const body = (route: "create" | "update" | "patch"): ParameterDecorator => Body({ schema: bodySchema(plan, route) });
  const row = rowSchema(plan);
  const [missing, conflict] = [ResponseSchema(404, errorSchema), ResponseSchema(409, errorSchema)];
  // A PUT resets only what its sender can both read and write.
  const replaced = changeable.filter((key) => readable.includes(key));

  return {
    list: {
      decorators: [Get(), ResponseSchema(200, pageSchema(plan))],
      parameters: [Query({ schema: listQuerySchema(plan) })],
      async handle(host, query: ListQuery): Promise<Page<Values>> {
        const { $limit: limit, $skip: skip, $where } = query;
        const rows = await host.model.find({ ...query, $select: readable } as Any);
        const isLastPage = rows.length < limit && (rows.length > 0 || skip === 0);
        const total = isLastPage ? skip + rows.length : await host.model.total($where as Any);
        return { total, limit, skip, data: rows.map((each) => host.present(each)) };
      },
    },
    get: {
      decorators: [Get(path), ResponseSchema(200, row), missing],
      parameters: [id],
      handle: async (host, id) => host.present(await host.model.get(id)),
    },
    create: {
      decorators: [Post(), ResponseSchema(201, row), conflict],
      parameters: [body("create")],
      handle: async (host, values) => host.present(await host.model.createOne(values)),
    },
    update: {
      decorators: [Put(path), ResponseSchema(200, row), missing, conflict],
      parameters: [id, body("update")],
      handle: async (host, id, values) =>
        host.present(await host.model.patchOne(id, withDefaults(values, shape, replaced))),
    },
    patch: {
      decorators: [Patch(path), ResponseSchema(200, row), missing, conflict],
      parameters: [id, body("patch")],
      handle: async (host, id, values) => host.present(await host.model.patchOne(id, values)),
    },
    remove: {
      decorators: [Delete(path), HttpCode(204), missing, conflict],
      parameters: [id],
      handle: async (host, id) => void (await host.model.removeOne(id)),
    },
  };
}

/** Words a broken constraint again, so that it names no hidden column. */
function discreet({ shape, readable, creatable }: CrudPlan): (error: unknown) => never {
  const columns = new Map([...shape.columns].filter(([key]) => readable.includes(key) || creatable.includes(key)));
  return (error) => {
    throw reworded(error, { ...shape, columns });
  };
}

/** A base class with list, get, create, update, patch and remove routes for a table. Add `@Controller(path)`. */
export function CrudController<T extends Table>(
  table: T,
  options: CrudOptions<T> = {},
): abstract new () => CrudHost<T> {
  const plan = planCrud(table, options as Any);
  const present = presenter(plan);
  const rethrow = discreet(plan);

  class Crud implements CrudHost<T> {
    declare readonly model: Model<T>;

    present(row: Row<T>): Values {
      return present(row);
    }
  }
  const { prototype } = Crud;
  InjectModel(table, { id: options.id, connection: options.connection })(prototype, "model");

  const all = endpoints(plan);
  for (const route of new Set(plan.routes)) {
    const { decorators, parameters, handle } = all[route];
    const method: AnyFunction = function (this: Crud, ...args) {
      return handle(this as Any, ...args).catch(rethrow);
    };
    const descriptor = {
      value: Object.defineProperty(method, "name", { value: route }),
      writable: true,
      configurable: true,
    };
    Object.defineProperty(prototype, route, descriptor);
    for (const [index, decorate] of parameters.entries()) decorate(prototype, route, index);
    const stack = [...(options.decorators?.[route] ?? []), ...decorators];
    Object.defineProperty(prototype, route, Reflect.decorate(stack, prototype, route, descriptor));
  }
  return Crud;
}
