import { HttpException, Logger } from "@dwex/core";
import { isObject, reasonPhrase } from "@dwex/core/internal";
import { GraphQLError } from "graphql";

const logger = new Logger("GraphQL");

/** Where Apollo's codes, which clients look for, are not the status's own name. */
const CODES: Record<number, string> = { 401: "UNAUTHENTICATED", 422: "BAD_USER_INPUT" };

/** What the client is told of an error. One that was not meant for it is logged and masked. */
export function maskError(error: unknown): GraphQLError {
  let root = error;
  while (root instanceof GraphQLError && root.originalError) root = root.originalError;
  if (root instanceof GraphQLError) return error as GraphQLError;

  const { nodes, path } = error instanceof GraphQLError ? error : ({} as GraphQLError);
  if (root instanceof HttpException) {
    const [status, content] = [root.getStatus(), root.getResponse()];
    const code = root.errorCode ?? CODES[status] ?? reasonPhrase(status)?.toUpperCase().replace(/\W+/g, "_");
    const originalError = isObject(content) ? content : { statusCode: status, message: content };
    // A failed validation has a list of messages, and only its class's name as its own.
    const message = Array.isArray(originalError.message) ? originalError.message.join("; ") : root.message;
    return new GraphQLError(message, { nodes, path, extensions: { code, status, originalError } });
  }
  logger.error(root);
  return new GraphQLError("Internal server error", {
    nodes,
    path,
    extensions: { code: "INTERNAL_SERVER_ERROR", unexpected: true },
  });
}
