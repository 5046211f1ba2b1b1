import { Env, Module, type OnApplicationBootstrap } from "@dwex/core";
import { Connection } from "@dwex/data";
import { ArticlesModule } from "../articles/articles.module.ts";
import { ArticlesService } from "../articles/articles.service.ts";
import { CommentsModule } from "../comments/comments.module.ts";
import { CommentsService } from "../comments/comments.service.ts";
import { users } from "../database/schema.ts";
import { SAMPLES } from "./samples.ts";

/** Gives a new database something to read. */
@Module({ imports: [ArticlesModule, CommentsModule] })
export class SamplesModule implements OnApplicationBootstrap {
  constructor(
    @Env("SAMPLE_CONTENT") private readonly isWanted: boolean,
    private readonly connection: Connection,
    private readonly articles: ArticlesService,
    private readonly comments: CommentsService,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    // Recorded as done even where it is not wanted, so that a later start never adds samples to a site in use.
    await this.connection.seed("samples", () => this.isWanted && this.write());
  }

  private async write(): Promise<void> {
    const accounts = this.connection.model(users);
    const named = async (username: string) =>
      (await accounts.findOne({ handle: username })) ??
      (await accounts.createOne({
        username,
        handle: username,
        email: `${username}@example.invalid`,
        bio: "A sample account. Sign up to write under a name of your own.",
      }));

    for (const { author, favoritedBy = [], comment, ...content } of SAMPLES.toReversed()) {
      const { slug } = await this.articles.create(content, await named(author));
      for (const reader of favoritedBy) await this.articles.favorite(slug, await named(reader));
      if (comment) await this.comments.create(slug, comment.body, await named(comment.author));
    }
  }
}
