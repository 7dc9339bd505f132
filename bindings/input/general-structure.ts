// What a matrix shows of itself that matters when it is not positive definite.
import { diagonalOf } from "../linear/matrix-algebra.js";
import type { Csr } from "../linear/sparse-matrix.js";
import { FIXED } from "./problem.js";

const SAMPLED_ROWS = 2000;

/** Rows from all over a matrix. */
function sampleRows(size: number): Int32Array {
  return new Int32Array(Math.min(size, SAMPLED_ROWS)).map((_, k) => Math.floor(((k * 0.618034) % 1) * size));
}

/** Whether some order of the unknowns makes the matrix triangular. The search ends at the first cycle. */
export function isTriangular({ size, rowStarts, columns, values }: Csr): boolean {
  const [UNSEEN, ON_PATH, DONE] = [0, 1, 2];
  const [states, cursors, path] = [new Uint8Array(size), rowStarts.slice(), new Int32Array(size)];
  for (let root = 0; root < size; root++) {
    if (states[root] !== UNSEEN) continue;
    states[(path[0] = root)] = ON_PATH;
    for (let depth = 0; depth >= 0;) {
      const row = path[depth];
      const e = cursors[row]++;
      if (e === rowStarts[row + 1]) states[path[depth--]] = DONE;
      else if (columns[e] === row || values[e] === 0 || states[columns[e]] === DONE) continue;
      else if (states[columns[e]] === ON_PATH) return false;
      else states[(path[++depth] = columns[e])] = ON_PATH;
    }
  }
  return true;
}

/** Means over a sample of the rows, of sums that are divided by the row's diagonal entry. */
export interface RowMeans {
  /** Of the magnitudes off the diagonal. Below 1, the diagonal dominates. */
  coupling: number;
  /** Of the entries off the diagonal that have its sign. A diffusion or an upwind scheme has next to none. */
  positive: number;
  /** Of all entries. It is 0 for a stiffness, and 1 or more for a mass. */
  sum: number;
}

/** Rows with nothing but a diagonal entry, or without one, are left out. */
export function rowMeans(matrix: Csr): RowMeans {
  const { rowStarts, values } = matrix;
  const diagonal = diagonalOf(matrix);
  let [count, magnitudes, sums] = [0, 0, 0];
  for (const row of sampleRows(matrix.size)) {
    let [magnitude, sum] = [0, 0];
    for (let e = rowStarts[row]; e < rowStarts[row + 1]; e++) {
      magnitude += Math.abs(values[e] / diagonal[row]);
      sum += values[e] / diagonal[row];
    }
    if (diagonal[row] === 0 || magnitude === 1) continue;
    count++;
    magnitudes += magnitude;
    sums += sum;
  }
  if (count === 0) return { coupling: 0, positive: 0, sum: 1 };
  return { coupling: magnitudes / count - 1, positive: (magnitudes + sums) / count / 2 - 1, sum: sums / count };
}

/** The two fields of a saddle point [A Bᵀ; B −C]. */
export interface SaddleFields {
  /** The sign of the diagonal of A. */
  sign: 1 | -1;
  /** The unknowns of A, and the free ones whose diagonal entry is zero or has the other sign. */
  primal: Int32Array;
  dual: Int32Array;
  /** How many of the latter are zero. */
  zeros: number;
}

/** Most unknowns are taken to be primal. A fixed one with the diagonal of a dual is in neither field. */
export function saddleFields(matrix: Csr, status: Uint8Array): SaddleFields {
  const diagonal = diagonalOf(matrix);
  let balance = 0;
  for (let i = 0; i < diagonal.length; i++) if (status[i] !== FIXED) balance += Math.sign(diagonal[i]);
  const sign = balance < 0 ? -1 : 1;
  const [primal, dual] = [new Int32Array(diagonal.length), new Int32Array(diagonal.length)];
  let [primals, duals, zeros] = [0, 0, 0];
  for (let i = 0; i < diagonal.length; i++) {
    if (sign * diagonal[i] > 0) primal[primals++] = i;
    else if (status[i] !== FIXED) {
      dual[duals++] = i;
      if (diagonal[i] === 0) zeros++;
    }
  }
  return { sign, primal: primal.subarray(0, primals), dual: dual.subarray(0, duals), zeros };
}

/** Substituting a row couples all its unknowns to each other. */
const LONGEST_TIE = 100;
/** Rows that share all their unknowns resolve into chains, which lengthen them. At most this fraction may. */
const MOST_CHAINED = 0.1;

/** Whether the duals are multipliers of short constraints that each have an unknown to themselves, as ties do and pressures do not. */
export function areTies({ size, rowStarts, columns, values }: Csr, { dual }: SaddleFields): boolean {
  const [isDual, uses] = [new Uint8Array(size), new Int32Array(size)];
  for (const row of dual) isDual[row] = 1;
  for (const row of dual) {
    let length = 0;
    for (let e = rowStarts[row]; e < rowStarts[row + 1]; e++) {
      if (values[e] === 0) continue;
      if (isDual[columns[e]] || ++length > LONGEST_TIE) return false;
      uses[columns[e]]++;
    }
  }
  const isChained = (row: number): boolean => {
    for (let e = rowStarts[row]; e < rowStarts[row + 1]; e++)
      if (values[e] !== 0 && uses[columns[e]] === 1) return false;
    return true;
  };
  return dual.filter(isChained).length <= MOST_CHAINED * dual.length;
}
