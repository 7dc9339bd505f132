import type { DenseMatrix } from "../linear/dense-matrix.js";
import { place } from "../linear/lists.js";
import type { Arena } from "../wasm/arena.js";
import { MODE_RANK_TOLERANCE } from "./modes.js";
import { ANCHORED, FREE } from "./problem.js";

export interface SparseVector {
  unknowns: Int32Array;
  values: Float64Array;
}

/** An orthonormal basis of a null space. Its vectors are sparse, since a mesh may have a thousand loose parts. */
export class Kernel {
  constructor(readonly vectors: SparseVector[] = []) {}

  get dimension(): number {
    return this.vectors.length;
  }

  /** The product of each vector with x, or with `power` 2 that of its squared entries. */
  products(x: Float64Array, power: 1 | 2 = 1): Float64Array {
    return Float64Array.from(this.vectors, ({ unknowns, values }) => {
      let sum = 0;
      for (let k = 0; k < values.length; k++) sum += (power === 1 ? values[k] : values[k] * values[k]) * x[unknowns[k]];
      return sum;
    });
  }

  /** x ← x − Σ cⱼvⱼ. By default that removes the part of x in the kernel. */
  subtract(x: Float64Array, coefficients = this.products(x)): Float64Array {
    this.vectors.forEach(({ unknowns, values }, j) => {
      for (let k = 0; k < values.length; k++) x[unknowns[k]] -= coefficients[j] * values[k];
    });
    return x;
  }

  dense(size: number): Float64Array[] {
    return this.vectors.map(({ unknowns, values }) => {
      const vector = new Float64Array(size);
      place(values, unknowns, vector);
      return vector;
    });
  }
}

export function sparseColumns(matrix: DenseMatrix, unknowns: Int32Array): SparseVector[] {
  return Array.from({ length: matrix.columns }, (_, j) => ({ unknowns, values: matrix.column(j).copy() }));
}

/**
 * Anchors one unknown for each free motion, which makes the matrix regular and keeps its solutions. The motions are
 * columns on the given `unknowns`, and the result is their orthonormal basis.
 */
export function anchorMotions(
  arena: Arena,
  motions: DenseMatrix,
  unknowns: Int32Array,
  status: Uint8Array,
): SparseVector[] {
  const basis = motions.orthonormalBasis(arena, MODE_RANK_TOLERANCE);
  // In a symmetric body many unknowns are as good. A slight tilt takes the first, where rounding would take any.
  const tilt = arena.doubles(new Float64Array(basis.rows).map((_, row) => 1 - (1e-3 * row) / basis.rows));
  for (const row of basis.copy(arena).scaleRows(tilt).pivotRows(arena)) status[unknowns[row]] = ANCHORED;
  return sparseColumns(basis, unknowns);
}

export function withoutAnchors(status: Uint8Array): Uint8Array {
  return status.map((state) => (state === ANCHORED ? FREE : state));
}
