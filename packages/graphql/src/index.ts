export type { default as DataLoader } from "dataloader";
export { OmitType, PartialType, PickType } from "./decorators/mapped-types.ts";
export {
  Args,
  type ArgsOptions,
  Context,
  Info,
  Mutation,
  Parent,
  Query,
  ResolveField,
  Resolver,
  Subscription,
  type SubscriptionOptions,
} from "./decorators/resolvers.ts";
export {
  ArgsType,
  createUnionType,
  Field,
  type FieldOptions,
  InputType,
  InterfaceType,
  ObjectType,
  registerEnumType,
} from "./decorators/types.ts";
export { type GqlOptionsFactory, GraphQLModule, GraphQLSchemaHost } from "./graphql-module.ts";
export type { GqlContext, GqlModuleOptions } from "./options.ts";
export { GqlArgumentsHost, type GqlContextType, GqlExecutionContext } from "./resolvers/execution-context.ts";
export { type BatchLoader, Loader } from "./resolvers/loaders.ts";
export { Float, GraphQLISODateTime, GraphQLTimestamp, ID, Int } from "./schema/scalars.ts";
