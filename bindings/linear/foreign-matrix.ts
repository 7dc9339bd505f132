// Other libraries' matrices, recognized by their shape.
import { invalidInput } from "../checks.js";
import type { CscInput, Triplets } from "./formats.js";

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

function tripletsOfRows(lines: readonly ArrayLike<number>[]): Triplets {
  const [rows, columns, values]: number[][] = [[], [], []];
  const width = lines[0]?.length ?? lines.length;
  lines.forEach((line, i) => {
    if (line?.length !== width) throw invalidInput(`Row ${i} of the matrix must be an array of ${width} entries.`);
    for (let j = 0; j < line.length; j++) {
      if (line[j] === 0) continue;
      rows.push(i);
      columns.push(j);
      values.push(line[j]);
    }
  });
  return { shape: [lines.length, width], rows, columns, values };
}

export function entriesOf(matrix: ForeignMatrix): Triplets | CscInput {
  if (Array.isArray(matrix)) return tripletsOfRows(matrix);
  const ml = matrix as MlSparseMatrix | undefined;
  if (typeof ml?.getNonZeros === "function") {
    const { rows, columns, values } = ml.getNonZeros();
    return { shape: [ml.rows, ml.columns], rows, columns, values };
  }
  const json = ((matrix as Partial<MathjsMatrix> | undefined)?.toJSON?.() ?? {}) as Record<string, never>;
  if (json.mathjs === "DenseMatrix") return tripletsOfRows(json.data);
  if (json.mathjs !== "SparseMatrix")
    throw invalidInput("SparseMatrix.from takes a matrix of mathjs or ml-sparse-matrix, or an array of rows.");
  return { shape: json.size, columnStarts: json.ptr, rows: json.index, values: json.values };
}
