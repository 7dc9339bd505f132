import { SolverError } from "../../errors.js";
import { Analysis, orderRows } from "../../linear/analysis.js";
import { blockDataOf, BlockMatrix } from "../../linear/block-matrix.js";
import { CholeskyFactor } from "../../linear/cholesky.js";
import { SparseMatrix } from "../../linear/sparse-matrix.js";
import type { Arena } from "../../wasm/arena.js";

/** The entries of a sparse symmetric matrix, as they are found. */
export class Entries {
  readonly rows: number[] = [];
  readonly columns: number[] = [];
  readonly values: number[] = [];

  constructor(readonly size: number) {}

  /** An index of −1 stands for a value that is held at zero. */
  add(row: number, column: number, value: number): void {
    if (row < 0 || column < 0) return;
    this.rows.push(row);
    this.columns.push(column);
    this.values.push(value);
  }

  /** Adds weight·(uᵢ − uⱼ)² to the form. */
  link(i: number, j: number, weight: number): void {
    for (const [from, to] of [
      [i, j],
      [j, i],
    ]) {
      this.add(from, from, weight);
      this.add(from, to, -weight);
    }
  }

  /** Removes a kernel of constants, and keeps the solutions for balanced loads. */
  pin(): void {
    const { rows, columns, values } = this;
    const stiffest = values.reduce((best, value, e) => (rows[e] === columns[e] && value > values[best] ? e : best), 0);
    if (values.length > 0) this.add(rows[stiffest], rows[stiffest], Math.abs(values[stiffest]));
  }

  load(arena: Arena): BlockMatrix {
    return BlockMatrix.load(arena, blockDataOf(SparseMatrix.fromTriplets({ ...this })));
  }

  /** A pivot that vanishes is replaced, which still leaves a preconditioner. */
  factor(arena: Arena): CholeskyFactor {
    const factor = arena.scoped((scratch) => {
      const matrix = this.load(scratch);
      const { order } = orderRows(scratch, matrix, {}, "minimumDegree");
      return new CholeskyFactor(arena, new Analysis(arena, matrix, order), matrix);
    });
    if (factor.negativePivot === undefined) return factor;
    throw new SolverError(
      "notPositiveDefinite",
      "The coarse matrix is not positive definite. Check that the system is, and that every part of it is held.",
    );
  }
}
