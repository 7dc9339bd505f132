import { PhaseClock } from "../phase-clock.js";
import type { Arena } from "../wasm/arena.js";
import { AnalysisCache } from "./analysis.js";
import { BlockMatrix } from "./block-matrix.js";
import { DenseMatrix } from "./dense-matrix.js";
import { sequence } from "./lists.js";
import { PivotedFactor } from "./pivoted.js";

/** A⁻¹ for any small matrix in the arena's engine, or `undefined` if it is singular. */
export function inverseOf(arena: Arena, matrix: DenseMatrix): DenseMatrix | undefined {
  const size = matrix.rows;
  return arena.scoped((scratch) => {
    const columns = scratch.ints(sequence(size * size).map((entry) => entry % size));
    const starts = scratch.ints(sequence(size + 1, 0, size));
    const rows = new BlockMatrix(scratch, 1, starts, columns, matrix.transposed.copy(scratch).values);
    const factor = new PivotedFactor(scratch, rows, false, new AnalysisCache(new PhaseClock(), scratch));
    if (factor.nullPivots.length > 0) return undefined;
    const inverse = DenseMatrix.identity(arena, size);
    factor.solveMany(inverse.values, size);
    return inverse;
  });
}
