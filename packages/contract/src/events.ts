import { ResponseError } from "./response-error.ts";

/** One server-sent event. */
export interface ServerEvent<Data = unknown> {
  data: Data;
  /** "message", unless the handler named it. */
  type: string;
  /** Send it as the header `last-event-id` to go on from here. */
  id: string;
}

/** Reads `text/event-stream`. Leaving the loop closes the connection. */
export async function* readEvents(response: Response, label: string): AsyncGenerator<ServerEvent> {
  // A reader, because Safari cannot iterate a stream.
  const reader = (response.body as ReadableStream<Uint8Array>).getReader();
  const decoder = new TextDecoder();
  let [rest, type, id, data, endedInReturn] = ["", "", "", "", false];
  try {
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      const text = decoder.decode(chunk.value, { stream: true });
      const lines = (endedInReturn ? text.replace(/^\n/, "") : text).split(/\r\n?|\n/);
      if (text) endedInReturn = text.endsWith("\r");
      lines[0] = rest + lines[0];
      rest = lines.pop() as string;
      for (const line of lines) {
        const [, field, value = ""] = /^([^:]*):? ?(.*)/s.exec(line) as string[];
        if (field === "data") data += `${value}\n`;
        else if (field === "event") type = value;
        else if (field === "id") id = value;
        else if (!line) {
          if (type === "error") throw new ResponseError(`${label} failed`, response, { message: data.trim() });
          if (data) yield { data: data.trim() ? JSON.parse(data) : undefined, type: type || "message", id };
          type = data = "";
        }
      }
    }
  } finally {
    // It rejects on a stream that has already failed, whose error is the one on its way out.
    await reader.cancel().catch(() => {});
  }
}
