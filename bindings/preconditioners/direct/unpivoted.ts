// When LDLᵀ needs no pivoting. A matrix such as K − ω²M seldom meets a small pivot, and then has the speed and the
// memory of Cholesky. Nothing guarantees that, so the factor is tested on one load.
import type { BlockMatrix } from "../../linear/block-matrix.js";
import { equalLists } from "../../linear/lists.js";
import { noise, norm } from "../../linear/vectors.js";
import type { Arena } from "../../wasm/arena.js";

/** A factor that leaves less of a random load is refined to rounding in a step or two. One of a singular matrix leaves more. */
const TRUSTED_RESIDUAL = 1e-7;

/** Whether no diagonal entry of a symmetric matrix is zero, or small beside the others in its row. */
export function hasStrongDiagonal(arena: Arena, lower: BlockMatrix): boolean {
  return arena.scoped((scratch) => {
    const [diagonal, scales] = [lower.diagonal(scratch), lower.equationScales(scratch, true)];
    return !diagonal.view.includes(0) && equalLists(diagonal.view, scales.view);
  });
}

/** A random load in the units of a symmetric matrix, and the test of a solution for it. */
export function trialLoad(
  arena: Arena,
  lower: BlockMatrix,
): { load: Float64Array; isSolvedBy(solution: Float64Array): boolean } {
  const roots = arena.scoped((scratch) => lower.diagonal(scratch).view.map((entry) => Math.sqrt(Math.abs(entry))));
  const unitFree = noise(lower.size);
  const isSolvedBy = (solution: Float64Array): boolean =>
    arena.scoped((scratch) => {
      const image = scratch.doubles(lower.size);
      lower.multiply(scratch.doubles(solution), image, true);
      return norm(image.view.map((force, i) => force / roots[i] - unitFree[i])) <= TRUSTED_RESIDUAL * norm(unitFree);
    });
  return { load: unitFree.map((value, i) => value * roots[i]), isSolvedBy };
}
