// One process of an app that uses everything which instances share. Its settings come from the environment.
import { SQL } from "bun";
import {
  Auth,
  AuthModule,
  CurrentUser,
  SessionModule,
  SessionService,
  sessionScheme,
} from "../../packages/auth/src/index.ts";
import {
  Controller,
  DwexFactory,
  Get,
  Injectable,
  Module,
  Param,
  Post,
  Req,
  UseGuards,
  UseInterceptors,
} from "../../packages/core/src/index.ts";
import {
  BullModule,
  Cron,
  InjectQueue,
  Processor,
  ScheduleModule,
  SchedulerRegistry,
  WorkerHost,
} from "../../packages/jobs/src/index.ts";
import {
  CacheInterceptor,
  CacheModule,
  SessionStore,
  Store,
  StoreModule,
  ThrottlerGuard,
  ThrottlerModule,
} from "../../packages/store/src/index.ts";
import {
  ConnectedSocket,
  MessageBody,
  SubscribeMessage,
  WebSocketGateway,
  WebSocketServer,
} from "../../packages/websockets/src/index.ts";

const { NAME, REDIS_URL, PREFIX, DATABASE_URL, TABLE } = process.env;

@Injectable()
class Journal {
  readonly #sql = new SQL(DATABASE_URL, { max: 2 });

  async write(kind: string, subject: unknown) {
    await this
      .#sql`insert into ${this.#sql(TABLE)} (instance, kind, subject) values (${NAME}, ${kind}, ${String(subject)})`;
  }

  onApplicationShutdown() {
    return this.#sql.close();
  }
}

@Controller()
class Routes {
  constructor(
    readonly sessions: SessionService,
    readonly store: Store,
    @InjectQueue("reports") readonly reports,
  ) {}

  @Get("limited/:client")
  @UseGuards(ThrottlerGuard)
  limited() {}

  @Get("cached")
  @UseInterceptors(CacheInterceptor)
  cached() {
    return crypto.randomUUID();
  }

  @Post("login/:user")
  login(@Req() req, @Param("user") user: string) {
    return this.sessions.login(req, user);
  }

  @Post("logout")
  logout(@Req() req) {
    return this.sessions.logout(req);
  }

  @Get("me")
  @Auth()
  me(@CurrentUser() user) {
    return user.id;
  }

  @Post("locked")
  locked() {
    return this.store.withLock("counter", () => this.store.increment("counter"));
  }

  @Post("reports/:name")
  async report(@Param("name") name: string) {
    await this.reports.add(name, {});
  }
}

@WebSocketGateway()
@Auth()
class Chat {
  @WebSocketServer() server;

  handleConnection(client) {
    client.join("lobby");
  }

  @SubscribeMessage("say")
  say(@MessageBody() text: string, @CurrentUser() user) {
    this.server.to("lobby").emit("said", `${user.id}: ${text}`);
  }
}

/** Needs no session, and so no store. */
@WebSocketGateway({ path: "open" })
class OpenChat {
  @SubscribeMessage("say")
  say(@MessageBody() text: string, @ConnectedSocket() client) {
    client.broadcast.emit("said", text);
  }
}

@Injectable()
class Clock {
  constructor(
    readonly journal: Journal,
    readonly registry: SchedulerRegistry,
  ) {}

  @Cron("* * * * * *", { name: "clock" })
  tick() {
    return this.journal.write("tick", Math.floor(Number(this.registry.getCronJob("clock").lastDate()) / 1000));
  }
}

@Processor("reports", { lockDuration: 2000, stalledInterval: 500 })
class Reports extends WorkerHost {
  constructor(readonly journal: Journal) {
    super();
  }

  async process(job) {
    await this.journal.write("begun", job.name);
    if (job.name === "doomed" && job.attemptsStarted === 1) await new Promise(() => {});
    await this.journal.write("finished", job.name);
  }
}

@Module({
  imports: [
    StoreModule.forRoot({ url: REDIS_URL, prefix: PREFIX }),
    CacheModule.register({ ttl: 60_000 }),
    ThrottlerModule.forRoot([{ ttl: 60_000, limit: 10, getTracker: (req) => req.params.client }]),
    SessionModule.forRootAsync({ useFactory: (store: SessionStore) => ({ store }), inject: [SessionStore] }),
    AuthModule.forRoot({ schemes: { session: sessionScheme() } }),
    ScheduleModule.forRoot(),
    BullModule.registerQueue({ name: "reports" }),
  ],
  controllers: [Routes],
  providers: [Journal, Chat, OpenChat, Clock, Reports],
})
class AppModule {}

const app = await DwexFactory.create(AppModule);
// Not enableShutdownHooks, which would end the process even if a connection or a timer had been left behind.
process.once("SIGTERM", () => app.close());
await app.listen(0, "127.0.0.1");
process.send?.(await app.getUrl());
