import {
  BadRequestException,
  type DwexRequest,
  HttpException,
  PayloadTooLargeException,
  UnsupportedMediaTypeException,
} from "@dwex/core";
import { readBytes } from "@dwex/core/internal";
import type { Fields } from "./decode.ts";

/** Reads a multipart body into its fields. A repeated name gives a list. */
export async function readForm(req: DwexRequest, limit: number): Promise<Fields> {
  if (!req.is("multipart")) throw new UnsupportedMediaTypeException("The body must be multipart/form-data");
  const headers = { "content-type": req.get("content-type") as string };
  const form = await new Response(await receive(req, limit), { headers }).formData().catch(() => {
    throw new BadRequestException("The body is not a valid multipart form");
  });
  const entries = [...form];
  const { keys } = req.app.limits;
  if (entries.length > keys) throw new PayloadTooLargeException(`The form has more than ${keys} keys`);
  const fields: Fields = Object.create(null);
  for (const [name, group] of Map.groupBy(entries, ([name]) => name)) {
    if (name !== "__proto__") fields[name] = group.length > 1 ? group.map(([, value]) => value) : group[0]?.[1];
  }
  return fields;
}

/** While `isReceiving`, a slow client is held to the app's body time-out and not to the handler's. */
async function receive(req: DwexRequest, limit: number): Promise<Uint8Array<ArrayBuffer>> {
  req.res.isReceiving = true;
  try {
    return (await readBytes(req, limit)) as Uint8Array<ArrayBuffer>;
  } catch (cause) {
    throw cause instanceof HttpException ? cause : new BadRequestException("The request body was cut short", { cause });
  } finally {
    req.res.isReceiving = false;
    req.res.waited = 0;
  }
}
