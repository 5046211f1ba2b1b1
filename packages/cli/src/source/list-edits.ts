import type { ArrayExpression, ObjectExpression } from "@babel/types";
import type MagicString from "magic-string";
import { indentAt, spanOf } from "./syntax.ts";

/** Adds a last entry to an array or an object, laid out as the others are. */
export function appendEntry(
  edits: MagicString,
  list: ArrayExpression | ObjectExpression,
  entry: string,
  newline: string,
): void {
  const text = edits.original;
  const [start, end] = spanOf(list);
  const last = (list.type === "ArrayExpression" ? list.elements : list.properties).findLast(Boolean);
  if (!last) {
    edits.appendLeft(start + 1, list.type === "ArrayExpression" ? entry : ` ${entry} `);
    return;
  }
  const [lastStart, bareEnd] = spanOf(last);
  const lastEnd = last.extra?.parenthesized ? text.lastIndexOf(")", end) + 1 : bareEnd;
  if (!/[\r\n]/.test(text.slice(start, lastStart)) || !/[\r\n]/.test(text.slice(lastEnd, end))) {
    edits.appendLeft(lastEnd, `, ${entry}`);
    return;
  }
  const comma = list.extra?.trailingComma as number | undefined;
  if (comma === undefined) edits.appendLeft(lastEnd, ",");
  // After any comment on the last entry, which should stay with it.
  const afterAll = text.slice(0, end - 1).trimEnd().length;
  edits.appendLeft(afterAll, `${newline}${indentAt(text, lastStart)}${entry}${comma === undefined ? "" : ","}`);
}
