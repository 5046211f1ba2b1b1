import { expect, test } from "bun:test";
import { AsyncLocalStorage } from "node:async_hooks";
import {
  APP_FILTER,
  APP_GUARD,
  APP_INTERCEPTOR,
  APP_PIPE,
  applyDecorators,
  BaseExceptionFilter,
  Catch,
  ConflictException,
  Controller,
  createParamDecorator,
  Get,
  GoneException,
  Headers,
  HttpAdapterHost,
  HttpException,
  Inject,
  Injectable,
  Module,
  mixin,
  Param,
  ParseIntPipe,
  Query,
  REQUEST,
  Reflector,
  RequestTimeoutException,
  Scope,
  UseFilters,
  UseGuards,
  UseInterceptors,
  UsePipes,
} from "@dwex/core";
import { catchError, delay, map, of, retry, tap, throwError, timeout } from "rxjs";
import { serve } from "../../test/serve.ts";

test("middleware, guards, interceptors and pipes run in NestJS's order", async () => {
  const steps = [];
  const guard = (name) => ({ canActivate: () => steps.push(`guard ${name}`) > 0 });
  const pipe = (name) => ({ transform: async () => steps.push(`pipe ${name}`) });
  const around = (name) => ({
    async intercept(_, next) {
      steps.push(`before ${name}`);
      await next();
      steps.push(`after ${name}`);
    },
  });
  const observing = { intercept: (_, next) => next.handle().pipe(tap(() => steps.push("after rxjs"))) };
  @Controller()
  @UseGuards(guard("class"))
  @UseInterceptors(around("class"), observing)
  @UsePipes(pipe("class"))
  class Home {
    @Get()
    @UseGuards(guard("method"))
    @UseInterceptors(around("method"))
    @UsePipes(pipe("method"))
    run(@Query("a", pipe("own")) _a, @Headers() _headers) {
      steps.push("handler");
    }
  }
  @Module({ providers: [{ provide: APP_GUARD, useValue: guard("imported") }] })
  class Imported {}
  const providers = [
    { provide: APP_GUARD, useValue: guard("provided") },
    { provide: APP_PIPE, useValue: pipe("provided") },
    { provide: APP_INTERCEPTOR, useValue: around("provided") },
  ];
  const { ask } = await serve({ imports: [Imported], controllers: [Home], providers }, (app) =>
    app.useGlobalGuards(guard("app")).useGlobalPipes(pipe("app")).useGlobalInterceptors(around("app")),
  );
  await ask("/");
  const each = (kind, names) => names.split(" ").map((name) => `${kind} ${name}`);
  expect(steps).toEqual([
    ...each("guard", "provided imported app class method"),
    ...each("before", "provided app class method"),
    ...each("pipe", "provided app class method own"),
    "handler",
    ...each("after", "method rxjs class app provided"),
  ]);
});

test.each([
  ["false", () => false],
  ["undefined", () => undefined],
  ["a promise of false", async () => false],
  ["an Observable of false", () => of(true, false)],
  ["a promise of such an Observable", async () => of(false)],
  [
    "a thenable of false",
    () => Object.defineProperty({}, ["th", "en"].join(""), { value: (resolve) => resolve(false) }),
  ],
])("a guard that gives %s refuses", async (_, canActivate) => {
  @Controller()
  class Home {
    @Get() @UseGuards({ canActivate }) run() {
      return "in";
    }
  }
  expect((await (await serve({ controllers: [Home] })).ask("/")).body).toEqual({
    message: "Forbidden resource",
    error: "Forbidden",
    statusCode: 403,
  });
});

test("an exported guard keeps its private dependencies, and reads metadata through Reflector", async () => {
  const Roles = Reflector.createDecorator();
  @Injectable()
  class RolesGuard {
    constructor(
      readonly reflector: Reflector,
      @Inject("HEADER") readonly header: string,
    ) {}
    canActivate(call) {
      return this.reflector
        .getAllAndMerge(Roles, [call.getHandler(), call.getClass()])
        .includes(call.getRequest().get(this.header));
    }
  }
  @Module({ providers: [RolesGuard, { provide: "HEADER", useValue: "x-role" }], exports: [RolesGuard] })
  class Auth {}
  const Only = (...roles) => applyDecorators(Roles(roles), UseGuards(RolesGuard));
  @Controller()
  @Roles(["admin"])
  class Home {
    @Get() @Only("editor") run() {}
  }
  const { ask } = await serve({ imports: [Auth], controllers: [Home] });
  expect(
    await Promise.all(
      ["admin", "editor", "guest"].map(async (role) => (await ask("/", { headers: { "x-role": role } })).status),
    ),
  ).toEqual([200, 200, 403]);
});

test("enhancers of every kind may be request-scoped, and mixins inject", async () => {
  @Injectable({ scope: Scope.REQUEST })
  class Trail {
    steps = [];
  }
  const Step = (name) => {
    @Catch()
    class Each {
      constructor(readonly trail: Trail) {}
      canActivate() {
        return this.trail.steps.push(name) > 0;
      }
      intercept(_, next) {
        this.canActivate();
        return next();
      }
      transform() {
        this.canActivate();
        throw new Error("refused");
      }
      catch() {
        return [...this.trail.steps, name];
      }
    }
    return mixin(Each);
  };
  @Controller()
  class Home {
    @Get() @UseInterceptors(Step("interceptor")) @UseFilters(Step("filter")) run(@Query(Step("pipe")) _query) {}
  }
  const { ask } = await serve({
    controllers: [Home],
    providers: [Trail, { provide: APP_GUARD, useClass: Step("guard") }],
  });
  for (let round = 0; round < 2; round++)
    expect((await ask("/")).body).toEqual(["guard", "interceptor", "pipe", "filter"]);
});

test("RxJS interceptors map, retry, time out, rescue and skip the handler", async () => {
  let calls = 0;
  const storage = new AsyncLocalStorage();
  const piping = (...operators) => UseInterceptors({ intercept: (_, next) => next.handle().pipe(...operators) });
  @Controller()
  class Home {
    @Get("map") @piping(map((n) => n * 2)) mapped() {
      return of(1, 2);
    }
    @Get("retry") @piping(retry(2)) async retried() {
      if (++calls < 3) throw new Error("again");
      return calls;
    }
    @Get("timeout")
    @piping(
      timeout(5),
      catchError(() => throwError(() => new RequestTimeoutException())),
    )
    slow() {
      return of(1).pipe(delay(5000));
    }
    @Get("skip") @UseInterceptors({ intercept: async () => of("cached") }) skipped() {
      throw new Error("ran");
    }
    @Get("store") @UseInterceptors({ intercept: (_, next) => storage.run("kept", () => next.handle()) }) stored() {
      return storage.getStore();
    }
    @Get("await") @UseInterceptors({ intercept: async (_, next) => `${await next()}!` }) awaited() {
      return of("last");
    }
  }
  const { ask } = await serve({ controllers: [Home] });
  const bodies = await Promise.all(
    ["map", "retry", "timeout", "skip", "store", "await"].map(async (path) => (await ask(`/${path}`)).body),
  );
  expect(bodies).toEqual(["4", "3", { message: "Request Timeout", statusCode: 408 }, "cached", "kept", "last!"]);
});

test("the nearest filter that matches answers, and global ones also get middleware errors and 404s", async () => {
  const filter = (name, ...types) => {
    @Catch(...types)
    class Filter {
      catch(_, host) {
        host.switchToHttp().getResponse().status(418).json(name);
      }
    }
    return Filter;
  };
  @Catch()
  class Everything extends BaseExceptionFilter {
    constructor(readonly host: HttpAdapterHost) {
      super();
    }
    catch(error, host) {
      this.host.httpAdapter.setHeader(host.getResponse(), "x-seen", "1");
      super.catch(error, host);
    }
  }
  const errors = {
    conflict: new ConflictException(),
    gone: new GoneException(),
    other: new TypeError("x"),
    broken: new RangeError(),
  };
  @Catch(RangeError)
  class Broken {
    catch() {
      throw new Error("filter failed");
    }
  }
  @Controller()
  @UseFilters(filter("class", HttpException), Broken)
  class Home {
    @Get("e/:name") @UseFilters(filter("method", ConflictException)) run(@Param("name") name) {
      throw errors[name];
    }
  }
  const { ask } = await serve(
    { controllers: [Home], providers: [{ provide: APP_FILTER, useClass: Everything }] },
    (app) => app.use("/m", async () => Promise.reject(new GoneException())),
  );
  const answers = await Promise.all(
    ["/e/conflict", "/e/gone", "/e/other", "/e/broken", "/m", "/none"].map((path) => ask(path)),
  );
  expect(answers.map(({ body, headers }) => [body.statusCode ?? body, headers.has("x-seen")])).toEqual([
    ["method", false],
    ["class", false],
    [500, true],
    [500, false],
    [410, true],
    [404, true],
  ]);
});

test("a custom decorator reaches providers that its module can see, and no others", async () => {
  @Injectable({ scope: Scope.REQUEST })
  class Users {
    constructor(@Inject(REQUEST) readonly req) {}
    async find(key) {
      return this.req.query[key];
    }
  }
  const User = createParamDecorator((key, call) => call.resolve(Users).find(key));
  const Secret = createParamDecorator((_, call) => call.resolve("SECRET"));
  @Module({ providers: [{ provide: "SECRET", useValue: 1 }] })
  class Vault {}
  @Controller()
  class Home {
    @Get() run(@User("id", ParseIntPipe) id) {
      return { id };
    }
    @Get("secret") secret(@Secret() secret) {
      return secret;
    }
  }
  const { ask, logs } = await serve({ imports: [Vault], controllers: [Home], providers: [Users] });
  expect([(await ask("/?id=7")).body, (await ask("/secret")).status]).toEqual([{ id: 7 }, 500]);
  expect(logs.at(-1)).toContain("Add SECRET to 'Vault.exports'");
});
