import {
  checkChoice,
  checkCount,
  checkFinite,
  checkIndices,
  checkKeys,
  checkLength,
  checkRange,
  checkStarts,
  describeValue,
  type Indices,
  invalidInput,
} from "../checks.js";
import { compress, isSorted } from "./compress.js";
import { entriesOf, type ForeignMatrix } from "./foreign-matrix.js";
import type { CscInput, Csr, CsrInput, MatrixInput, Shape, Triplets } from "./formats.js";
import {
  type CompressedRows,
  diagonalOf,
  multiplyVector,
  productOf,
  scaledBy,
  submatrixOf,
  sumOf,
  transposeOf,
} from "./matrix-algebra.js";
import { TripletBuilder } from "./matrix-builder.js";

export type { CscInput, Csr, CsrInput, Triplets } from "./formats.js";

/** Collects entries in any order. Those at one place are summed. */
export interface MatrixBuilder {
  add(row: number, column: number, value: number): void;
  /** Adds a square matrix at these rows and columns. `values` has it row by row, flat or as an array of rows. */
  addElement(unknowns: Indices, values: ArrayLike<number> | readonly ArrayLike<number>[]): void;
  /** The sum so far. More may be added afterwards, for another matrix. */
  build(): SparseMatrix;
}

export function expandStarts(starts: Int32Array): Int32Array {
  const indices = new Int32Array(starts[starts.length - 1]);
  for (let i = 0; i + 1 < starts.length; i++) for (let e = starts[i]; e < starts[i + 1]; e++) indices[e] = i;
  return indices;
}

function fromEntries(
  { triangle }: MatrixInput,
  shape: Shape,
  rows: Int32Array,
  columns: Int32Array,
  values: Float64Array,
): Csr {
  if (triangle === undefined) return compress(shape, rows, columns, values);
  const sign = checkChoice("triangle", triangle, ["lower", "upper"], "invalidInput") === "lower" ? 1 : -1;
  if (shape[0] !== shape[1])
    throw invalidInput(`A matrix given by one triangle must be square, but is ${describeShape(shape)}.`);
  let e = 0;
  while (e < rows.length && sign * (rows[e] - columns[e]) >= 0) e++;
  if (e === rows.length) return compress(shape, rows, columns, values, true);
  throw invalidInput(`Entry ${e}, in row ${rows[e]} and column ${columns[e]}, is outside the ${triangle} triangle.`);
}

export function describeShape(shape: Shape): string {
  return `${shape[0]} × ${shape[1]}`;
}

function checkShape({ size, shape }: Pick<MatrixInput, "size" | "shape">): Shape {
  if (shape === undefined) return [checkCount("size", size), size!];
  checkLength("shape", shape, 2, "the numbers of rows and of columns");
  const checked = [checkCount("shape[0]", shape[0]), checkCount("shape[1]", shape[1])] as const;
  if (size === undefined || size === checked[0]) return checked;
  throw invalidInput(`The matrix has the size ${describeValue(size)} and the shape ${describeShape(checked)}.`);
}

function checkInput(input: MatrixInput, keys: string[]): { shape: Shape; values: Float64Array } {
  checkKeys("The matrix", input, ["size", "shape", ...keys, "values", "triangle"]);
  return { shape: checkShape(input), values: checkFinite("values", input.values) };
}

/** Recognized by its members, since the ESM and CommonJS builds each have their own class. */
export function isMatrix(value: unknown): value is SparseMatrix {
  return (
    value instanceof SparseMatrix || ((value as Csr)?.rowStarts instanceof Int32Array && "multiply" in (value as Csr))
  );
}

/** A matrix of any shape. */
export function requireMatrix(name: string, matrix: SparseMatrix): SparseMatrix {
  if (isMatrix(matrix)) return matrix;
  throw invalidInput(`${name} must be a SparseMatrix; see SparseMatrix.fromTriplets and SparseMatrix.from.`);
}

function checkScale(scale: number): number {
  return checkRange("scale", scale, -Infinity, Infinity, "invalidInput");
}

const ONE_EACH = "one for each value";

/**
 * A sparse matrix. It holds its own copy of the entries, which must not be altered. Operations return a new matrix,
 * whose pattern depends only on the patterns of the operands: an entry that cancels stays, as a zero.
 */
export class SparseMatrix implements Csr {
  /** The number of rows. */
  readonly size: number;
  /** The numbers of rows and of columns. */
  readonly shape: readonly [rows: number, columns: number];
  readonly rowStarts: Int32Array;
  readonly columns: Int32Array;
  readonly values: Float64Array;

  private constructor({ size, rowStarts, columns, values }: Csr, shape: Shape) {
    this.size = size;
    this.shape = shape;
    this.rowStarts = rowStarts;
    this.columns = columns;
    this.values = values;
  }

  /** Entries in any order; duplicates are summed. */
  static fromTriplets(input: Triplets): SparseMatrix {
    const { shape, values } = checkInput(input, ["rows", "columns"]);
    const rows = checkIndices("rows", input.rows, shape[0], values.length, ONE_EACH);
    const columns = checkIndices("columns", input.columns, shape[1], values.length, ONE_EACH);
    return new SparseMatrix(fromEntries(input, shape, rows, columns, values), shape);
  }

  static fromCsr(input: CsrInput): SparseMatrix {
    const { shape, values } = checkInput(input, ["rowStarts", "columns"]);
    const starts = checkStarts("rowStarts", input.rowStarts, values.length, shape[0] + 1);
    const columns = checkIndices("columns", input.columns, shape[1], values.length, ONE_EACH);
    if (input.triangle !== undefined || !isSorted(starts, columns))
      return new SparseMatrix(fromEntries(input, shape, expandStarts(starts), columns, values), shape);
    const copy = { size: shape[0], rowStarts: starts.slice(), columns: columns.slice(), values: values.slice() };
    return new SparseMatrix(copy, shape);
  }

  static fromCsc(input: CscInput): SparseMatrix {
    const { shape, values } = checkInput(input, ["columnStarts", "rows"]);
    const starts = checkStarts("columnStarts", input.columnStarts, values.length, shape[1] + 1);
    const rows = checkIndices("rows", input.rows, shape[0], values.length, ONE_EACH);
    return new SparseMatrix(fromEntries(input, shape, rows, expandStarts(starts), values), shape);
  }

  static from(matrix: ForeignMatrix): SparseMatrix {
    const entries = entriesOf(matrix);
    return "columnStarts" in entries ? SparseMatrix.fromCsc(entries) : SparseMatrix.fromTriplets(entries);
  }

  /** Assembles a square matrix of a size, or any matrix of a shape, entry by entry or element by element. */
  static builder(size: number | readonly [rows: number, columns: number]): MatrixBuilder {
    return new TripletBuilder(
      checkShape(typeof size === "object" && size ? { shape: size } : { size }),
      SparseMatrix.computed,
    );
  }

  private static computed(result: Required<CompressedRows>): SparseMatrix {
    const { rowStarts, columns, values } = result;
    for (let e = 0; e < values.length; e++) {
      if (values[e] - values[e] === 0) continue;
      const row = rowStarts.findIndex((start) => start > e) - 1;
      throw invalidInput(`The result overflows in row ${row} and column ${columns[e]}.`);
    }
    return new SparseMatrix(result, result.shape);
  }

  /** A·x. */
  multiply(x: ArrayLike<number>): Float64Array {
    return multiplyVector(this, checkFinite("x", x, this.shape[1], "one for each column"));
  }

  transpose(): SparseMatrix {
    const transposed = transposeOf(this);
    return new SparseMatrix(transposed, transposed.shape);
  }

  /** A + scale·B. */
  add(other: SparseMatrix, scale = 1): SparseMatrix {
    const { shape } = requireMatrix("What is added", other);
    if (shape[0] !== this.shape[0] || shape[1] !== this.shape[1])
      throw invalidInput(`A ${describeShape(shape)} matrix cannot be added to a ${describeShape(this.shape)} one.`);
    return SparseMatrix.computed(sumOf(this, other, checkScale(scale)));
  }

  /** scale·A. */
  scale(scale: number): SparseMatrix {
    return SparseMatrix.computed(scaledBy(this, checkScale(scale)));
  }

  /** A·B. For a vector, see `multiply`. */
  times(other: SparseMatrix): SparseMatrix {
    if (!isMatrix(other))
      throw invalidInput("times needs a SparseMatrix. Use multiply for a vector, and scale for a number.");
    if (other.size !== this.shape[1])
      throw invalidInput(
        `A ${describeShape(this.shape)} matrix cannot be multiplied by a ${describeShape(other.shape)} one.`,
      );
    return SparseMatrix.computed(productOf(this, other));
  }

  /** These rows and columns, in the order given. By default the columns are the same as the rows. */
  submatrix(rows: Indices, columns: Indices = rows): SparseMatrix {
    const part = submatrixOf(
      this,
      checkIndices("rows", rows, this.size),
      checkIndices("columns", columns, this.shape[1]),
    );
    return new SparseMatrix(part, part.shape);
  }

  /** The entries (i, i). */
  diagonal(): Float64Array {
    return diagonalOf(this);
  }
}
