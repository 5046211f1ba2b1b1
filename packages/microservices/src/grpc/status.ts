import { isObject } from "@dwex/core/internal";
import type { StatusObject } from "@grpc/grpc-js";

export const GrpcCode = { CANCELLED: 1, UNKNOWN: 2, PERMISSION_DENIED: 7, RESOURCE_EXHAUSTED: 8, UNAVAILABLE: 14 };

/** Google's own mapping between the two sets of codes, read backwards. */
const BY_HTTP_STATUS: Record<number, number> = {
  400: 3,
  401: 16,
  403: 7,
  404: 5,
  408: 4,
  409: 6,
  412: 9,
  413: 8,
  422: 3,
  429: 8,
  500: 13,
  501: 12,
  502: 14,
  503: 14,
  504: 4,
};

/** The gRPC status for what another transport would have sent as its error. */
export function statusOf(error: unknown): Partial<StatusObject> {
  if (!isObject(error)) return { code: GrpcCode.UNKNOWN, details: String(error) };
  const { code, statusCode, message = error.details, metadata } = error;
  const isCode = Number.isInteger(code) && (code as number) > 0 && (code as number) <= 16;
  return {
    code: isCode ? (code as number) : (BY_HTTP_STATUS[statusCode as number] ?? GrpcCode.UNKNOWN),
    // It travels in a header, and a peer drops the whole connection over one that is too long.
    details: [message ?? "Error"].flat().map(textOf).join("; ").slice(0, 1000).toWellFormed(),
    ...(isObject(metadata) && "toHttp2Headers" in metadata && { metadata: metadata as never }),
  };
}

const textOf = (part: unknown): string => (typeof part === "string" ? part : Bun.inspect(part, { compact: true }));
