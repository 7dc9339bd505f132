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
  const first = new Scanner(plain, "").word();
  if (first.startsWith("$")) return "gmsh";
  if (first.startsWith("*")) return "abaqus";
  if (first.startsWith("{")) return "case";
  return /^([%#]|[+-]?[.,]?\d)/.test(first) ? "matrixMarket" : undefined;
}
