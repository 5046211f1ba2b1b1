import { type CanActivate, type ExecutionContext, Inject, Injectable, Optional } from "@dwex/core";
import { failure } from "../errors.ts";
import { Gate } from "./gate.ts";

/** What the decorators put on a class. It is made at the start, so an app without `AuthModule` never listens. */
export class AuthGuard implements CanActivate {
  readonly #gate: Gate;

  constructor(gate: Gate | undefined) {
    if (!gate) {
      throw failure(
        "DWEX_AUTH_NOT_SET_UP",
        "A handler has @Auth(), @Roles(), @Permissions() or @Policy(), but the app has no AuthModule to enforce it.",
        "Add AuthModule.forRoot({ schemes }) to the imports of the root module.",
      );
    }
    this.#gate = gate;
  }

  canActivate(context: ExecutionContext): true | Promise<true> {
    return this.#gate.admit(context);
  }
}
Optional()(AuthGuard, undefined, 0);
Inject(Gate)(AuthGuard, undefined, 0);
Injectable()(AuthGuard);
