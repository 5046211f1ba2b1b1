import type { Any } from "@dwex/core/internal";
import type { OpenAPIObject as Document, PathsObject } from "openapi3-ts/oas31";

export type {
  ExternalDocumentationObject,
  OperationObject,
  ParameterObject,
  ReferenceObject,
  RequestBodyObject,
  ResponseObject,
  SchemaObject,
  SecurityRequirementObject,
  SecuritySchemeObject,
  ServerVariableObject,
} from "openapi3-ts/oas31";

/** An OpenAPI 3.1 document. */
export interface OpenAPIObject extends Document {
  paths: PathsObject;
}

/** A JSON Schema while it is being worked on. Any keyword may occur. */
export type Json = Record<string, Any>;

/** A request shows what a schema takes, and a response what it gives. */
export type Direction = "input" | "output";
