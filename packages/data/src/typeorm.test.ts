import { describe, expect, test } from "bun:test";
import {
  Body,
  ConfigModule,
  ConfigService,
  Controller,
  DwexFactory,
  Get,
  Inject,
  Injectable,
  Module,
  Post,
} from "@dwex/core";
import { Column, DataSource, Entity, PrimaryGeneratedColumn, type Repository } from "typeorm";
import { server, useDatabase } from "../test/databases.ts";

@Entity()
class Photo {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
}

const PHOTOS = Symbol("PHOTOS");

@Module({
  providers: [
    {
      provide: DataSource,
      inject: [ConfigService],
      useFactory: (config: ConfigService) =>
        new DataSource({ type: "postgres", url: config.getOrThrow("photosUrl"), entities: [Photo] }).initialize(),
    },
    { provide: PHOTOS, inject: [DataSource], useFactory: (source: DataSource) => source.getRepository(Photo) },
  ],
  exports: [DataSource, PHOTOS],
})
class DatabaseModule {
  constructor(private readonly source: DataSource) {}

  onApplicationShutdown() {
    return this.source.destroy();
  }
}

@Injectable()
class PhotosService {
  constructor(@Inject(PHOTOS) readonly photos: Repository<Photo>) {}
}

@Controller("photos")
class PhotosController {
  constructor(private readonly service: PhotosService) {}

  @Post()
  add(@Body("title") title: string) {
    return this.service.photos.save({ title });
  }

  @Get()
  list() {
    return this.service.photos.find();
  }
}

describe.skipIf(!server)("TypeORM as a custom provider", () => {
  const bench = useDatabase("postgresql");

  test("connects before the app starts, serves requests, and closes with it", async () => {
    const config = ConfigModule.forRoot({
      isGlobal: true,
      ignoreEnvFile: true,
      load: [() => ({ photosUrl: bench.url })],
    });
    @Module({ imports: [config, DatabaseModule], providers: [PhotosService], controllers: [PhotosController] })
    class App {}
    const app = await DwexFactory.create(App, { logger: false });
    const source = app.get(DataSource);
    try {
      await source.synchronize();
      await app.listen(0, "127.0.0.1");
      const url = `${await app.getUrl()}/photos`;
      expect((await fetch(url, { method: "POST", body: new URLSearchParams({ title: "Dawn" }) })).status).toBe(201);
      expect(await (await fetch(url)).json()).toEqual([{ id: 1, title: "Dawn" }]);
    } finally {
      await app.close();
    }
    expect(source.isInitialized).toBe(false);
  });
});
