// The coarse problem: its unknowns are the primal constraints, and its elements are the subdomains.
import { coarseProblem } from "../../distributed/coarse-problem.js";
import type { Topology } from "../../distributed/layout.js";
import type { Problem } from "../../input/problem.js";
import { joinLists, listAt, sequence, startsOf } from "../../linear/lists.js";

/** What the root learns of one subdomain. Its matrix stays where it is. */
export interface CoarseElement {
  /** The constraints on each of its classes. */
  counts: Int32Array;
  /** The constraint values of each near-null vector, one vector after the other. */
  modes: Float64Array;
}

export interface Coarse {
  problem: Problem;
  /** Equal for two coarse problems of one topology exactly when their patterns are. */
  signature: string;
  /** The coarse unknowns of each class. */
  counts: Int32Array;
  /** For each rank, the coarse unknowns of its subdomains, one subdomain after the other. */
  rankUnknowns: Int32Array[];
}

export function coarsePattern({ classes, classSizes, firstSubdomains }: Topology, elements: CoarseElement[]): Coarse {
  const counts = new Int32Array(classSizes.length);
  elements.forEach((element, s) => listAt(classes, s).forEach((c, k) => (counts[c] = element.counts[k])));
  const firsts = startsOf(counts);
  const size = firsts[counts.length];
  const unknowns = joinLists(
    elements.map((_, s) => joinLists(Array.from(listAt(classes, s), (c) => sequence(counts[c], firsts[c]))).items),
  );
  const vectors: Float64Array[] = [];
  elements.forEach(({ modes }, s) => {
    const own = listAt(unknowns, s);
    for (let j = 0; j * own.length < modes.length; j++) {
      vectors[j] ??= new Float64Array(size);
      for (let i = 0; i < own.length; i++) vectors[j][own[i]] = modes[i + j * own.length];
    }
  });
  const { starts, items } = unknowns;
  return {
    problem: { ...coarseProblem(size, unknowns), modes: { vectors } },
    signature: counts.join(),
    counts,
    rankUnknowns: Array.from(firstSubdomains.subarray(1), (end, rank) =>
      items.subarray(starts[firstSubdomains[rank]], starts[end]),
    ),
  };
}
