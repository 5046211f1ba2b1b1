import { ForbiddenException, Injectable, NotFoundException, UnprocessableEntityException } from "@dwex/core";
import { InjectModel, type Model, SqliteDatabase, Transactional } from "@dwex/data";
import { desc, eq } from "drizzle-orm";
import { ArticlesService } from "../articles/articles.service.ts";
import { type Account, comments, users } from "../database/schema.ts";
import { profileColumns } from "../profiles/profile-columns.ts";
import type { Comment } from "./comments.contract.ts";

/** The RealWorld API has no paging of comments, so this bounds the answer. */
const MAX_COMMENTS = 1000;

@Injectable()
export class CommentsService {
  constructor(
    @InjectModel(comments) private readonly rows: Model<typeof comments>,
    private readonly db: SqliteDatabase,
    private readonly articles: ArticlesService,
  ) {}

  async list(slug: string, viewer: Account | undefined): Promise<Comment[]> {
    const article = await this.articles.locate(slug);
    const { id, body, createdAt } = comments;
    return this.db
      .select({ id, body, createdAt, updatedAt: createdAt, author: profileColumns(viewer) })
      .from(comments)
      .innerJoin(users, eq(users.id, comments.authorId))
      .where(eq(comments.articleId, article.id))
      .orderBy(desc(id));
  }

  @Transactional()
  async create(slug: string, body: string, author: Account): Promise<Comment> {
    const { id: articleId } = await this.articles.locate(slug);
    if ((await this.rows.total({ articleId })) >= MAX_COMMENTS) {
      throw new UnprocessableEntityException(`article has reached its limit of ${MAX_COMMENTS} comments`);
    }
    const { id, createdAt } = await this.rows.createOne({ articleId, authorId: author.id, body });
    const { username, bio, image } = author;
    return { id, body, createdAt, updatedAt: createdAt, author: { username, bio, image, following: false } };
  }

  async remove(slug: string, id: number, author: Account): Promise<void> {
    const article = await this.articles.locate(slug);
    const comment = await this.rows.findOne({ id, articleId: article.id });
    if (!comment) throw new NotFoundException("comment not found");
    if (comment.authorId !== author.id) throw new ForbiddenException("only its author can delete a comment");
    await this.rows.remove({ id });
  }
}
