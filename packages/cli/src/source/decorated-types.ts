import type { Node } from "@babel/types";
import { descendants } from "./syntax.ts";

/** The names of the types that decorator metadata may record for a class member. Type arguments leave no trace there. */
export function typesInSignature(member: Node): Node[] {
  if (member.type !== "ClassMethod" && member.type !== "ClassProperty") return [];
  const parameters = member.type === "ClassMethod" ? member.params : [];
  const isDecorated = [member, ...parameters].some((each) => "decorators" in each && each.decorators?.length);
  if (!isDecorated && !(member.type === "ClassMethod" && member.kind === "constructor")) return [];
  return [...parameters, member.type === "ClassMethod" ? member.returnType : member.typeAnnotation]
    .flatMap((part) => (part ? [...descendants(part)] : []))
    .flatMap(({ node, parent }) =>
      node.type === "TSTypeReference" && parent.type !== "TSTypeParameterInstantiation" ? node.typeName : [],
    );
}
