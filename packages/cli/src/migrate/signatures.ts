import type { Node } from "@babel/types";
import { descendants, nameOf, spanOf } from "../source/syntax.ts";
import { counterpartOf } from "./counterparts.ts";
import type { Rewrite } from "./rewrite.ts";

/** These take none of the type arguments that Nest's and Express's do. */
const PLAIN_TYPES = ["DwexApplication", "DwexRequest", "DwexResponse"];

export function mendSignatures(rewrite: Rewrite): void {
  for (const { node } of rewrite.nodes) {
    if (!rewrite.survives(node)) continue;
    if (node.type === "TSTypeReference") {
      const [source = "", name = ""] = rewrite.originOf(node.typeName)?.split(" ") ?? [];
      if (node.typeArguments && PLAIN_TYPES.includes(counterpartOf(source, name)?.name ?? ""))
        rewrite.replace(spanOf(node.typeArguments), "");
      if (rewrite.sourceOf(node) === "Express.Multer.File")
        rewrite.replace(spanOf(node), rewrite.need("@dwex/core", "UploadedFileInfo", true));
    }
    if (node.type === "ClassProperty") deferType(rewrite, node, node);
    if (node.type !== "ClassMethod" || node.kind !== "constructor") continue;
    for (const each of node.params)
      deferType(rewrite, each, each.type === "TSParameterProperty" ? each.parameter : each);
  }
}

/** The metadata of a `forwardRef` parameter names a class whose file has not run yet, which throws in an ES module. */
function deferType(rewrite: Rewrite, decorated: Node, typed: Node): void {
  const decorators = ("decorators" in decorated && decorated.decorators) || [];
  const isForward = decorators.some((each) => [...descendants(each)].some(({ node }) => nameOf(node) === "forwardRef"));
  const annotation =
    "typeAnnotation" in typed && typed.typeAnnotation?.type === "TSTypeAnnotation" ? typed.typeAnnotation : undefined;
  const type = annotation?.typeAnnotation;
  if (!isForward || type?.type !== "TSTypeReference" || /^Ref(FromDwex)?$/.test(nameOf(type.typeName) ?? "")) return;
  const [start, end] = spanOf(type);
  rewrite.edits.appendLeft(start, `${rewrite.need("@dwex/core", "Ref", true)}<`).appendLeft(end, ">");
}
