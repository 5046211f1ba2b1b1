import { expect, test } from "bun:test";
import {
  APP_GUARD,
  APP_PIPE,
  Catch,
  createParamDecorator,
  Dto,
  Inject,
  Injectable,
  NotFoundException,
  ParseIntPipe,
  REQUEST,
  Scope,
  UnauthorizedException,
  UseFilters,
  UseGuards,
  UseInterceptors,
} from "@dwex/core";
import { GraphQLError } from "graphql";
import { map } from "rxjs";
import * as v from "valibot";
import { until } from "../../../../test/support/until.ts";
import { graphqlApp } from "../../test/app.ts";
import {
  Args,
  Context,
  Field,
  GqlArgumentsHost,
  GqlExecutionContext,
  Info,
  InputType,
  Int,
  Loader,
  Mutation,
  ObjectType,
  Parent,
  Query,
  ResolveField,
  Resolver,
} from "../index.ts";

@ObjectType()
class Cat {
  @Field(() => Int) ownerId: number;
}

test("a guard written for HTTP protects a resolver, and the resolver sees its user, the context and the response", async () => {
  class SignedIn {
    canActivate(context) {
      const req = context.switchToHttp().getRequest();
      if (req.headers.authorization !== "good") throw new UnauthorizedException();
      req.user = "Ann";
      return true;
    }
  }
  const User = createParamDecorator((_, context) => GqlExecutionContext.create(context).getContext().req.user);
  @Resolver()
  class Me {
    @Query() @UseGuards(SignedIn) me(
      @User() user,
      @Context("tenant") tenant,
      @Context("res") res,
      @Info() info,
    ): string {
      res.cookie("seen", "1");
      return `${user} ${tenant} ${info.fieldName}`;
    }
  }
  await using app = await graphqlApp([Me], { context: ({ req }) => ({ tenant: req.hostname }) });
  const response = await app.post("{ me }", {}, { authorization: "good" });
  expect(await response.json()).toEqual({ data: { me: "Ann localhost me" } });
  expect(response.headers.get("set-cookie")).toStartWith("seen=1");
  expect((await app.ask("{ me }")).errors).toMatchObject([
    { path: ["me"], extensions: { code: "UNAUTHENTICATED", status: 401 } },
  ]);
});

test("schemas, pipes and interceptors apply to arguments and results", async () => {
  @InputType()
  class NewCat extends Dto(v.object({ name: v.pipe(v.string(), v.trim(), v.minLength(2)) })) {
    @Field() name: string;
  }
  @Resolver()
  class Cats {
    @Query(() => String)
    @UseInterceptors({
      intercept: (context, next) => next.handle().pipe(map((text) => `${text} via ${context.getType()}`)),
    })
    add(
      @Args("cat") cat: NewCat,
      @Args("age", { type: () => String }, ParseIntPipe) age,
      @Args("n", { schema: v.pipe(v.number(), v.maxValue(3)) }) n: number,
    ) {
      return `${cat.name} ${age + n}`;
    }
  }
  await using app = await graphqlApp([Cats]);
  const add = (name, age, n) => app.ask(`{ add(cat: { name: "${name}" }, age: "${age}", n: ${n}) }`);
  expect(await add(" Tom ", 3, 1)).toEqual({ data: { add: "Tom 4 via graphql" } });
  for (const { errors } of [await add("T", 3, 1), await add("Tom", "x", 1), await add("Tom", 3, 4)]) {
    expect(errors[0].extensions.code).toBe("BAD_REQUEST");
  }
  expect((await add("T", 3, 1)).errors[0].message).toStartWith("cat.name: ");
});

test("unexpected errors are logged and masked, whatever is thrown and wherever", async () => {
  const thrown = {
    bug: new Error("secret 1"),
    text: "secret 2",
    object: { message: "secret 3" },
    http: new NotFoundException("No cat"),
    meant: new GraphQLError("Meant", { extensions: { code: "MINE" } }),
  };
  @Resolver()
  class Failing {
    @Query(() => String, { nullable: true }) fail(@Args("kind") kind: string) {
      throw thrown[kind];
    }
  }
  const context = ({ req }) => (req.get("break") ? Promise.reject(new Error("secret 4")) : {});
  await using app = await graphqlApp([Failing], { context });
  const all = await app.ask(`{ ${Object.keys(thrown).map((kind) => `${kind}: fail(kind: "${kind}")`)} }`);
  const broken = await app.ask('{ fail(kind: "") }', {}, { break: "1" });
  expect([...all.errors, ...broken.errors].map(({ message, extensions }) => [message, extensions.code])).toEqual([
    ...Array(3).fill(["Internal server error", "INTERNAL_SERVER_ERROR"]),
    ["No cat", "NOT_FOUND"],
    ["Meant", "MINE"],
    ["Internal server error", "INTERNAL_SERVER_ERROR"],
  ]);
  expect(JSON.stringify([all, broken])).not.toContain("secret");
  expect(app.logs.map((line) => /secret \d/.exec(line)?.[0])).toEqual(["secret 1", "secret 2", "secret 3", "secret 4"]);
});

test("a filter gives a value or another error, and one that gives nothing leaves the error as it was", async () => {
  @Catch(NotFoundException)
  class Choose {
    catch(_, host) {
      return { value: "spare", error: new GraphQLError("Changed") }[GqlArgumentsHost.create(host).getArgs().then];
    }
  }
  @Resolver()
  @UseFilters(Choose)
  class Failing {
    @Query(() => String, { nullable: true }) async fail(@Args("then") _: string) {
      throw new NotFoundException();
    }
  }
  await using app = await graphqlApp([Failing]);
  const { data, errors } = await app.ask('{ a: fail(then: "value") b: fail(then: "error") c: fail(then: "") }');
  expect([data.a, errors.map(({ message }) => message)]).toEqual(["spare", ["Changed", "Not Found"]]);
});

test.each([
  [[], ["global cats", "own lives", "pipe n"]],
  [["guards"], ["global cats", "global lives", "own lives", "pipe n"]],
])("with fieldResolverEnhancers %j, a field resolver gets %j", async (fieldResolverEnhancers, expected) => {
  const ran = [];
  const guard = (name) => ({ canActivate: (context) => ran.push(`${name} ${context.getHandler().name}`) > 0 });
  @Resolver(() => Cat)
  class Cats {
    @Query(() => [Cat]) cats() {
      return [{}];
    }
    @ResolveField() @UseGuards(guard("own")) lives(@Args("n") n: number): number {
      return n;
    }
  }
  const pipe = { provide: APP_PIPE, useValue: { transform: (value, { data }) => ran.push(`pipe ${data}`) && value } };
  await using app = await graphqlApp([Cats, pipe, { provide: APP_GUARD, useValue: guard("global") }], {
    fieldResolverEnhancers,
  });
  expect(await app.ask("{ cats { lives(n: 9) } }")).toEqual({ data: { cats: [{ lives: 9 }] } });
  expect(ran).toEqual(expected);
});

test("a request's fields share one scope, which is disposed of after it", async () => {
  let [made, disposed] = [0, 0];
  @Injectable({ scope: Scope.REQUEST })
  class Visit {
    id = ++made;
    constructor(@Inject(REQUEST) readonly req) {}
    [Symbol.dispose]() {
      disposed++;
    }
  }
  @Resolver()
  class Visits {
    constructor(readonly visit: Visit) {}
    @Query() who(): string {
      return `${this.visit.id} ${this.visit.req.get("who")}`;
    }
  }
  await using app = await graphqlApp([Visit, Visits]);
  expect((await app.ask("{ a: who b: who }", {}, { who: "Ann" })).data).toEqual({ a: "1 Ann", b: "1 Ann" });
  expect((await app.ask("{ who }", {}, { who: "Bob" })).data).toEqual({ who: "2 Bob" });
  await until(() => disposed === 2);
});

test("a loader makes one call for a list, and remembers nothing between requests or across mutations", async () => {
  const [batches, names] = [[], new Map([[1, "Ann"]])];
  @Injectable()
  class Owners {
    async load(ids) {
      batches.push(ids);
      return new Map(names);
    }
  }
  @Resolver(() => Cat)
  class Cats {
    @Query(() => [Cat]) cats() {
      return [1, 2, 1].map((ownerId) => ({ ownerId }));
    }
    @Mutation(() => Cat) rename(@Args("to") to: string) {
      names.set(1, to);
      return { ownerId: 1 };
    }
    @ResolveField(() => String, { nullable: true }) owner(@Parent() cat, @Loader(Owners) owners) {
      return owners.load(cat.ownerId);
    }
  }
  await using app = await graphqlApp([Cats, Owners]);
  for (const _ of [1, 2])
    expect((await app.ask("{ cats { owner } }")).data.cats.map(({ owner }) => owner)).toEqual(["Ann", null, "Ann"]);
  expect(batches).toEqual([
    [1, 2],
    [1, 2],
  ]);
  const { data } = await app.ask('mutation { a: rename(to: "Bo") { owner } b: rename(to: "Cy") { owner } }');
  expect(data).toEqual({ a: { owner: "Bo" }, b: { owner: "Cy" } });
});
