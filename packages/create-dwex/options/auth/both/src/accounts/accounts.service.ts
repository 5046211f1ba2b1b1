import { JwtService, PasswordService } from "@dwex/auth";
import { ConflictException, Injectable, UnauthorizedException } from "@dwex/core";
import { InjectModel, type Model } from "@dwex/data";
import * as schema from "../schema.ts";
import type { Credentials } from "./credentials.ts";

export const TOKEN_SECONDS = 7 * 24 * 60 * 60;

/** What `@CurrentUser()` gives. */
export interface User {
  id: number;
  email: string;
}

@Injectable()
export class AccountsService {
  constructor(
    @InjectModel(schema.users) private readonly users: Model<typeof schema.users>,
    private readonly passwords: PasswordService,
    private readonly jwt: JwtService,
  ) {}

  /** Makes an account, and gives a token for it. */
  async signUp({ email, password }: Credentials) {
    if (await this.users.findOne({ email })) throw new ConflictException("That address has an account already.");
    return this.tokenFor(await this.users.createOne({ email, passwordHash: await this.passwords.hash(password) }));
  }

  /** Gives a token in return for the right password. */
  async signIn({ email, password }: Credentials) {
    const user = await this.users.findOne({ email });
    const isRight = await this.passwords.verify(password, user?.passwordHash);
    if (!user || !isRight) throw new UnauthorizedException("The address or the password is wrong.");
    return this.tokenFor(user);
  }

  private tokenFor(user: User) {
    return this.jwt.sign({ sub: String(user.id) }, { expiresIn: TOKEN_SECONDS });
  }
}
