// Bramble, Pasciak and Vassilev, Math. Comp. 67, 1998, §4 and §5.2.
import { listAt } from "../../linear/lists.js";
import { Entries } from "./entries.js";
import type { GlobalInterface } from "./global-interface.js";
import { coarseTerm, diagonalTerm, type Interpolation, sumOf, type Term } from "./terms.js";

/** The nodes that a subdomain's mean runs over. The fixed ones count, as zeros. */
export function boundaryCount({ geometry: { cells }, boundaries }: GlobalInterface, s: number): number {
  return listAt(cells.nodes, s).reduce((count, node) => count + cells.fixed[node], listAt(boundaries, s).length);
}

/** Σ aₖ over the subdomains of each place. */
function summedWeights({ size, sharers, coefficients }: GlobalInterface): Float64Array {
  return new Float64Array(size).map((_, place) =>
    listAt(sharers, place).reduce((sum, s) => sum + coefficients.weight(s), 0),
  );
}

/** The inverse of the form Σₖ aₖ Σ uᵢ², over the boundary of each subdomain. */
export function boundaryMass(gamma: GlobalInterface): Term {
  return diagonalTerm(gamma.arena, summedWeights(gamma));
}

/** The inverse of the form Σₖ aₖ Σ (uᵢ − ūₖ)²: a diagonal, and a coarse problem for the means ūₖ. */
export function boundaryMean(gamma: GlobalInterface): Term {
  const { arena, coefficients, sharers, boundaries, geometry } = gamma;
  const means = new Entries(geometry.cells.count);
  // As links and springs, the matrix has no differences of large numbers where the coefficients jump.
  for (let s = 0; s < means.size; s++) {
    const [free, all] = [listAt(boundaries, s).length, boundaryCount(gamma, s)];
    means.add(s, s, free === 0 ? 1 : coefficients.weight(s) * (all - free));
  }
  const interpolation: Interpolation = Array.from(summedWeights(gamma), (total, place) => {
    const around = [...listAt(sharers, place)];
    for (const k of around) {
      for (const l of around) if (l < k) means.link(k, l, (coefficients.weight(k) * coefficients.weight(l)) / total);
    }
    return around.map((s) => [s, coefficients.weight(s) / total]);
  });
  if (gamma.pureNeumann) means.pin();
  return sumOf([boundaryMass(gamma), coarseTerm(arena, interpolation, means)]);
}
