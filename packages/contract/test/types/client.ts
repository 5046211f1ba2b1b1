import { createClient, type ServerEvent, unwrap } from "@dwex/contract";
import { api } from "./api.ts";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
type SentCat = { id: number; nickname: string; born: string };

const client = createClient(api, { baseUrl: "/api", fetch, headers: { authorization: "Bearer x" } });
const headers = { "x-key": "k", "x-other": "o" };

const cats = await unwrap(client.cats.list());
true satisfies Same<typeof cats, SentCat[]>;

const created = await client.cats.create({ headers, body: { breed: "Manx" }, signal: AbortSignal.timeout(1) });
true satisfies Same<typeof created.status, 201 | 202 | 400 | 409>;
if (created.ok) true satisfies Same<typeof created.body, SentCat | undefined>;
else if (created.status === 409) true satisfies Same<typeof created.body, { takenBy: number }>;
else created.body.message satisfies string | string[];

for await (const event of await unwrap(client.cats.watch())) true satisfies Same<typeof event, ServerEvent<SentCat>>;

const file = await unwrap(client.file({ params: { name: "cats", rest: ["a", 1] } }));
true satisfies Same<typeof file, Blob>;

// @ts-expect-error: the parameters are required
client.cats.remove();
// @ts-expect-error: the id is a number
client.cats.remove({ params: { id: "1" } });
// @ts-expect-error: the wildcard is required
client.file({ params: { name: "cats" } });
// @ts-expect-error: the query has no such key
client.cats.list({ query: { limt: 1 } });
// @ts-expect-error: the endpoint has no body
client.cats.list({ body: {} });
// @ts-expect-error: the header is required
client.cats.create({ body: { breed: "Manx" } });
// @ts-expect-error: the body is required
client.cats.create({ headers });
// @ts-expect-error: the status has not been narrowed
created.body.id;
