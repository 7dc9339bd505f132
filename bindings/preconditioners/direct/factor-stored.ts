import type { AnalysisCache } from "../../linear/analysis.js";
import type { BlockMatrix } from "../../linear/block-matrix.js";
import { CholeskyFactor, type CholeskyOptions } from "../../linear/cholesky.js";
import type { Factor } from "../../linear/factor.js";
import { PivotedFactor } from "../../linear/pivoted.js";
import type { Arena } from "../../wasm/arena.js";

export interface FactorOptions extends CholeskyOptions {
  /** The matrix is then its lower block triangle. */
  symmetric: boolean;
  /** Only Cholesky is tried on a symmetric matrix. */
  definite: boolean;
  rowOrder?: Int32Array;
}

/** Cholesky where that works, else LDLᵀ, and LU for a matrix that is not symmetric. */
export function factorStored(
  arena: Arena,
  stored: BlockMatrix,
  analyses: AnalysisCache,
  options: FactorOptions,
): Factor {
  if (!options.symmetric) return new PivotedFactor(arena, stored, false, analyses, options.rowOrder);
  return arena.scoped((scratch) => {
    const matrix = stored.expandSymmetric(scratch);
    if (options.definite || stored.diagonal(scratch).view.every((entry) => entry > 0)) {
      const attempt = arena.child();
      const factor = new CholeskyFactor(attempt, analyses.analyze(matrix), matrix, options);
      if (options.definite || (factor.negativePivot === undefined && factor.nullPivots.length === 0)) return factor;
      attempt.dispose();
    }
    return new PivotedFactor(arena, matrix, true, analyses);
  });
}
