// The blocks of a saddle point, on the root.
import { assemblePiece, makePiece } from "../../distributed/piece.js";
import { FIXED, FREE, type Problem, summedMatrix } from "../../input/problem.js";
import { type SaddleFields, saddleFields } from "../../input/general-structure.js";
import { guessUnknownsPerNode } from "../../input/structure.js";
import { pick, sequence } from "../../linear/lists.js";
import { type CompressedRows, transposeOf } from "../../linear/matrix-algebra.js";
import type { Csr } from "../../linear/sparse-matrix.js";
import type { Arena } from "../../wasm/arena.js";

/** The matrix is sign·[A upper; lower corner], where A has a positive diagonal. */
export interface Split extends SaddleFields {
  matrix: Csr;
  /** The problem of A. */
  problem: Problem;
  upper: CompressedRows;
  lower: CompressedRows;
  /** The transpose of `lower`. */
  mirrored: CompressedRows;
  corner: CompressedRows;
}

const NEITHER = 2 ** 31 - 1;

/** The whole matrix of any problem. */
function matrixOf(arena: Arena, problem: Problem): Csr {
  const { source, size, block, symmetric } = problem;
  if (!("elements" in source)) return summedMatrix(problem);
  return arena.scoped((scratch) => {
    const stored = assemblePiece(scratch, makePiece(problem, sequence(size / block), source));
    const { starts, columns, values } = (symmetric ? stored.expandSymmetric(scratch) : stored).scalar(scratch).toData();
    return { size, rowStarts: starts, columns, values };
  });
}

/**
 * Some rows times `sign`, as their primal and their dual columns. `places` has k for the k-th primal unknown, and ~k for
 * the k-th dual one. A fixed unknown is coupled to none of the other field.
 */
function splitRows(
  { rowStarts, columns, values }: Csr,
  rows: Int32Array,
  places: Int32Array,
  status: Uint8Array,
  { sign, primal, dual }: SaddleFields,
): [CompressedRows, CompressedRows] {
  const size = rows.length;
  // Only the part that is written costs memory.
  const room = rows.reduce((sum, row) => sum + rowStarts[row + 1] - rowStarts[row], 0);
  const [leftStarts, leftColumns, leftValues] = [
    new Int32Array(size + 1),
    new Int32Array(room),
    new Float64Array(room),
  ];
  const [rightStarts, rightColumns, rightValues] = [
    new Int32Array(size + 1),
    new Int32Array(room),
    new Float64Array(room),
  ];
  const splitRow = (k: number): void => {
    const row = rows[k];
    const [isPrimal, isFixed] = [places[row] >= 0, status[row] === FIXED];
    let left = leftStarts[k];
    let right = rightStarts[k];
    for (let e = rowStarts[row], end = rowStarts[row + 1]; e < end; e++) {
      const place = places[columns[e]];
      if (place < 0) {
        if (isFixed) continue;
        rightColumns[right] = ~place;
        rightValues[right++] = sign * values[e];
      } else if (place !== NEITHER && (isPrimal || status[columns[e]] !== FIXED)) {
        leftColumns[left] = place;
        leftValues[left++] = sign * values[e];
      }
    }
    leftStarts[k + 1] = left;
    rightStarts[k + 1] = right;
  };
  for (let k = 0; k < size; k++) splitRow(k);
  const trimmed = (width: number, starts: Int32Array, own: Int32Array, entries: Float64Array): CompressedRows => ({
    size,
    shape: [size, width],
    rowStarts: starts,
    columns: own.subarray(0, starts[size]),
    values: entries.subarray(0, starts[size]),
  });
  return [
    trimmed(primal.length, leftStarts, leftColumns, leftValues),
    trimmed(dual.length, rightStarts, rightColumns, rightValues),
  ];
}

/** The problem of a bare matrix, whose nodes are guessed from its pattern. */
export function bareProblem(matrix: Csr, symmetric: boolean, status = new Uint8Array(matrix.size).fill(FREE)): Problem {
  const { size } = matrix;
  const block = guessUnknownsPerNode(matrix);
  return {
    size,
    symmetric,
    block,
    dimension: undefined,
    coordinates: undefined,
    source: { summands: [{ matrix, toGlobal: sequence(size) }] },
    status,
    modes: { components: block },
  };
}

export function splitSaddle(arena: Arena, whole: Problem): Split {
  const { status, symmetric, modes } = whole;
  const matrix = matrixOf(arena, whole);
  const fields = saddleFields(matrix, status);
  const { primal, dual } = fields;
  const places = new Int32Array(whole.size).fill(NEITHER);
  for (let k = 0; k < primal.length; k++) places[primal[k]] = k;
  for (let k = 0; k < dual.length; k++) places[dual[k]] = ~k;
  const [own, upper] = splitRows(matrix, primal, places, status, fields);
  const [lower, corner] = splitRows(matrix, dual, places, status, fields);
  const problem = bareProblem(
    own,
    symmetric,
    new Uint8Array(primal.length).map((_, k) => status[primal[k]]),
  );
  const vectors = ("vectors" in modes ? modes.vectors : [])
    .map((vector) => pick(vector, primal))
    .filter((vector) => vector.some((value) => value !== 0));
  if (vectors.length > 0) problem.modes = { vectors };
  return { ...fields, matrix: own, problem, upper, lower, mirrored: symmetric ? upper : transposeOf(lower), corner };
}
