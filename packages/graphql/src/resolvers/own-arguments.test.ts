import { expect, test } from "bun:test";
import { GraphQLScalarType } from "graphql";
import { graphqlApp } from "../../test/app.ts";
import { Args, Field, InputType, Query, Resolver } from "../index.ts";

const Link = new GraphQLScalarType({ name: "Link", serialize: (url) => url.href, parseValue: (text) => new URL(text) });

test("a resolver that changes a default value does not change it for the next request", async () => {
  @InputType()
  class Draft {
    @Field(() => [String]) tags: string[] = [];
  }
  @Resolver()
  class Drafts {
    @Query(() => [Number])
    add(@Args("draft") draft: Draft, @Args("more", { type: () => [String], defaultValue: [] }) more: string[]) {
      return [draft.tags.push("mine"), more.push("mine")];
    }
  }
  await using app = await graphqlApp([Drafts]);
  await app.ask("{ add(draft: {}) }");
  expect(await app.ask("{ add(draft: {}) }")).toEqual({ data: { add: [1, 1] } });
});

test("nor where the default is a Date, an instance of an input class, or a scalar's own object", async () => {
  @InputType()
  class Page {
    @Field() number: number = 1;
    next() {
      return ++this.number;
    }
  }
  @InputType()
  class Search {
    @Field(() => [Page]) pages = [new Page()];
    @Field(() => Date) since = new Date(0);
    @Field(() => Link) site = new URL("https://example.com/");
  }
  @Resolver()
  class Searches {
    @Query(() => String) find(@Args("search") { pages, since, site }: Search) {
      site.pathname += "x";
      return [pages[0].next(), since.setTime(since.getTime() + 1), site.pathname].join();
    }
  }
  await using app = await graphqlApp([Searches]);
  for (const _ of [1, 2]) expect(await app.ask("{ find(search: {}) }")).toEqual({ data: { find: "2,1,/x" } });
});

test("a written schema's defaults are each request's own, and an enum's object stays itself", async () => {
  const RED = { hex: "#f00" };
  @Resolver()
  class Pages {
    @Query() visit(@Args("site") site, @Args("colour") colour) {
      site.pathname += "x";
      return `${site.pathname} ${colour === RED}`;
    }
  }
  await using app = await graphqlApp([Pages], {
    typeDefs: `scalar Link  enum Colour { RED }
      type Query { visit(site: Link = "https://example.com/", colour: Colour!): String }`,
    resolvers: { Link, Colour: { RED } },
  });
  for (const _ of [1, 2]) expect(await app.ask("{ visit(colour: RED) }")).toEqual({ data: { visit: "/x true" } });
});
