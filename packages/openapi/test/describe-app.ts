import { expect } from "bun:test";
import { DwexFactory, Logger, Module } from "@dwex/core";
import { DocumentBuilder, type OpenAPIObject, OpenApiModule } from "@dwex/openapi";
import { Validator } from "@seriousme/openapi-schema-validator";
import { Ajv2020 } from "ajv/dist/2020.js";

export async function createApp(metadata) {
  @Module(Array.isArray(metadata) ? { controllers: metadata } : metadata)
  class AppModule {}
  return DwexFactory.create(AppModule, { logger: false });
}

const validator = new Validator();
const ajv = new Ajv2020();

/** The validator checks the document and its references. It does not look inside schemas, which Ajv does. */
export async function expectValid(document) {
  expect(await validator.validate(structuredClone(document))).toEqual({ valid: true });
  const schemas = Object.values(document.components.schemas);
  JSON.stringify(document.paths, (key, value) => (key === "schema" ? void schemas.push(value) : value));
  for (const schema of schemas) expect(ajv.validateSchema(schema) || [schema, ajv.errors]).toBe(true);
}

/** The document of an app and the warnings that it gave. Unless `isBroken`, it must satisfy the outside validators. */
export async function describeApp(metadata, { prepare, builder = new DocumentBuilder(), isBroken, ...options } = {}) {
  await using app = await createApp(metadata);
  prepare?.(app);
  const warnings: string[] = [];
  const ignore = () => {};
  Logger.overrideLogger({ log: ignore, error: ignore, warn: (message) => warnings.push(message) });
  let document: OpenAPIObject;
  try {
    document = OpenApiModule.createDocument(app, builder.setTitle("Test").build(), options);
  } finally {
    Logger.overrideLogger(false);
  }
  if (!isBroken) await expectValid(document);
  return { document, warnings, paths: document.paths, schemas: document.components.schemas };
}

export const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });
export const json = (part) => part.content["application/json"].schema;
