import { expect, test } from "bun:test";
import { statSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { APP_PIPE, Dto, ValidationPipe } from "@dwex/core";
import { MinLength } from "class-validator";
import { printSchema } from "graphql";
import * as v from "valibot";
import { scratch } from "../../../../test/support/scratch.ts";
import { graphqlApp, startFailure } from "../../test/app.ts";
import {
  Args,
  ArgsType,
  createUnionType,
  Field,
  GraphQLSchemaHost,
  ID,
  InputType,
  Int,
  InterfaceType,
  Mutation,
  ObjectType,
  OmitType,
  Parent,
  PartialType,
  PickType,
  Query,
  ResolveField,
  Resolver,
  registerEnumType,
} from "../index.ts";

enum Mood {
  CALM,
  WILD,
}
registerEnumType(Mood, { name: "Mood", valuesMap: { WILD: { deprecationReason: "Tamed" } } });

@InterfaceType()
abstract class Pet {
  @Field(() => ID) id: number;
}

@ObjectType({ implements: () => [Pet], description: "Purrs" })
class Cat {
  id = 1;
  @Field({ name: "name" }) nickname: string = "Tom";
  @Field(() => Mood) mood = Mood.WILD;
  @Field(() => [[Int]], { nullable: "items" }) grid = [[1, null]];
  @Field(() => [Cat]) friends: Cat[];
  @Field() get loud(): string {
    return this.nickname.toUpperCase();
  }
  secret = "hidden";
}

@ObjectType("Hound", { implements: Pet })
class Dog {
  id = 2;
}

@ObjectType()
class Bowl {
  @Field({ nullable: true }) filled?: Date;
}

const Thing = createUnionType({ name: "Thing", types: () => [Cat, Bowl] });

@ArgsType()
class Page {
  @Field(() => Int) take = 5;
}

@Resolver(() => Cat)
class Cats {
  @Query(() => [Pet]) pets() {
    return [new Cat(), new Dog()];
  }
  @Query(() => [Thing], { name: "things" }) findThings(@Args("at") at: Date) {
    return [new Cat(), { __typename: "Bowl", filled: at }];
  }
  @ResolveField() friends(@Args() { take }: Page) {
    return Array.from({ length: take }, () => new Cat());
  }
}

@Resolver(() => Pet)
class Pets {
  @ResolveField() tag(@Parent() pet): string {
    return `#${pet.id}`;
  }
}

test("classes become the schema that they describe, and it is written to its file only when it changes", async () => {
  const options = { autoSchemaFile: join(scratch(), "out/schema.gql"), sortSchema: true };
  await using app = await graphqlApp([Cats, Pets], options);
  const text = printSchema(app.get(GraphQLSchemaHost).schema);
  expect(text.replace(/\s+/g, " ")).toBe(
    [
      "type Bowl { filled: DateTime }",
      '"""Purrs""" type Cat implements Pet { friends(take: Int! = 5): [Cat!]! grid: [[Int]]! id: ID! loud: String! mood: Mood! name: String! tag: String! }',
      '"""A moment in ISO 8601 form, such as 2030-01-31T09:00:00Z.""" scalar DateTime',
      "type Hound implements Pet { id: ID! tag: String! }",
      'enum Mood { CALM WILD @deprecated(reason: "Tamed") }',
      "interface Pet { id: ID! tag: String! }",
      "type Query { pets: [Pet!]! things(at: DateTime!): [Thing!]! }",
      "union Thing = Bowl | Cat",
    ].join(" "),
  );
  expect(await Bun.file(options.autoSchemaFile).text()).toContain(text);
  utimesSync(options.autoSchemaFile, 1, 1);
  await using _again = await graphqlApp([Cats, Pets], options);
  expect(statSync(options.autoSchemaFile).mtimeMs).toBe(1000);
});

test("interfaces, unions, enums, getters, renamed fields and defaults resolve", async () => {
  await using app = await graphqlApp([Cats, Pets]);
  const query = `{ pets { __typename tag ... on Cat { name loud mood friends { id } } }
    things(at: "2030-01-31T10:00+01:00") { __typename ... on Bowl { filled } } }`;
  expect(await app.ask(query)).toEqual({
    data: {
      pets: [
        { __typename: "Cat", tag: "#1", name: "Tom", loud: "TOM", mood: "WILD", friends: Array(5).fill({ id: "1" }) },
        { __typename: "Hound", tag: "#2" },
      ],
      things: [{ __typename: "Cat" }, { __typename: "Bowl", filled: "2030-01-31T09:00:00.000Z" }],
    },
  });
});

test.each(["2030-02-30", "2030-01-31T10:00", "2030-01-31T25:00Z", "soon", 5])("%p is not a DateTime", async (at) => {
  await using app = await graphqlApp([Cats]);
  const { data, errors } = await app.ask("query ($at: DateTime!) { things(at: $at) { __typename } }", { at });
  expect([data, errors[0].message]).toEqual([undefined, expect.stringContaining("A DateTime is a real date")]);
  expect(app.logs).toEqual([]);
});

test("mapped types keep their base's validation, and give nothing that was left out a default", async () => {
  @InputType()
  class NewCat {
    @Field() @MinLength(2) name: string;
    @Field() @MinLength(2) owner: string = "nobody";
  }
  @InputType()
  class Change extends PartialType(NewCat) {}
  @InputType()
  class Named extends PickType(NewCat, ["name"]) {}
  @InputType()
  class Owned extends OmitType(NewCat, ["name"]) {}
  @Resolver()
  class Edits {
    @Mutation() edit(@Args("a") a: Change, @Args("b") b: Named, @Args("c") c: Owned): string {
      return JSON.stringify([a, b, c]);
    }
  }
  await using app = await graphqlApp([
    Cats,
    Edits,
    { provide: APP_PIPE, useValue: new ValidationPipe({ transform: true }) },
  ]);
  const edit = (a) => app.ask(`mutation { edit(a: ${a}, b: { name: "Tom" }, c: {}) }`);
  expect(JSON.parse((await edit("{}")).data.edit)).toEqual([{}, { name: "Tom" }, { owner: "nobody" }]);
  expect((await edit('{ name: "T" }')).errors[0].extensions.originalError.message[0]).toStartWith(
    "name must be longer",
  );
  expect(() => PartialType(Dto(v.object({})))).toThrow("derive the schema itself");
});

test("typeDefs and plain resolvers may be added to a code-first schema, and the scalar modes apply", async () => {
  @Resolver()
  class Clock {
    @Query() later(@Args("from") from: Date, @Args("by") by: number): Date {
      return new Date(from.getTime() + by);
    }
  }
  await using app = await graphqlApp([Cats, Clock], {
    autoSchemaFile: true,
    typeDefs: "extend type Query { version: Int }",
    resolvers: { Query: { version: () => 3 } },
    buildSchemaOptions: { dateScalarMode: "timestamp", numberScalarMode: "integer" },
  });
  expect(await app.ask("{ version later(from: 1000, by: 5) pets { ... on Cat { name mood } } }")).toEqual({
    data: { version: 3, later: 1005, pets: [{ name: "Tom", mood: "WILD" }, {}] },
  });
  expect(printSchema(app.get(GraphQLSchemaHost).schema)).toContain("later(from: Timestamp!, by: Int!)");
});

test("every type that cannot be worked out is reported at once, with the edit", async () => {
  enum Unregistered {
    A = "a",
  }
  @ObjectType()
  class Broken {
    @Field() names: string[];
    @Field(() => Unregistered) letter;
  }
  @Resolver()
  class Wrong {
    @Query() async unknown() {}
    @Query(() => Broken) broken(@Args("cat") _cat: Cat, @Args() _all: Bowl) {}
  }
  const { mistakes } = await startFailure([Wrong]);
  expect(mistakes.map(({ message }) => message)).toEqual([
    expect.stringMatching(/^Wrong.unknown has a type that cannot be read/),
    expect.stringMatching(/^Parameter 0 of Wrong.broken .* Mark Cat @InputType\(\)/s),
    expect.stringMatching(/^Parameter 1 of Wrong.broken has @Args\(\) with no name/),
    expect.stringMatching(/^Broken.names has a type that cannot be read/),
    expect.stringMatching(/^Broken.letter .* registerEnumType/s),
  ]);
  expect((await startFailure([])).message).toContain("Query root type must be provided");
});
