import type { AnalysisCache } from "../../linear/analysis.js";
import type { BlockMatrix } from "../../linear/block-matrix.js";
import { CholeskyFactor, type CholeskyOptions } from "../../linear/cholesky.js";
import type { Factor } from "../../linear/factor.js";
import { PivotedFactor } from "../../linear/pivoted.js";
import type { Arena } from "../../wasm/arena.js";
import { hasStrongDiagonal, trialLoad } from "./unpivoted.js";

export interface FactorOptions extends CholeskyOptions {
  /** The matrix is then its lower block triangle. */
  symmetric: boolean;
  /** Only Cholesky is tried on a symmetric matrix. */
  definite: boolean;
  rowOrder?: Int32Array;
}

function isSound(scratch: Arena, lower: BlockMatrix, factor: CholeskyFactor): boolean {
  if (factor.negativePivot !== undefined || factor.nullPivots.length > 0) return false;
  if (factor.negatives === 0) return true;
  const { load, isSolvedBy } = trialLoad(scratch, lower);
  const x = scratch.doubles(load);
  factor.solve(x);
  return isSolvedBy(x.copy());
}

/** Cholesky where that works, with negative pivots too if it is `signed`; else LDLᵀ with pivoting; and LU for a matrix that is not symmetric. */
export function factorStored(
  arena: Arena,
  stored: BlockMatrix,
  analyses: AnalysisCache,
  options: FactorOptions,
): Factor {
  if (!options.symmetric) return new PivotedFactor(arena, stored, false, analyses, options.rowOrder);
  return arena.scoped((scratch) => {
    const matrix = stored.expandSymmetric(scratch);
    const isPositive = (): boolean => stored.diagonal(scratch).view.every((entry) => entry > 0);
    if (options.definite || (options.signed ? hasStrongDiagonal(scratch, stored) : isPositive())) {
      const attempt = arena.child();
      const factor = new CholeskyFactor(attempt, analyses.analyze(matrix), matrix, options);
      if (options.definite || isSound(scratch, stored, factor)) return factor;
      attempt.dispose();
    }
    return new PivotedFactor(arena, matrix, true, analyses);
  });
}
