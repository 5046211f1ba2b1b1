import { type ModelRules, type NewRow, type RuleContext, Rules } from "@dwex/data";
import type { User } from "../accounts/accounts.service.ts";
import { notes } from "../schema.ts";

/** Applies to every use of the notes model, so that no handler can forget whose notes it is reading. */
@Rules(notes)
export class NotesRules implements ModelRules<typeof notes, User> {
  addFilter({ user }: RuleContext<User>) {
    return user ? { ownerId: user.id } : false;
  }

  authorizeAdd({ user }: RuleContext<User>) {
    return user !== undefined;
  }

  modifyOnAdd({ user, entity }: RuleContext<User> & { entity: NewRow<typeof notes> }) {
    return { ...entity, ownerId: user?.id };
  }
}
