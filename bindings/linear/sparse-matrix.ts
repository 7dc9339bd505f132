import {
  checkChoice,
  checkCount,
  checkFinite,
  checkIndices,
  checkKeys,
  checkStarts,
  invalidInput,
  type Indices,
} from "../checks.js";
import { compress, isSorted } from "./compress.js";
import { entriesOf, type ForeignMatrix } from "./foreign-matrix.js";

interface MatrixInput {
  size: number;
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

export function expandStarts(starts: Int32Array): Int32Array {
  const indices = new Int32Array(starts[starts.length - 1]);
  for (let i = 0; i + 1 < starts.length; i++) for (let e = starts[i]; e < starts[i + 1]; e++) indices[e] = i;
  return indices;
}

function fromEntries(input: MatrixInput, rows: Int32Array, columns: Int32Array, values: Float64Array): Csr {
  if (input.triangle === undefined) return compress(input.size, rows, columns, values);
  const sign = checkChoice("triangle", input.triangle, ["lower", "upper"], "invalidInput") === "lower" ? 1 : -1;
  let e = 0;
  while (e < rows.length && sign * (rows[e] - columns[e]) >= 0) e++;
  if (e === rows.length) return compress(input.size, rows, columns, values, true);
  throw invalidInput(
    `Entry ${e}, in row ${rows[e]} and column ${columns[e]}, is outside the ${input.triangle} triangle.`,
  );
}

function checkValues(input: MatrixInput, keys: string[]): Float64Array {
  checkKeys("The matrix", input, ["size", ...keys, "values", "triangle"]);
  checkCount("size", input.size);
  return checkFinite("values", input.values);
}

const ONE_EACH = "one for each value";

/** A square sparse matrix. It holds its own copy of the entries, which must not be altered. */
export class SparseMatrix implements Csr {
  readonly size: number;
  readonly rowStarts: Int32Array;
  readonly columns: Int32Array;
  readonly values: Float64Array;

  private constructor({ size, rowStarts, columns, values }: Csr) {
    this.size = size;
    this.rowStarts = rowStarts;
    this.columns = columns;
    this.values = values;
  }

  /** Entries in any order; duplicates are summed. */
  static fromTriplets(input: Triplets): SparseMatrix {
    const values = checkValues(input, ["rows", "columns"]);
    const rows = checkIndices("rows", input.rows, input.size, values.length, ONE_EACH);
    const columns = checkIndices("columns", input.columns, input.size, values.length, ONE_EACH);
    return new SparseMatrix(fromEntries(input, rows, columns, values));
  }

  static fromCsr(input: CsrInput): SparseMatrix {
    const values = checkValues(input, ["rowStarts", "columns"]);
    const starts = checkStarts("rowStarts", input.rowStarts, values.length, input.size + 1);
    const columns = checkIndices("columns", input.columns, input.size, values.length, ONE_EACH);
    if (input.triangle !== undefined || !isSorted(starts, columns)) {
      return new SparseMatrix(fromEntries(input, expandStarts(starts), columns, values));
    }
    return new SparseMatrix({
      size: input.size,
      rowStarts: starts.slice(),
      columns: columns.slice(),
      values: values.slice(),
    });
  }

  static fromCsc(input: CscInput): SparseMatrix {
    const values = checkValues(input, ["columnStarts", "rows"]);
    const starts = checkStarts("columnStarts", input.columnStarts, values.length, input.size + 1);
    const rows = checkIndices("rows", input.rows, input.size, values.length, ONE_EACH);
    return new SparseMatrix(fromEntries(input, rows, expandStarts(starts), values));
  }

  static from(matrix: ForeignMatrix): SparseMatrix {
    const entries = entriesOf(matrix);
    return "columnStarts" in entries ? SparseMatrix.fromCsc(entries) : SparseMatrix.fromTriplets(entries);
  }

  /** A·x. */
  multiply(x: ArrayLike<number>): Float64Array {
    const { size, rowStarts, columns, values } = this;
    const vector = checkFinite("x", x, size, "one for each column");
    const y = new Float64Array(size);
    for (let i = 0; i < size; i++)
      for (let e = rowStarts[i]; e < rowStarts[i + 1]; e++) y[i] += values[e] * vector[columns[e]];
    return y;
  }
}
