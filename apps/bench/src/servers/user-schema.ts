import * as v from "valibot";

export const NewUser = v.object({
  name: v.pipe(v.string(), v.minLength(1), v.maxLength(100)),
  email: v.pipe(v.string(), v.email()),
  age: v.pipe(v.number(), v.integer(), v.minValue(0)),
});

export type NewUserInput = v.InferOutput<typeof NewUser>;
