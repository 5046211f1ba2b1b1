import { afterAll, beforeAll, expect, test } from "bun:test";
import { generateKeyPairSync } from "node:crypto";
import { JwtService } from "@dwex/auth";
import { realWorldClient } from "./realworld-client.ts";
import { startServer } from "./server.ts";

const JWT_SECRET = "the secret of this test's server, which is long enough for HS512 too";
const jwt = new JwtService({ secret: JWT_SECRET });

let server, call, signUp, publish;
beforeAll(async () => {
  server = await startServer({ JWT_SECRET });
  ({ call, signUp, publish } = realWorldClient(server.url));
});
afterAll(() => server?.stop());

const statusWith = async (token) => (await call("GetCurrentUser", { token })).status;

test("an expired, altered or wrongly signed token is refused, where a user is optional too", async () => {
  const [jane, john] = [await signUp(), await signUp()];
  const { sub, stamp } = jwt.decode(jane.token);
  const [header, payload, signature] = jane.token.split(".");
  expect(await statusWith(jwt.sign({ sub, stamp }))).toBe(200);

  const tokens = {
    expired: jwt.sign({ sub, stamp }, { expiresIn: -1 }),
    "another's payload": `${header}.${john.token.split(".")[1]}.${signature}`,
    "a shortened signature": jane.token.slice(0, -1),
    "another secret": jwt.sign({ sub, stamp }, { secret: `not ${JWT_SECRET}` }),
    HS512: jwt.sign({ sub, stamp }, { algorithm: "HS512" }),
    EdDSA: jwt.sign({ sub, stamp }, { privateKey: generateKeyPairSync("ed25519").privateKey }),
    none: `${Buffer.from('{"alg":"none"}').toString("base64url")}.${payload}.`,
    "no such user": jwt.sign({ sub: "999" }),
  };
  for (const [fault, token] of Object.entries(tokens)) {
    const optional = await call("GetArticles", { token });
    expect([fault, await statusWith(token), optional.status]).toEqual([fault, 401, 401]);
  }
});

test("a new password ends the earlier tokens, and a new name does not", async () => {
  const { token, credentials } = await signUp();
  await call("UpdateCurrentUser", { token, body: { user: { username: "renamed" } } });
  expect(await statusWith(token)).toBe(200);
  const { user } = await call("UpdateCurrentUser", { token, body: { user: { password: "battery staple" } } });
  expect([await statusWith(token), await statusWith(user.token)]).toEqual([401, 200]);
  expect((await call("Login", { body: { user: credentials } })).status).toBe(401);
});

test("another user's article can be neither changed nor deleted", async () => {
  const [author, { token }] = [await signUp(), await signUp()];
  const article = await publish(author);
  const { slug } = article;
  expect((await call("UpdateArticle", { token, slug, body: { article: { title: "Mine" } } })).status).toBe(403);
  expect((await call("DeleteArticle", { token, slug })).status).toBe(403);
  expect((await call("DeleteArticle", { token, slug: "none" })).status).toBe(404);
  expect((await call("GetArticle", { slug })).article).toEqual(article);
});

test("a comment is deleted only by its author, and only under its own article", async () => {
  const [author, reader] = [await signUp(), await signUp()];
  const [{ slug }, other] = [await publish(author), await publish(reader)];
  const { comment } = await call("CreateArticleComment", {
    token: reader.token,
    slug,
    body: { comment: { body: "Hi" } },
  });
  const { id } = comment;
  expect((await call("DeleteArticleComment", { token: author.token, slug, id })).status).toBe(403);
  expect((await call("DeleteArticleComment", { token: reader.token, slug: other.slug, id })).status).toBe(404);
  expect((await call("GetArticleComments", { slug })).comments).toEqual([comment]);
});

test("fields that the server owns cannot be set from a request", async () => {
  const [author, other] = [await signUp(), await signUp()];
  const article = await publish(author, {
    authorId: Number(jwt.decode(other.token).sub),
    favoritesCount: 9,
    slug: "mine",
  });
  expect(article).toMatchObject({ favoritesCount: 0, author: { username: author.username } });
  expect(article.slug).toStartWith("a-title-");
});

test("no answer holds a hash, and no profile an address", async () => {
  const { token, username } = await signUp();
  const own = await call("GetCurrentUser", { token });
  expect(Object.keys(own.user).sort()).toEqual(["bio", "email", "image", "token", "username"]);
  expect(own.headers.get("cache-control")).toBe("no-store");
  const { profile } = await call("GetProfileByUsername", { username });
  expect(profile).toEqual({ username, bio: "", image: "", following: false });
});
