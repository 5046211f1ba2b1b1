import type { ExecutionContext } from "@dwex/core";
import type { Any } from "@dwex/core/internal";

/** A socket's messages and an operation's resolvers share one request, and may each name another scheme. */
const usersByCall = new WeakMap<ExecutionContext, unknown>();

export function setCaller(context: ExecutionContext, user: unknown): void {
  const transport = context.getType<string>();
  if (transport !== "http") usersByCall.set(context, user);
  // Resolvers run side by side, so one that finds nobody must not take the user from under another.
  if (user !== undefined || transport !== "graphql") context.getRequest().user = user;
}

export function callerOf(context: ExecutionContext): Any {
  return usersByCall.has(context) ? usersByCall.get(context) : context.getRequest()?.user;
}
