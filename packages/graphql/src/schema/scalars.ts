import { GraphQLError, GraphQLFloat, GraphQLID, GraphQLInt, GraphQLScalarType } from "graphql";

/** A whole number of 32 bits. */
export const Int: GraphQLScalarType = GraphQLInt;
/** What a `number` is by default. */
export const Float: GraphQLScalarType = GraphQLFloat;
/** An identifier, which travels as text. */
export const ID: GraphQLScalarType = GraphQLID;

const ISO_DATE = /^(\d{4}-\d\d-\d\d)(?:T\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d))?$/;

function dateOf(value: unknown): Date {
  const date = new Date(value as Date);
  if (Number.isNaN(date.getTime())) throw new TypeError(`A date field's resolver gave ${Bun.inspect(value)}.`);
  return date;
}

/** A `Date` as ISO 8601 text. A time must have its offset, so that it does not depend on the server's zone. */
export const GraphQLISODateTime: GraphQLScalarType<Date, string> = new GraphQLScalarType({
  name: "DateTime",
  description: "A moment in ISO 8601 form, such as 2030-01-31T09:00:00Z.",
  serialize: (value) => dateOf(value).toISOString(),
  parseValue(value) {
    const day = typeof value === "string" ? ISO_DATE.exec(value)?.[1] : undefined;
    const date = new Date(day ? (value as string) : Number.NaN);
    // Date turns the 30th of February into a day in March.
    if (date.toJSON() && new Date(day as string).toJSON()?.startsWith(day as string)) return date;
    throw new GraphQLError(
      "A DateTime is a real date, or a date and time with an offset, such as 2030-01-31T09:00:00Z.",
    );
  },
});

/** A `Date` as milliseconds since 1970. */
export const GraphQLTimestamp: GraphQLScalarType<Date, number> = new GraphQLScalarType({
  name: "Timestamp",
  description: "A moment, in milliseconds since the start of 1970 in UTC.",
  serialize: (value) => dateOf(value).getTime(),
  parseValue(value) {
    const date = new Date(typeof value === "number" ? value : Number.NaN);
    if (date.toJSON()) return date;
    throw new GraphQLError("A Timestamp is a number of milliseconds.");
  },
});
