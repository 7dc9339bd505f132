// Tensor-product elements on batches of cells. A batch's values lie as [component][point][cell], with `width` cells, a
// multiple of 8, so that the vector lanes run across cells whatever the degree.
import { Doubles, Ints } from "../memory/arrays";
import { scratchDoubles, scratchMark, scratchRelease } from "../memory/scratch";
import { multiplyAdd } from "../simd";

@unmanaged
export class TensorSpace {
  width: i32;
  components: i32;
  /** The nodes of one cell, and those of all cells. */
  size: i32;
  nodes: Ints;
  /** Each cell's kind of T, which gives its own nodal values from its nodes'. Kind 0 is T = I. */
  kinds: Ints;
  /** The T of all kinds, one below the other, in compressed rows. */
  rowStarts: Ints;
  columns: Ints;
  entries: Doubles;
}

/** T·values or Tᵀ·values for one cell, in `spare` unless T = I. */
function transform(space: TensorSpace, cell: i32, transpose: bool, values: Doubles, spare: Doubles): Doubles {
  const size = space.size;
  const kind = space.kinds[cell];
  if (kind == 0) return values;
  spare.clear(size);
  const starts = space.rowStarts.from(kind * size);
  const columns = space.columns;
  const entries = space.entries;
  for (let row = 0; row < size; row++) {
    const end = starts[row + 1];
    let sum: f64 = 0;
    if (transpose) for (let e = starts[row]; e < end; e++) spare[columns[e]] += entries[e] * values[row];
    else for (let e = starts[row]; e < end; e++) sum += entries[e] * values[columns[e]];
    spare[row] += sum;
  }
  return spare;
}

/** batch ← scale·T·x on each of the cells. */
export function gatherCells(
  space: TensorSpace,
  count: i32,
  cells: Ints,
  scales: Doubles,
  x: Doubles,
  batch: Doubles,
): void {
  const mark = scratchMark();
  const size = space.size;
  const width = space.width;
  const components = space.components;
  const local = scratchDoubles(2 * size);
  for (let k = 0; k < count; k++) {
    const nodes = space.nodes.from(cells[k] * size);
    for (let c = 0; c < components; c++) {
      for (let a = 0; a < size; a++) local[a] = scales[k] * x[nodes[a] * components + c];
      const own = transform(space, cells[k], false, local, local.from(size));
      for (let a = 0; a < size; a++) batch[(c * size + a) * width + k] = own[a];
    }
  }
  scratchRelease(mark);
}

/** x ← x + scale·Tᵀ·batch from each of the cells. */
export function scatterCells(
  space: TensorSpace,
  count: i32,
  cells: Ints,
  scales: Doubles,
  batch: Doubles,
  x: Doubles,
): void {
  const mark = scratchMark();
  const size = space.size;
  const width = space.width;
  const components = space.components;
  const local = scratchDoubles(2 * size);
  for (let k = 0; k < count; k++) {
    const nodes = space.nodes.from(cells[k] * size);
    for (let c = 0; c < components; c++) {
      for (let a = 0; a < size; a++) local[a] = batch[(c * size + a) * width + k];
      const coefficients = transform(space, cells[k], true, local, local.from(size));
      for (let a = 0; a < size; a++) x[nodes[a] * components + c] += scales[k] * coefficients[a];
    }
  }
  scratchRelease(mark);
}

/**
 * target[o][r][i] ← α Σ_c matrix[r][c] source[o][c][i], plus its old value if `add`: a small matrix along one axis of a
 * batch. `inner`, the range of i, is a multiple of 8.
 */
export function contractAxis(
  outer: i32,
  rows: i32,
  columns: i32,
  inner: i32,
  alpha: f64,
  matrix: Doubles,
  source: Doubles,
  add: bool,
  target: Doubles,
): void {
  if (!add) target.clear(outer * rows * inner);
  for (let o = 0; o < outer; o++, source = source.from(columns * inner)) {
    for (let r = 0; r < rows; r++, target = target.from(inner)) {
      for (let i = 0; i < inner; i += 8) {
        const to = target.at(i);
        let s0 = v128.load(to);
        let s1 = v128.load(to, 16);
        let s2 = v128.load(to, 32);
        let s3 = v128.load(to, 48);
        for (let c = 0; c < columns; c++) {
          const entry = f64x2.splat(alpha * matrix[r * columns + c]);
          const from = source.at(c * inner + i);
          s0 = multiplyAdd(entry, v128.load(from), s0);
          s1 = multiplyAdd(entry, v128.load(from, 16), s1);
          s2 = multiplyAdd(entry, v128.load(from, 32), s2);
          s3 = multiplyAdd(entry, v128.load(from, 48), s3);
        }
        v128.store(to, s0);
        v128.store(to, s1, 16);
        v128.store(to, s2, 32);
        v128.store(to, s3, 48);
      }
    }
  }
}

/** sums[cell] ← Σ weights[point]·batch[component][point][cell]². */
export function sumSquares(
  width: i32,
  components: i32,
  points: i32,
  weights: Doubles,
  batch: Doubles,
  sums: Doubles,
): void {
  sums.clear(width);
  for (let row = 0; row < components * points; row++, batch = batch.from(width)) {
    const weight = f64x2.splat(weights[row % points]);
    for (let k = 0; k < width; k += 2) {
      const value = v128.load(batch.at(k));
      v128.store(sums.at(k), multiplyAdd(f64x2.mul(weight, value), value, v128.load(sums.at(k))));
    }
  }
}
