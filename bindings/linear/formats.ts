// The plain forms of a sparse matrix.
import type { Indices } from "../checks.js";

/** The numbers of rows and of columns. */
export type Shape = readonly [rows: number, columns: number];

export interface MatrixInput {
  /** The number of rows and of columns of a square matrix. */
  size?: number;
  /** In place of `size`: the numbers of rows and of columns. */
  shape?: Shape;
  values: ArrayLike<number>;
  /** Says that the matrix is symmetric and that only this triangle is given. It is never guessed. */
  triangle?: "lower" | "upper";
}

export interface Triplets extends MatrixInput {
  rows: Indices;
  columns: Indices;
}

export interface CsrInput extends MatrixInput {
  rowStarts: Indices;
  columns: Indices;
}

export interface CscInput extends MatrixInput {
  columnStarts: Indices;
  rows: Indices;
}

/** Compressed rows with ascending columns and no duplicates, as plain data that can cross to a worker. */
export interface Csr {
  readonly size: number;
  readonly rowStarts: Int32Array;
  readonly columns: Int32Array;
  readonly values: Float64Array;
}
