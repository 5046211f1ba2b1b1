import { Implement, type Input, type Output } from "@dwex/contract/server";
import { Controller, Ip, StreamableFile } from "@dwex/core";
import { of } from "rxjs";
import { api } from "./api.ts";

const { list, create, remove, watch } = api.cats;
const cat = { id: 1, nickname: "Tom", born: new Date() };

@Controller()
export class Right {
  @Implement(list)
  async list({ query }: Input<typeof list>, @Ip() ip: string): Promise<Output<typeof list>> {
    return ip ? [cat].slice(0, query.limit + 1) : [];
  }

  @Implement(create)
  create({ body, headers, reply }: Input<typeof create>) {
    if (body.breed === headers["x-key"]) return reply(409, { takenBy: 1 });
    return cat.id > 1 ? reply(202) : cat;
  }

  @Implement(remove)
  async remove() {}

  @Implement(watch)
  async *watch() {
    yield cat;
    yield { data: cat, id: "7" };
  }

  @Implement(watch)
  observe() {
    return of(cat);
  }

  @Implement(api.file)
  file({ params }: Input<typeof api.file>) {
    return params.name.length > 0 ? new StreamableFile(Buffer.from(params.rest.join("/"))) : Bun.file("a.csv");
  }
}

@Controller()
export class Wrong {
  // @ts-expect-error: one cat is not a list
  @Implement(list)
  result() {
    return cat;
  }

  // @ts-expect-error: a result is missing
  @Implement(list)
  async nothing() {}

  // @ts-expect-error: the input is another endpoint's
  @Implement(list)
  input(_input: Input<typeof create>) {
    return [];
  }

  // @ts-expect-error: the input asks for more than the endpoint has
  @Implement(list)
  narrower(_input: Input<typeof list> & { user: string }) {
    return [];
  }

  // @ts-expect-error: another status's body needs reply()
  @Implement(create)
  bare() {
    return { takenBy: 1 };
  }

  @Implement(create)
  replies({ reply }: Input<typeof create>) {
    // @ts-expect-error: the status is not declared
    reply(418, {});
    // @ts-expect-error: the body is not that of the status
    return reply(409, { takenBy: "Tom" });
  }

  // @ts-expect-error: the events are not cats
  @Implement(watch)
  async *events() {
    yield 1;
  }

  // @ts-expect-error: the events are not cats
  @Implement(watch)
  observed() {
    return of(1);
  }

  // @ts-expect-error: text is not bytes
  @Implement(api.file)
  file() {
    return "a,b";
  }
}
