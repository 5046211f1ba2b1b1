import { JwtService, PasswordService } from "@dwex/auth";
import { Injectable, UnauthorizedException, UnprocessableEntityException } from "@dwex/core";
import { InjectModel, type Model, violatedConstraint } from "@dwex/data";
import { type Account, users } from "../database/schema.ts";
import { handleOf } from "./handle.ts";
import type { Credentials, NewUser, User, UserChanges } from "./users.contract.ts";

export interface Claims {
  sub: string;
  stamp: string;
}

@Injectable()
export class UsersService {
  constructor(
    @InjectModel(users) private readonly accounts: Model<typeof users>,
    private readonly passwords: PasswordService,
    private readonly jwt: JwtService,
  ) {}

  async register({ username, email, password }: NewUser): Promise<Account> {
    const passwordHash = await this.passwords.hash(password);
    return this.accounts.createOne({ username, handle: handleOf(username), email, passwordHash }).catch(explainTaken);
  }

  async login({ email, password }: Credentials): Promise<Account> {
    const account = await this.accounts.findOne({ email });
    // Checked even where there is no account, so that the time taken does not say which.
    const matches = await this.passwords.verify(password, account?.passwordHash);
    if (!account || !matches) throw new UnauthorizedException("email or password is invalid");
    return account;
  }

  async update({ id }: Account, { username, email, password, bio, image }: UserChanges): Promise<Account> {
    const change = {
      ...(username && { username, handle: handleOf(username) }),
      ...(email && { email }),
      ...(password && { passwordHash: await this.passwords.hash(password), tokenStamp: crypto.randomUUID() }),
      ...(bio !== undefined && { bio: bio ?? "" }),
      ...(image !== undefined && { image: image ?? "" }),
    };
    return this.accounts.patchOne(id, change).catch(explainTaken);
  }

  /** Whose token this is, unless the password has changed since it was signed. */
  async holderOf({ sub, stamp }: Claims): Promise<Account | undefined> {
    const account = await this.accounts.findOne({ id: Number(sub) || 0 });
    return account?.tokenStamp === stamp ? account : undefined;
  }

  /** An account as its owner sees it, with a fresh token. */
  present({ id, tokenStamp, email, username, bio, image }: Account): User {
    const claims: Claims = { sub: String(id), stamp: tokenStamp };
    return { email, token: this.jwt.sign(claims), username, bio, image };
  }
}

/** The unique index decides, since a look beforehand would let two simultaneous sign-ups through. */
function explainTaken(error: unknown): never {
  const violation = violatedConstraint(error);
  if (violation?.kind !== "unique") throw error;
  const field = violation.columns.includes("email") ? "email" : "username";
  throw new UnprocessableEntityException(`${field} has already been taken`);
}
