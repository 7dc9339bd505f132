// What the methods that correct on subspaces have in common. A correction adds its term to z.
import type { ShardedMatrix } from "../../distributed/shards/sharded-matrix.js";
import type { Operator } from "../../krylov/contract.js";
import type { CoarseLevel } from "../multigrid/coarse-level.js";

/** Coarse functions on a tiny support can depend on each other. A pivot below this gives such a one a spring. */
export const DEPENDENT_PIVOT = 1e-10;

/** z ← z + Φ A₀⁻¹ Φᵀ r. */
export function coarseCorrection(matrix: ShardedMatrix, level: CoarseLevel | undefined, definite: boolean): Operator {
  if (!level) return async () => undefined;
  const solver = level.factor({ definite, pivotTolerance: DEPENDENT_PIVOT }, true);
  return async (r, z) => {
    await matrix.forEach(({ ownY }, i) => level.restrict(i, ownY.set(matrix.partOf(r, i))));
    await level.solve(solver);
    await matrix.forEach(({ ownX }, i) => {
      level.prolong(i, ownX.set(matrix.partOf(z, i)));
      matrix.partOf(z, i).set(ownX);
    });
  };
}
