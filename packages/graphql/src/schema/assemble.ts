import { DwexError, Logger, type Mistake } from "@dwex/core";
import { invalidOption, reportMistakes } from "@dwex/core/internal";
import { makeExecutableSchema, mergeSchemas } from "@graphql-tools/schema";
import { type GraphQLSchema, lexicographicSortSchema, printSchema, validateSchema } from "graphql";
import { failure, mistake } from "../errors.ts";
import type { GqlModuleOptions } from "../options.ts";
import { attachResolvers, type Wiring } from "../resolvers/attach.ts";
import type { FieldResolver } from "../resolvers/discover.ts";
import { CodeFirst } from "./code-first.ts";
import { readTypeDefs } from "./type-files.ts";

const logger = new Logger("GraphQL");

/** The schema that the options describe, checked and with its resolvers. Throws with every mistake of a stage. */
export async function assembleSchema(
  options: GqlModuleOptions,
  resolvers: readonly FieldResolver[],
  wiring: Wiring,
  mistakes: Mistake[],
): Promise<GraphQLSchema> {
  const { autoSchemaFile, sortSchema, transformSchema } = options;
  let schema = await typesOf(options, resolvers, mistakes);
  if (sortSchema) schema = lexicographicSortSchema(schema);
  reportMistakes([...mistakes, ...validateSchema(schema).map((error) => mistake(...invalid(error)))]);
  attachResolvers(schema, resolvers, wiring, mistakes);
  reportMistakes(mistakes);
  if (typeof autoSchemaFile === "string") await writeSchema(autoSchemaFile, schema);
  return transformSchema ? transformSchema(schema) : schema;
}

async function typesOf(
  options: GqlModuleOptions,
  found: readonly FieldResolver[],
  mistakes: Mistake[],
): Promise<GraphQLSchema> {
  const { autoSchemaFile, buildSchemaOptions = {}, resolvers } = options;
  const typeDefs = await readTypeDefs(options, mistakes);
  reportMistakes(mistakes);
  if (!autoSchemaFile && !options.typeDefs && !options.typePaths) {
    throw invalidOption(
      "autoSchemaFile",
      autoSchemaFile,
      "true for a schema made from classes, or a schema in typeDefs or typePaths",
    );
  }
  try {
    if (!autoSchemaFile) return makeExecutableSchema({ typeDefs, resolvers });
    const schema = new CodeFirst(found, buildSchemaOptions, mistakes).build();
    reportMistakes(mistakes);
    return typeDefs.length > 0 || resolvers ? mergeSchemas({ schemas: [schema], typeDefs, resolvers }) : schema;
  } catch (cause) {
    if (cause instanceof DwexError) throw cause;
    throw failure(...invalid(cause as Error), cause);
  }
}

const invalid = ({ message }: Error): Parameters<typeof mistake> => [
  "DWEX_GRAPHQL_SCHEMA",
  `The schema is not valid: ${message}`,
  "Mend the type that it names. A schema needs at least one query.",
];

async function writeSchema(path: string, schema: GraphQLSchema): Promise<void> {
  const text = `# Written from the app's classes at each start. Edits here are lost.\n\n${printSchema(schema)}\n`;
  const file = Bun.file(path);
  try {
    // Writing what is already there would restart a watcher, for ever.
    if (!(await file.exists()) || (await file.text()) !== text) await Bun.write(path, text);
  } catch (error) {
    // The app does not read the file, and a container's disk is often read-only.
    logger.warn(`Could not write the schema to ${path}: ${(error as Error).message}`);
  }
}
