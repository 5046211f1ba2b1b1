import * as v from "valibot";

// Each message follows its field's name ("email is required") and quotes no input, which may be a password.

export function fields<const Entries extends v.ObjectEntries>(entries: Entries) {
  return v.object(entries, "is required");
}

export function text(maxLength: number) {
  return v.pipe(
    v.string("must be text"),
    v.maxLength(maxLength, `is too long (at most ${maxLength} characters)`),
    v.check((value) => value.isWellFormed() && !value.includes("\0"), "has characters that are not text"),
  );
}

/** Kept as it was typed, since indentation means something in Markdown. */
export function prose(maxLength: number) {
  return v.pipe(text(maxLength), v.regex(/\S/, "can't be blank"));
}

export function line(maxLength: number) {
  return v.pipe(prose(maxLength), v.trim());
}

export function wholeNumber(least: number) {
  const message = `must be a whole number, ${least} or more`;
  return v.pipe(v.number(message), v.safeInteger(message), v.minValue(least, message));
}

export function hasAChange(changes: object): boolean {
  return Object.values(changes).some((value) => value !== undefined);
}

export const Timestamp = v.pipe(v.string(), v.isoTimestamp());

export const Errors = v.object({ errors: v.object({ body: v.array(v.string()) }) });

/** What any endpoint that reads a token or takes input may answer. */
export const refusals = { 401: Errors, 422: Errors };
