// What the matrix formats share: a header, the entries under it, and their way to a matrix or to vectors.
import type { SolverError } from "../../errors.js";
import { joinLists, joinVectors } from "../../linear/lists.js";
import { SparseMatrix } from "../../linear/sparse-matrix.js";
import type { Scanner } from "../scanner.js";

export type Symmetry = "general" | "symmetric" | "skew-symmetric";

export interface Shape {
  rows: number;
  columns: number;
  /** How many entries the file stores. */
  count: number;
  symmetry: Symmetry;
}

/** Refuses a shape that the caller cannot use. Readers call it on the header's line, before they allocate. */
export type ShapeCheck = (scanner: Scanner, shape: Shape) => void;

const REFUSALS = {
  pattern: "this is a pattern file: it says where the entries are, but has no values to solve with.",
  complex:
    "this file holds complex numbers, which are read only from a Matrix Market file with a banner: " +
    "by substruct solve, readComplexMatrix and readComplexVectors.",
  elemental: "this file holds element matrices (it is elemental), and only assembled matrices are read.",
} as const;

/** Empty rows and columns take memory but no room in the file, so a header may ask for only so many. */
const MOST_UNBACKED_ROWS = 2 ** 20;
const MOST_UNBACKED_VECTORS = 2 ** 10;
const MOST_VECTOR_BYTES = 2 ** 32;

export function unsupportedKind(scanner: Scanner, kind: keyof typeof REFUSALS): SolverError {
  return scanner.error(REFUSALS[kind], "unsupported");
}

export function checkSquare(scanner: Scanner, { rows, columns, count }: Shape): void {
  if (rows !== columns) {
    const hint = columns === 1 ? " It may be a right-hand side." : "";
    throw scanner.error(
      `expected a square matrix, but this one is rectangular, ${rows} by ${columns}.${hint}`,
      "unsupported",
    );
  }
  if (rows > Math.max(MOST_UNBACKED_ROWS, 2 * count)) {
    throw scanner.error(
      `${rows} rows are promised, but ${count} entries cannot fill them: the matrix would be singular.`,
    );
  }
}

/** Accepts columns of `size` entries, or a single row of that many. */
export function vectorsOfSize(size: number): ShapeCheck {
  return (scanner, { rows, columns, count }) => {
    if (rows === 1 && columns === size) return;
    if (rows !== size) throw scanner.error(`expected ${size} rows, but the file has ${rows}.`);
    if (columns === 0) throw scanner.error("expected at least one column, but the file has none.");
    if (columns > Math.max(MOST_UNBACKED_VECTORS, 2 * count)) {
      throw scanner.error(`${columns} columns are promised, but ${count} entries cannot fill them.`);
    }
    if (8 * rows * columns > MOST_VECTOR_BYTES) {
      throw scanner.error(`${columns} vectors need ${8 * rows * columns} bytes. Split the file.`, "outOfMemory");
    }
  };
}

/** Collects a file's entries, and supplies the triangle that a symmetric file leaves out. */
export class Entries {
  private readonly rows: Int32Array;
  private readonly columns: Int32Array;
  private readonly values: Float64Array;
  private length = 0;
  private readonly mirrorSign: number;
  private readonly headerStart: number;

  /** The scanner must be on the header's line, where a count that the file cannot hold is refused. */
  constructor(
    private readonly scanner: Scanner,
    readonly shape: Shape,
  ) {
    const { rows, columns, count, symmetry } = shape;
    this.mirrorSign = { general: 0, symmetric: 1, "skew-symmetric": -1 }[symmetry];
    this.headerStart = scanner.start;
    if (this.mirrorSign !== 0 && rows !== columns) {
      throw scanner.error(`a ${symmetry} matrix must be square, but this one is ${rows} by ${columns}.`);
    }
    // An entry takes a digit and either a blank or an index.
    scanner.checkPromise(count, "entries", 2);
    this.rows = new Int32Array(count);
    this.columns = new Int32Array(count);
    this.values = new Float64Array(count);
  }

  /** Indices start at 0. */
  add(row: number, column: number, value: number): void {
    this.rows[this.length] = row;
    this.columns[this.length] = column;
    this.values[this.length++] = value;
    if (this.mirrorSign < 0 && row === column && value !== 0)
      throw this.scanner.error(`expected 0 on the diagonal of a skew-symmetric matrix, but found ${value}.`);
  }

  /** Not for a skew-symmetric matrix, whose diagonal `add` checks. */
  addAll(rows: Int32Array, columns: Int32Array, values: Float64Array): void {
    this.rows.set(rows, this.length);
    this.columns.set(columns, this.length);
    this.values.set(values, this.length);
    this.length += values.length;
  }

  toMatrix(): SparseMatrix {
    const size = this.shape.rows;
    const [rows, columns] = [this.rows, this.columns].map((indices) => indices.subarray(0, this.length));
    const values = this.values.subarray(0, this.length);
    if (this.mirrorSign === 0) return SparseMatrix.fromTriplets({ size, rows, columns, values });
    this.refuseMirroredPairs();
    if (this.mirrorSign < 0)
      return SparseMatrix.fromTriplets({
        size,
        rows: joinLists([rows, columns]).items,
        columns: joinLists([columns, rows]).items,
        values: joinVectors([values, values.map((value) => -value)]),
      });
    for (let e = 0; e < rows.length; e++) if (rows[e] < columns[e]) [rows[e], columns[e]] = [columns[e], rows[e]];
    return SparseMatrix.fromTriplets({ size, rows, columns, values, triangle: "lower" });
  }

  /** For a shape that passed `vectorsOfSize(size)`. */
  toVectors(size: number): Float64Array[] {
    this.refuseMirroredPairs();
    const upright = this.shape.rows === size;
    const [within, among] = upright ? [this.rows, this.columns] : [this.columns, this.rows];
    const vectors = Array.from({ length: upright ? this.shape.columns : 1 }, () => new Float64Array(size));
    for (let e = 0; e < this.length; e++) {
      vectors[among[e]][within[e]] += this.values[e];
      if (this.mirrorSign !== 0 && among[e] !== within[e])
        vectors[within[e]][among[e]] += this.mirrorSign * this.values[e];
    }
    return vectors;
  }

  private hasBothTriangles(): boolean {
    const { rows, columns, length } = this;
    let [lower, upper] = [false, false];
    for (let e = 0; e < length; e++) {
      lower ||= rows[e] > columns[e];
      upper ||= rows[e] < columns[e];
    }
    return lower && upper;
  }

  /** Either triangle may hold an entry. With both, mirroring would double it, which the author hardly meant. */
  private refuseMirroredPairs(): void {
    if (this.mirrorSign === 0 || !this.hasBothTriangles()) return;
    const { rows, columns, scanner, shape } = this;
    // An entry's key is twice its place in the lower triangle, plus its side.
    const keys = new Float64Array(shape.count);
    let count = 0;
    for (let e = 0; e < this.length; e++) {
      const place = Math.max(rows[e], columns[e]) * shape.rows + Math.min(rows[e], columns[e]);
      if (this.values[e] !== 0) keys[count++] = 2 * place + Number(rows[e] < columns[e]);
    }
    const sorted = keys.subarray(0, count).sort();
    const twice = sorted.find((key, k) => key % 2 === 0 && sorted[k + 1] === key + 1);
    if (twice === undefined) return;
    const [row, column] = [Math.floor(twice / 2 / shape.rows) + 1, ((twice / 2) % shape.rows) + 1];
    scanner.start = this.headerStart;
    throw scanner.error(
      `expected one triangle of a ${shape.symmetry} matrix, but the file has both (${row}, ${column}) and ` +
        `(${column}, ${row}). If it stores the whole matrix, declare it general.`,
    );
  }
}

/** The message for an index outside 1..bound. */
export function indexRange(what: string, bound: number, found: number): string {
  const hint = found === 0 ? " Indices in this format start at 1." : "";
  return `expected ${what} from 1 to ${bound}, but found ${found}.${hint}`;
}
