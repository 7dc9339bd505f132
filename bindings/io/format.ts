import { isBoeing } from "./matrices/boeing.js";
import { Scanner } from "./scanner.js";

export type FileFormat = "gmsh" | "abaqus" | "boeing" | "matrixMarket" | "case";

export function isMeshFormat(format: FileFormat | undefined): boolean {
  return format === "gmsh" || format === "abaqus";
}

/** Tells the format from the result of `plainBytes`. Numbers without a banner count as Matrix Market. */
export function formatOf(plain: Uint8Array): FileFormat | undefined {
  // A Boeing title may begin with anything, so that format is ruled out first.
  if (isBoeing(plain)) return "boeing";
  const scanner = new Scanner(plain, "");
  const first = scanner.word();
  if (first.startsWith("$")) return "gmsh";
  // A deck may begin with remarks, or with a stray ">" before its first comment.
  let word = first;
  for (; word.startsWith("#"); word = scanner.word()) scanner.skipLine();
  if (/^>?\*/.test(word)) return "abaqus";
  if (first.startsWith("{")) return "case";
  return /^([%#]|[+-]?[.,]?\d)/.test(first) ? "matrixMarket" : undefined;
}
