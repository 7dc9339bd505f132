// Block Gauss-Seidel on the lower triangle of a symmetric matrix. The first `owned` rows are relaxed; the rest are
// ghosts, which another shard relaxes at the same time.
//
// One pass over a row serves both triangles: it gathers from the earlier unknowns, and scatters its new value into
// their right-hand sides. Forward from x = 0 that leaves the residual in t; backward it is the adjoint sweep.
import { denseCholesky } from "../dense/cholesky";
import { solveTriangular } from "../dense/triangular";
import { Doubles, Pointer, Singles } from "../memory/arrays";
import { scratchDoubles, scratchMark, scratchRelease, zeroDoubles } from "../memory/scratch";
import { ROW_RUN } from "../runs";
import { loadLanes, loadPair, multiplyAdd, multiplySubtract, sumLanes } from "../simd";
import { applyBlock, gatherBlocks, scatterBlocks, WIDEST_BLOCK } from "../sparse/block-row";
import { BlockMatrix } from "../sparse/matrix";

const sum = changetype<Doubles>(memory.data(8 * (WIDEST_BLOCK + 1), 16));
const change = changetype<Doubles>(memory.data(8 * (WIDEST_BLOCK + 1), 16));

@unmanaged
export class Smoother {
  lower: BlockMatrix;
  /** @optional The rows before this one are left as they are. */
  first: i32;
  owned: i32;
  /** The inverse of each diagonal block. */
  inverses: Doubles;
  /** The relaxation factor of each row. */
  factors: Doubles;
  /** @optional The owned rows' values in single precision, which a sweep reads in place of the others. */
  singles: Singles;
}

function relaxScalars<T>(
  smoother: Smoother,
  values: Pointer<T>,
  row: i32,
  count: i32,
  step: i32,
  t: Doubles,
  x: Doubles,
): void {
  const starts = smoother.lower.starts;
  const columns = smoother.lower.columns;
  const inverses = smoother.inverses;
  const factors = smoother.factors;
  for (; count > 0; count--, row += step) {
    const first = starts[row];
    const end = starts[row + 1] - 1;
    // The nearest neighbour stays out of the pairs: it is the one that the next row waits for.
    const paired = first + (max(end - first - 1, 0) & ~1);
    let pairs = f64x2.splat(0);
    // Reading in the sweep's direction gives the prefetcher one unbroken stream.
    for (let e = step > 0 ? first : paired - 2, left = paired - first; left > 0; left -= 2, e += 2 * step) {
      pairs = multiplyAdd(loadPair<T>(values.at(e)), loadLanes(x.at(columns[e]), x.at(columns[e + 1])), pairs);
    }
    let rest = t[row] - sumLanes(pairs);
    for (let e = paired; e < end; e++) rest -= <f64>values[e] * x[columns[e]];
    const kept = 1 - factors[row];
    const value = kept * x[row] + factors[row] * inverses[row] * rest;
    x[row] = value;
    t[row] = kept * rest;
    for (let e = paired; e < end; e++) t[columns[e]] -= <f64>values[e] * value;
    const both = f64x2.splat(value);
    for (let e = first; e < paired; e += 2) {
      const low = t.at(columns[e]);
      const high = t.at(columns[e + 1]);
      const updated = multiplySubtract(loadPair<T>(values.at(e)), both, loadLanes(low, high));
      v128.store64_lane(low, updated, 0);
      v128.store64_lane(high, updated, 1);
    }
  }
}

function relaxBlockRow<T>(smoother: Smoother, values: Pointer<T>, row: i32, step: i32, t: Doubles, x: Doubles): void {
  const lower = smoother.lower;
  const size = lower.block;
  const first = lower.starts[row];
  const count = lower.starts[row + 1] - 1 - first;
  const factor = smoother.factors[row];
  const rest = t.from(row * size);
  const own = x.from(row * size);
  gatherBlocks<T>(size, values.from(first * size * size), lower.columns.from(first), count, step, x, sum);
  for (let i = 0; i < size; i++) change[i] = rest[i] - sum[i];
  applyBlock(size, smoother.inverses.from(row * size * size), change, sum);
  for (let i = 0; i < size; i++) {
    rest[i] = (1 - factor) * change[i];
    change[i] = -(own[i] += factor * (sum[i] - own[i]));
  }
  scatterBlocks<T>(size, values.from(first * size * size), lower.columns.from(first), count, change, t);
}

function sweep<T>(smoother: Smoother, values: Pointer<T>, backward: bool, t: Doubles, x: Doubles): void {
  const count = smoother.owned - smoother.first;
  const step = backward ? -1 : 1;
  const start = backward ? smoother.owned - 1 : smoother.first;
  if (smoother.lower.block > 1)
    for (let k = 0; k < count; k++) relaxBlockRow<T>(smoother, values, start + step * k, step, t, x);
  else
    for (let k = 0; k < count; k += ROW_RUN)
      relaxScalars<T>(smoother, values, start + step * k, min(ROW_RUN, count - k), step, t, x);
}

/** One sweep over the owned rows for the right-hand side t, which it spoils. */
export function relax(smoother: Smoother, backward: bool, t: Doubles, x: Doubles): void {
  if (smoother.singles.at(0)) sweep<f32>(smoother, smoother.singles, backward, t, x);
  else sweep<f64>(smoother, smoother.lower.values, backward, t, x);
}

/** By LDLᵀ, written out. */
function invertTriple(a: Doubles, inverse: Doubles): bool {
  const l10 = a[1] / a[0];
  const l20 = a[2] / a[0];
  const d1 = a[4] - l10 * a[1];
  const l21 = (a[5] - l20 * a[1]) / d1;
  const d2 = a[8] - l20 * a[2] - l21 * l21 * d1;
  const m20 = l21 * l10 - l20;
  inverse[8] = 1 / d2;
  inverse[5] = inverse[7] = -l21 / d2;
  inverse[2] = inverse[6] = m20 / d2;
  inverse[4] = 1 / d1 - l21 * inverse[5];
  inverse[1] = inverse[3] = m20 * inverse[5] - l10 / d1;
  inverse[0] = 1 / a[0] + (l10 * l10) / d1 + m20 * inverse[2];
  return a[0] > 0 && d1 > 0 && d2 > 0;
}

function invertBlock(size: i32, block: Doubles, inverse: Doubles, l: Doubles): bool {
  if (size == 1) return (inverse[0] = 1 / block[0]) > 0 && block[0] != 0;
  if (size == 3) return invertTriple(block, inverse);
  l.copyFrom(block, size * size);
  if (denseCholesky(size, l, size) >= 0) return false;
  for (let i = 0; i < size; i++) inverse[i * (size + 1)] = 1;
  solveTriangular(size, size, l, size, true, inverse, size);
  solveTriangular(size, size, l, size, false, inverse, size);
  return true;
}

/** Adds to each owned unknown the scaled magnitudes of its couplings to one ghost row. */
function addGhostCouplings(lower: BlockMatrix, row: i32, owned: i32, roots: Doubles, totals: Doubles): void {
  const size = lower.block;
  for (let e = lower.starts[row]; e < lower.starts[row + 1] && lower.columns[e] < owned; e++) {
    for (let j = 0, unknown = lower.columns[e] * size; j < size; j++, unknown++) {
      const column = lower.blockAt(e).from(j * size);
      for (let i = 0; i < size; i++) totals[unknown] += abs(column[i]) * roots[unknown] * roots[row * size + i];
    }
  }
}

/**
 * Fills in a zeroed smoother, given 1/√aᵢᵢ for all rows. Rows with strong ghost couplings are damped, which keeps the
 * sweeps convergent (Baker, Falgout, Kolev and Yang, SIAM J. Sci. Comput. 33, 2011).
 * Returns a row whose diagonal block is not positive definite, or −1.
 */
export function prepareSmoother(smoother: Smoother, roots: Doubles): i32 {
  const mark = scratchMark();
  const lower = smoother.lower;
  const size = lower.block;
  const totals = zeroDoubles(smoother.owned * size);
  const l = scratchDoubles(size * size);
  for (let row = smoother.owned; row < lower.rows; row++) addGhostCouplings(lower, row, smoother.owned, roots, totals);
  let failure = -1;
  for (let row = smoother.first; row < smoother.owned && failure < 0; row++) {
    let coupling: f64 = 0;
    for (let i = 0; i < size; i++) coupling += totals[row * size + i] / <f64>size;
    smoother.factors[row] = min(1, 1.8 / (1 + coupling));
    const diagonal = lower.blockAt(lower.starts[row + 1] - 1);
    if (!invertBlock(size, diagonal, smoother.inverses.from(row * size * size), l)) failure = row;
  }
  scratchRelease(mark);
  return failure;
}
