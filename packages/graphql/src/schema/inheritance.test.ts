import { expect, test } from "bun:test";
import { UseGuards } from "@dwex/core";
import { graphqlApp, startFailure } from "../../test/app.ts";
import {
  Args,
  Field,
  GraphQLSchemaHost,
  ObjectType,
  OmitType,
  PickType,
  Query,
  ResolveField,
  Resolver,
} from "../index.ts";

test("a subclass keeps the field resolvers of its base, guards included, unless it has its own", async () => {
  @ObjectType()
  class User {
    @Field() name: string;
    @Field({ nullable: true }) email: string;
  }
  @ObjectType()
  class Admin extends User {}
  @ObjectType()
  class Owner extends Admin {}
  @ObjectType()
  class Contact extends PickType(User, ["email"], ObjectType) {}
  @ObjectType()
  class Stranger extends OmitType(User, ["email"]) {}
  const ann = { name: "Ann", email: "secret" };
  @Resolver(() => User)
  class Users {
    @Query(() => Admin) admin() {
      return ann;
    }
    @Query(() => Owner) owner() {
      return ann;
    }
    @Query(() => Contact) contact() {
      return ann;
    }
    @Query(() => Stranger) stranger() {
      return ann;
    }
    @ResolveField() @UseGuards({ canActivate: () => false }) email() {
      return ann.email;
    }
    @ResolveField(() => String) greeting(@Args("word") word: string) {
      return word;
    }
  }
  @Resolver(() => Owner)
  class Owners {
    @ResolveField() email() {
      return "own";
    }
  }
  await using app = await graphqlApp([Users, Owners]);
  const { data, errors } = await app.ask(`{ admin { email greeting(word: "hi") } owner { email } contact { email } }`);
  expect(data).toEqual({ admin: { email: null, greeting: "hi" }, owner: { email: "own" }, contact: { email: null } });
  expect(errors.map((error) => error.extensions.code)).toEqual(["FORBIDDEN", "FORBIDDEN"]);
  const { schema } = app.get(GraphQLSchemaHost);
  expect(Object.keys(schema.getType("Contact").getFields())).toEqual(["email"]);
  expect(Object.keys(schema.getType("Stranger").getFields())).toEqual(["name"]);
});

test("a field has the options of both its property and its resolver", async () => {
  @ObjectType()
  class Cat {
    @Field({ complexity: 50, deprecationReason: "Old" }) nick: string;
    @Field() bio: string;
  }
  @Resolver(() => Cat)
  class Cats {
    @Query(() => Cat) cat() {
      return {};
    }
    @ResolveField(() => String) nick() {
      return "Tom";
    }
    @ResolveField({ nullable: true, deprecationReason: "Gone" }) bio() {
      return null;
    }
  }
  await using app = await graphqlApp([Cats], { limits: { cost: 10 } });
  expect(await app.ask("{ cat { bio } }")).toEqual({ data: { cat: { bio: null } } });
  expect((await app.ask("{ cat { nick } }")).errors[0].extensions.code).toBe("QUERY_TOO_COSTLY");
  const { nick, bio } = app.get(GraphQLSchemaHost).schema.getType("Cat").getFields();
  expect([nick.deprecationReason, bio.deprecationReason]).toEqual(["Old", "Gone"]);
});

test("@Args on an object type's own method stops the start", async () => {
  @ObjectType()
  class Cat {
    @Field(() => String) greet(@Args("to") to: string) {
      return to;
    }
  }
  @Resolver()
  class Cats {
    @Query(() => Cat) cat() {}
  }
  expect((await startFailure([Cats])).message).toContain("Cat.greet has @Args");
});
