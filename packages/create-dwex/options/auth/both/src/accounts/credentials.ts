import * as v from "valibot";

export const Credentials = v.object({
  email: v.pipe(v.string(), v.trim(), v.toLowerCase(), v.maxLength(254), v.email("That is not an email address.")),
  password: v.pipe(v.string(), v.minLength(8, "A password has at least 8 characters."), v.maxLength(200)),
});
export type Credentials = v.InferOutput<typeof Credentials>;
