import { SessionService, type SignedInSession } from "../sessions/session-service.ts";
import { SchemeRecipe, type SchemeSource, type UserLoader } from "./scheme.ts";
import { soleProvider } from "./sole-provider.ts";

/** Options of `sessionScheme`. */
export interface SessionSchemeOptions {
  /** Without it, `req.user` is `{ id }`. */
  loadUser?: UserLoader<SignedInSession>;
}

/** The session that `SessionService.login` began. One that has ended counts as no credentials, not as wrong ones. */
export function sessionScheme({
  loadUser = ({ userId }) => ({ id: userId }),
}: SessionSchemeOptions = {}): SchemeSource {
  return new SchemeRecipe((providers) => {
    const sessions = soleProvider(providers, SessionService, "sessionScheme()", {
      none: "Add SessionModule.forRoot() to the imports of the root module.",
      several: "Import SessionModule once, since it is global.",
    });
    return {
      async authenticate(request, context) {
        const session = await sessions.signedIn(request);
        return session && loadUser(session, context);
      },
      challenge: `Cookie name="${sessions.cookieName}"`,
      openApi: { type: "apiKey", in: "cookie", name: sessions.cookieName },
    };
  });
}
