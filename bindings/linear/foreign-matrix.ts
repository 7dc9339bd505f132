// Other libraries' matrices, recognized by their shape.
import { invalidInput } from "../checks.js";
import type { CscInput, Triplets } from "./sparse-matrix.js";

interface MathjsMatrix {
  toJSON(): unknown;
}

interface MlSparseMatrix {
  rows: number;
  columns: number;
  getNonZeros(): { rows: ArrayLike<number>; columns: ArrayLike<number>; values: ArrayLike<number> };
}

/** A mathjs matrix, sparse or dense; one of ml-sparse-matrix; or an array of rows. */
export type ForeignMatrix = MathjsMatrix | MlSparseMatrix | readonly ArrayLike<number>[];

function squareSize(shape: number[]): number {
  if (shape.length === 2 && shape[0] === shape[1]) return shape[0];
  throw invalidInput(`The matrix must be square, but its size is ${shape.join(" × ")}.`);
}

function tripletsOfRows(lines: readonly ArrayLike<number>[]): Triplets {
  const [rows, columns, values]: number[][] = [[], [], []];
  lines.forEach((line, i) => {
    if (line?.length !== lines.length) throw invalidInput(`Row ${i} of the matrix must have ${lines.length} entries.`);
    for (let j = 0; j < line.length; j++) {
      if (line[j] === 0) continue;
      rows.push(i);
      columns.push(j);
      values.push(line[j]);
    }
  });
  return { size: lines.length, rows, columns, values };
}

export function entriesOf(matrix: ForeignMatrix): Triplets | CscInput {
  if (Array.isArray(matrix)) return tripletsOfRows(matrix);
  const ml = matrix as MlSparseMatrix | undefined;
  if (typeof ml?.getNonZeros === "function") {
    const { rows, columns, values } = ml.getNonZeros();
    return { size: squareSize([ml.rows, ml.columns]), rows, columns, values };
  }
  const json = ((matrix as Partial<MathjsMatrix> | undefined)?.toJSON?.() ?? {}) as Record<string, never>;
  if (json.mathjs === "DenseMatrix") return tripletsOfRows(json.data);
  if (json.mathjs !== "SparseMatrix")
    throw invalidInput("SparseMatrix.from takes a matrix of mathjs or ml-sparse-matrix, or an array of rows.");
  return { size: squareSize(json.size), columnStarts: json.ptr, rows: json.index, values: json.values };
}
