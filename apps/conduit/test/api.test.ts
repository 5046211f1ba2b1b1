import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { seeded } from "../../../test/support/random.ts";
import { operations, realWorldClient } from "./realworld-client.ts";
import { startServer } from "./server.ts";

let server, call, signUp, publish;
beforeAll(async () => {
  server = await startServer();
  ({ call, signUp, publish } = realWorldClient(server.url));
});
afterAll(() => server?.stop());

const titles = ({ articles }) => articles.map(({ title }) => title);

test("every operation of the RealWorld specification works as it describes", async () => {
  const succeeded = new Set();
  const { call, signUp, publish } = realWorldClient(server.url, succeeded);
  const [author, reader] = [await signUp(), await signUp()];
  const { username } = author;

  const { token } = (await call("Login", { body: { user: reader.credentials } })).user;
  await call("UpdateCurrentUser", { token, body: { user: { bio: "Reads" } } });
  expect((await call("GetCurrentUser", { token })).user).toMatchObject({
    email: reader.email,
    bio: "Reads",
    image: "",
  });

  const { slug, createdAt } = await publish(author, { tagList: ["training", "dragons"] });
  const changes = { article: { body: "With two hands" } };
  const { article } = await call("UpdateArticle", { token: author.token, slug, body: changes });
  expect(article).toMatchObject({
    slug,
    createdAt,
    title: "A title",
    tagList: ["dragons", "training"],
    ...changes.article,
  });
  expect(article.updatedAt > createdAt).toBe(true);
  expect((await call("GetArticle", { slug })).article).toEqual(article);
  expect((await call("GetTags")).tags).toContain("dragons");

  expect((await call("FollowUserByUsername", { token, username })).profile.following).toBe(true);
  expect((await call("GetProfileByUsername", { token, username })).profile.following).toBe(true);
  expect((await call("GetProfileByUsername", { username })).profile).toEqual(article.author);
  expect((await call("CreateArticleFavorite", { token, slug })).article).toMatchObject({ favoritesCount: 1 });
  const { body: _, ...summary } = article;
  const seen = { ...summary, favorited: true, favoritesCount: 1, author: { ...article.author, following: true } };
  expect((await call("GetArticlesFeed", { token })).articles).toEqual([seen]);
  expect((await call("GetArticles", { token, query: { author: username } })).articles).toEqual([seen]);
  expect((await call("DeleteArticleFavorite", { token, slug })).article).toMatchObject({ favorited: false });
  expect((await call("UnfollowUserByUsername", { token, username })).profile.following).toBe(false);
  expect(await call("GetArticlesFeed", { token })).toMatchObject({ articles: [], articlesCount: 0 });

  const { comment } = await call("CreateArticleComment", { token, slug, body: { comment: { body: "Thanks" } } });
  expect((await call("GetArticleComments", { slug })).comments).toEqual([comment]);
  expect(await call("DeleteArticleComment", { token, slug, id: comment.id })).toMatchObject({ status: 204, text: "" });
  expect((await call("GetArticleComments", { slug })).comments).toEqual([]);
  await call("DeleteArticle", { token: author.token, slug });
  expect((await call("GetArticle", { slug })).status).toBe(404);
  expect((await call("GetTags")).tags).not.toContain("dragons");

  expect(succeeded).toEqual(new Set(operations.keys()));
});

test("exactly the operations that the specification secures refuse a visitor", async () => {
  for (const [operationId, { security }] of operations) {
    const { status, headers } = await call(operationId, { slug: "none", username: "none", id: 1 });
    const challenge = status === 401 && headers.get("www-authenticate");
    expect([operationId, challenge]).toEqual([operationId, security ? "Token" : false]);
  }
});

test("the app's own OpenAPI document has the same operations, security and success statuses", async () => {
  const document = await (await fetch(`${server.url}/docs/openapi.json`)).json();
  for (const { path, method, security, responses } of operations.values()) {
    const ours = document.paths[`/api${path}`][method.toLowerCase()];
    expect(Object.keys(ours.responses)[0]).toBe(Object.keys(responses)[0]);
    if (security) expect(ours.security).toEqual(security);
  }
  expect(document.components.securitySchemes.Token).toMatchObject({ in: "header", name: "Authorization" });
});

test("a RealWorld front end on another origin may call the API", async () => {
  const headers = {
    origin: "http://localhost:4200",
    "access-control-request-method": "PUT",
    "access-control-request-headers": "authorization,content-type",
  };
  const response = await fetch(`${server.url}/api/user`, { method: "OPTIONS", headers });
  expect(response.headers.get("access-control-allow-origin")).toBe("*");
  expect(response.headers.get("access-control-allow-headers")).toContain("authorization");
});

describe("accounts", () => {
  test("a name or an address is taken whatever its case, even by a sign-up at the same moment", async () => {
    const user = { username: "Zoë", email: "Zoe@Example.com", password: "correct horse" };
    const twins = await Promise.all([1, 2].map(() => call("CreateUser", { body: { user } })));
    expect(twins.map(({ status }) => status).sort()).toEqual([201, 422]);
    const errorsFor = async (changed) =>
      (await call("CreateUser", { body: { user: { ...user, ...changed } } })).errors.body;
    expect(await errorsFor({ username: "ZOE\u0308", email: "z@example.com" })).toEqual([
      "username has already been taken",
    ]);
    expect(await errorsFor({ username: "z", email: "ZOE@example.com" })).toEqual(["email has already been taken"]);
    expect((await call("Login", { body: { user: { ...user, email: " zoe@example.COM" } } })).user.username).toBe("Zoë");
  });

  test("bad input names each field, and quotes none", async () => {
    const { errors } = await call("CreateUser", { body: { user: { username: "a/b", password: "hunter2" } } });
    expect(errors.body).toEqual([
      "username may have letters and digits, then also spaces and . _ -",
      "email is required",
      "password is too short (at least 8 characters)",
    ]);
  });

  test("a wrong password and an unknown address get the same answer, and guessing is cut short", async () => {
    const { credentials } = await signUp();
    const wrong = await call("Login", { body: { user: { ...credentials, password: "wrong horse" } } });
    const unknown = await call("Login", { body: { user: { ...credentials, email: "nobody@example.com" } } });
    expect([wrong.status, wrong.text]).toEqual([401, unknown.text]);
    const guess = () => call("Login", { body: { user: { ...credentials, password: "" } } });
    await Promise.all(Array.from({ length: 19 }, guess));
    const { status, headers } = await guess();
    expect([status, headers.get("retry-after")]).toEqual([429, expect.stringMatching(/^\d+$/)]);
  });

  test("a whole settings form, with no new password, changes only what it fills in", async () => {
    const { token, credentials, username } = await signUp();
    const user = {
      username,
      email: credentials.email,
      password: "",
      bio: null,
      image: "https://example.com/a.png",
      token,
    };
    expect((await call("UpdateCurrentUser", { token, body: { user }, isLoose: true })).user.image).toBe(user.image);
    expect((await call("UpdateCurrentUser", { token, body: { user: { password: "" } } })).status).toBe(200);
    expect((await call("Login", { body: { user: credentials } })).user).toMatchObject({ bio: "", image: user.image });
    const other = await signUp();
    for (const user of [{}, { image: "javascript:alert(1)" }, { password: "short" }, { username: other.username }]) {
      expect((await call("UpdateCurrentUser", { token, body: { user } })).status).toBe(422);
    }
  });

  test("one cannot follow oneself, or nobody", async () => {
    const { token, username } = await signUp();
    expect((await call("FollowUserByUsername", { token, username })).status).toBe(422);
    expect((await call("FollowUserByUsername", { token, username: "nobody" })).status).toBe(404);
  });
});

describe("articles", () => {
  test("any title gives a slug of its own, and a link outlives a new title", async () => {
    const author = await signUp();
    const slugs = [];
    for (const title of ["Feed", "Feed", "Café: l’été!", "你好"]) slugs.push((await publish(author, { title })).slug);
    expect(slugs.map((slug) => slug.slice(0, -10))).toEqual(["feed-", "feed-", "cafe-lete-", ""]);
    expect(new Set(slugs).size).toBe(4);
    const body = { article: { title: "Renamed" } };
    const { article } = await call("UpdateArticle", { token: author.token, slug: slugs[0], body });
    expect(article.slug).toStartWith("renamed-");
    expect((await call("GetArticle", { slug: slugs[0] })).article).toEqual(article);
  });

  test("text comes back as it was sent, and tags in one spelling", async () => {
    const body = "    code\r\n<b>'; drop table articles; -- 🎉\n";
    const article = await publish(await signUp(), { body, tagList: ["Bun ", "bun", "", 'a,"b'] });
    expect(article).toMatchObject({ body, tagList: ['a,"b', "bun"] });
  });

  test("what cannot be stored is refused with the reason", async () => {
    const { token } = await signUp();
    const article = { title: " ", description: "a\0b", body: "x".repeat(100_001), tagList: [1] };
    expect((await call("CreateArticle", { token, body: { article } })).errors.body).toEqual([
      "title can't be blank",
      "description has characters that are not text",
      "body is too long (at most 100000 characters)",
      "tagList must be text",
    ]);
    for (const query of [{ limit: 0 }, { offset: -1 }, { limit: "ten" }, { offset: 1.5 }, { offset: "1e99" }]) {
      expect((await call("GetArticles", { query })).status).toBe(422);
    }
    const headers = { "content-type": "application/json" };
    const broken = await fetch(`${server.url}/api/users`, { method: "POST", headers, body: "{" });
    expect([broken.status, (await broken.json()).errors.body.length]).toEqual([422, 1]);
  });

  test("every list agrees with a plain model of what was done", async () => {
    const { below, pick, some } = seeded(6);
    const people = await Promise.all([1, 2, 3].map(async () => ({ ...(await signUp()), follows: new Set() })));
    const tags = ["red", "green", "blue"];
    let model = [];
    for (let step = 0; step < 150; step++) {
      const [person, other, article] = [pick(people), pick(people), pick(model)];
      const { token } = person;
      const action = article ? below(10) : 0;
      if (action < 3) {
        const tagList = some(3, () => pick(tags));
        const { slug } = await publish(person, { title: `${step}`, tagList });
        model.unshift({ slug, title: `${step}`, author: person, tagList, fans: new Set() });
      } else if (action < 7) {
        await call(action < 6 ? "CreateArticleFavorite" : "DeleteArticleFavorite", { token, slug: article.slug });
        article.fans[action < 6 ? "add" : "delete"](person);
      } else if (action === 7 && other !== person) {
        await call("FollowUserByUsername", { token, username: other.username });
        person.follows.add(other);
      } else if (action === 8) {
        article.tagList = some(2, () => pick(tags));
        const body = { article: { tagList: article.tagList } };
        await call("UpdateArticle", { token: article.author.token, slug: article.slug, body });
      } else if (action === 9) {
        await call("DeleteArticle", { token: article.author.token, slug: article.slug });
        model = model.filter((each) => each !== article);
      }
    }

    for (let round = 0; round < 80; round++) {
      const [viewer, tag, author, fan] = [
        pick(people),
        pick([...tags, ""]),
        pick([...people, "", ""]),
        pick([...people, "", ""]),
      ];
      const page = { offset: below(4), limit: 1 + below(12) };
      const isFeed = !tag && !author && !fan;
      const wanted = model
        .filter((each) => !isFeed || viewer.follows.has(each.author))
        .filter(
          (each) =>
            (!tag || each.tagList.includes(tag)) && (!author || each.author === author) && (!fan || each.fans.has(fan)),
        );
      const query = { ...page, tag: tag.toUpperCase(), author: author.username ?? "", favorited: fan.username ?? "" };
      expect(await call(isFeed ? "GetArticlesFeed" : "GetArticles", { token: viewer.token, query })).toMatchObject({
        articlesCount: wanted.length,
        articles: wanted.slice(page.offset, page.offset + page.limit).map(({ slug, tagList, fans, author }) => ({
          slug,
          tagList: [...new Set(tagList)].sort(),
          favorited: fans.has(viewer),
          favoritesCount: fans.size,
          author: { username: author.username, following: viewer.follows.has(author) },
        })),
      });
    }
    for (const { token, follows } of people) {
      const wanted = model.filter(({ author }) => follows.has(author));
      const feed = await call("GetArticlesFeed", { token, query: { limit: 100 } });
      expect([titles(feed), feed.articlesCount]).toEqual([titles({ articles: wanted }), wanted.length]);
    }
  });
});
