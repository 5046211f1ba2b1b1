import type { Any } from "@dwex/core/internal";
import {
  type DocumentNode,
  type ExecutableDefinitionNode,
  type FieldNode,
  type GraphQLField,
  type GraphQLSchema,
  type GraphQLType,
  getNamedType,
  getNullableType,
  isInterfaceType,
  isListType,
  isObjectType,
  Kind,
  type SelectionSetNode,
} from "graphql";
import type { Complexity } from "../decorators/types.ts";

export interface Size {
  readonly depth: number;
  readonly cost: number;
}

/** What is known once the variables are. */
export interface Pricing {
  readonly listSize: number;
  argumentsOf(field: GraphQLField<Any, Any>, node: FieldNode): Record<string, Any>;
}

const NOTHING: Size = { depth: 0, cost: 0 };
const PAGE_ARGUMENTS = ["first", "last", "limit", "take"];

/**
 * Gives the depth and cost of a document's definitions, which need not be valid. Each fragment is measured once,
 * so the time does not grow with the size of the answer. Without `pricing`, every field costs 1 and lists have 1 item.
 */
export function measurer(
  schema: GraphQLSchema,
  document: DocumentNode,
  pricing?: Pricing,
): (definition: ExecutableDefinitionNode) => Size {
  const fragments = new Map(
    document.definitions
      .filter((each) => each.kind === Kind.FRAGMENT_DEFINITION)
      .map((each) => [each.name.value, each]),
  );
  const known = new Map<string, Size>();

  /** `page` is the length that a connection's arguments have asked of the lists directly inside it. */
  function ofSelections({ selections }: SelectionSetNode, parent: unknown, page?: number): Size {
    const sizes = selections.map((node) => {
      if (node.kind === Kind.FIELD) return ofField(node, parent, page);
      if (node.kind === Kind.FRAGMENT_SPREAD) return ofFragment(node.name.value, page);
      return ofSelections(
        node.selectionSet,
        node.typeCondition ? schema.getType(node.typeCondition.name.value) : parent,
        page,
      );
    });
    return sizes.reduce((a, b) => ({ depth: Math.max(a.depth, b.depth), cost: a.cost + b.cost }), NOTHING);
  }

  function ofFragment(name: string, page?: number): Size {
    const [fragment, key] = [fragments.get(name), `${name} ${page}`];
    if (fragment && !known.has(key)) {
      // This ends a cycle, which validation then reports.
      known.set(key, NOTHING);
      known.set(key, ofSelections(fragment.selectionSet, schema.getType(fragment.typeCondition.name.value), page));
    }
    return known.get(key) ?? NOTHING;
  }

  function ofField(node: FieldNode, parent: unknown, page?: number): Size {
    const field = isObjectType(parent) || isInterfaceType(parent) ? parent.getFields()[node.name.value] : undefined;
    const args = (field && pricing?.argumentsOf(field, node)) ?? {};
    const asked = PAGE_ARGUMENTS.map((name) => args[name]).filter((value) => value > 0);
    const own = asked.length > 0 ? Math.max(1, ...asked) : undefined;
    const lists = field && pricing ? listDepth(field.type) : 0;
    const inner = node.selectionSet
      ? ofSelections(node.selectionSet, field && getNamedType(field.type), lists === 0 ? own : undefined)
      : NOTHING;
    // Tools ask for the schema with a very deep query, and graphql-js has a rule of its own for that.
    const depth = node.name.value.startsWith("__") ? 1 : 1 + inner.depth;
    const complexity = pricing && (field?.extensions.complexity as Complexity | undefined);
    if (typeof complexity === "function") {
      // A client could otherwise pay for one field with a negative argument to another.
      return { depth, cost: Math.max(0, complexity({ args, childComplexity: inner.cost })) };
    }
    const assumed = pricing?.listSize ?? 1;
    const items = lists === 0 || !node.selectionSet ? 1 : (own ?? page ?? assumed) * assumed ** (lists - 1);
    return { depth, cost: (complexity ?? 1) + items * inner.cost };
  }

  return (definition) =>
    definition.kind === Kind.FRAGMENT_DEFINITION
      ? // How deep a fragment lies depends on where it is used.
        { ...ofFragment(definition.name.value), depth: 0 }
      : ofSelections(definition.selectionSet, schema.getRootType(definition.operation));
}

function listDepth(type: GraphQLType): number {
  const bare = getNullableType(type);
  return isListType(bare) ? 1 + listDepth(bare.ofType) : 0;
}
