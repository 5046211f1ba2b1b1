import { expect, test } from "bun:test";
import {
  APP_GUARD,
  Body,
  Catch,
  Controller,
  Get,
  GoneException,
  Inject,
  Injectable,
  Module,
  Post,
  Query,
  UseFilters,
  UseGuards,
  UseInterceptors,
} from "@dwex/core";
import { Test } from "@dwex/testing";
import request from "supertest";

@Injectable()
class Mailer {
  send() {
    return "real";
  }
}
@Module({ providers: [Mailer], exports: [Mailer] })
class MailModule {}
@Injectable()
class Signup {
  constructor(readonly mailer: Mailer) {}
}
@Injectable()
class Strict {
  constructor(@Inject("NOWHERE") readonly nowhere: string) {}
}
class Guard extends Strict {}
class GlobalGuard extends Strict {}
class Wrapper extends Strict {}
class Pipe extends Strict {}
@Catch(GoneException)
class Filter extends Strict {}

@Controller()
class Home {
  constructor(readonly signup: Signup) {}
  @Post() send(@Body() body) {
    return { by: this.signup.mailer.send(), body };
  }
}
const app = { imports: [MailModule], providers: [Signup], controllers: [Home] };

test("a provider is overridden by a value, a class or a factory, in whichever module has it", async () => {
  class Fake {
    send() {
      return "fake";
    }
  }
  for (const override of [
    (by) => by.useValue(new Fake()),
    (by) => by.useClass(Fake),
    (by) => by.useFactory({ factory: async () => new Fake() }),
  ]) {
    const module = await override(Test.createTestingModule(app).overrideProvider(Mailer)).compile();
    expect(module.get(Signup).mailer.send()).toBe("fake");
  }
});

test("enhancers are overridden, so that their own dependencies are not needed", async () => {
  @Controller()
  @UseGuards(Guard)
  @UseInterceptors(Wrapper)
  @UseFilters(Filter)
  class Guarded {
    @Get() run(@Query("a", Pipe) a) {
      if (a === "gone!") throw new GoneException();
      return a;
    }
  }
  const allow = { canActivate: () => true };
  const module = await Test.createTestingModule({
    controllers: [Guarded],
    providers: [{ provide: APP_GUARD, useClass: GlobalGuard }],
  })
    .overrideGuard(Guard)
    .useValue(allow)
    .overrideGuard(GlobalGuard)
    .useValue(allow)
    .overrideInterceptor(Wrapper)
    .useValue({ intercept: async (_, next) => [await next()] })
    .overridePipe(Pipe)
    .useValue({ transform: (value) => `${value}!` })
    .overrideFilter(Filter)
    .useValue({ catch: () => ["caught"] })
    .compile();
  await using site = module.createDwexApplication();
  expect([await (await site.fetch("/?a=x")).json(), await (await site.fetch("/?a=gone")).json()]).toEqual([
    ["x!"],
    ["caught"],
  ]);
});

test("a module is overridden where it is imported and re-exported", async () => {
  @Module({ providers: [{ provide: Mailer, useValue: "fake" }], exports: [Mailer] })
  class FakeMail {}
  @Module({ imports: [{ module: MailModule }], exports: [MailModule] })
  class Shared {}
  const module = await Test.createTestingModule({ imports: [Shared], providers: [Signup] })
    .overrideModule(MailModule)
    .useModule(FakeMail)
    .compile();
  expect(module.get(Signup).mailer).toBe("fake");
});

test("a mocker fills in what nothing provides, and without one the wiring is checked", async () => {
  const module = await Test.createTestingModule({ providers: [Signup] })
    .useMocker((token) => ({ mocks: token.name }))
    .compile();
  expect([module.get(Signup).mailer, module.get(Mailer)]).toEqual([{ mocks: "Mailer" }, { mocks: "Mailer" }]);
  await expect(Test.createTestingModule({ providers: [Signup] }).compile()).rejects.toThrow(
    "No provider found for Mailer",
  );
});

test("hooks wait for init, and run once however the module and its app are closed", async () => {
  const calls = [];
  const hooked = { onModuleInit: () => calls.push("init"), onModuleDestroy: () => calls.push("destroy") };
  const module = await Test.createTestingModule({ providers: [{ provide: "HOOKED", useValue: hooked }] }).compile();
  expect(calls).toEqual([]);
  await (await module.createDwexApplication().init()).close();
  await module.close();
  expect(calls).toEqual(["init", "destroy"]);
});

test("Supertest works against an app, one request after another and side by side", async () => {
  await using site = await (await Test.createTestingModule(app).compile()).createDwexApplication().init();
  const send = (n) =>
    request(site.getHttpServer())
      .post("/")
      .send({ n })
      .expect(201)
      .then(({ body }) => body.body.n);
  expect([await send(1), await send(2), ...(await Promise.all([send(3), send(4)]))]).toEqual([1, 2, 3, 4]);
});
