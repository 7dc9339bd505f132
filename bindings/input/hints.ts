import { checkIndices, type Indices, invalidInput } from "../checks.js";
import { pick, unknownsOf } from "../linear/lists.js";

/** What substructuring may know of a problem beyond its matrix. Vectors have an entry for each unknown. */
export interface Hints {
  /** The modes tell the fields apart. The last is nonzero on the last field alone, which in a saddle point is the pressure. */
  fields?: boolean;
  /** The matrix need not be positive definite, so subdomains factor with pivoting. */
  pivoted?: boolean;
  wind?: Float64Array;
  meanWeights?: Float64Array;
  /** For edge elements: the two mesh points of each unknown. */
  edges?: Int32Array;
  /** The elements' `parts` are these many subdomains, to be taken as they are. */
  partCount?: number;
  /** Unknowns that go on the interface even if a single subdomain has them. */
  exposed?: Uint8Array;
  /** For each node of second-order elements, the two that it lies between, or −1 for a corner. */
  ends?: Int32Array;
}

export type LocalHints = Pick<Hints, "fields" | "pivoted" | "wind" | "meanWeights" | "ends">;

/** `ends` stay in the numbering of the whole problem. */
export function restrictHints(
  { fields, pivoted, wind, meanWeights, ends }: Hints,
  nodes: Int32Array,
  block: number,
): LocalHints {
  const unknowns = unknownsOf(nodes, block);
  return {
    fields,
    pivoted,
    wind: wind && pick(wind, unknowns),
    meanWeights: meanWeights && pick(meanWeights, unknowns),
    ends: ends && unknownsOf(nodes, 2).map((k) => ends[k]),
  };
}

/** Points with large numbers are renumbered, so that lists over them are no longer than the system. */
export function checkEdges(given: Indices, size: number): Int32Array {
  const edges = checkIndices("edges", given, 2 ** 31 - 1, 2 * size, "two points for each unknown");
  const loop = edges.findIndex((point, k) => k % 2 === 1 && point === edges[k - 1]);
  if (loop >= 0) throw invalidInput(`edges has point ${edges[loop]} at both ends of unknown ${loop >> 1}.`);
  if (edges.every((point) => point < edges.length)) return edges;
  const numbers = new Map(Array.from(new Set(edges.toSorted()), (point, k) => [point, k]));
  return edges.map((point) => numbers.get(point)!);
}
