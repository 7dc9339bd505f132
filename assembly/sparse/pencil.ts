// The two matrices of an eigenproblem K x = λ M x.
import { combine } from "../dense/vector";
import { accumulate, Doubles, Ints, rewind } from "../memory/arrays";
import { outputDoubles, outputInts } from "../memory/scratch";
import { BlockMatrix } from "./matrix";

/** Merges one row of each into `columns` and `values`, or only counts if there are none. Returns where the row ends. */
function mergeRow(
  a: BlockMatrix,
  beta: f64,
  b: BlockMatrix,
  row: i32,
  to: i32,
  columns: Ints | null,
  values: Doubles | null,
): i32 {
  const area = a.block * a.block;
  const aEnd = a.starts[row + 1];
  const bEnd = b.starts[row + 1];
  for (let e = a.starts[row], f = b.starts[row]; e < aEnd || f < bEnd; to++) {
    const inA = e < aEnd && (f == bEnd || a.columns[e] <= b.columns[f]);
    const inB = f < bEnd && (e == aEnd || b.columns[f] <= a.columns[e]);
    if (columns && values) {
      const sum = values.from(to * area);
      columns[to] = inA ? a.columns[e] : b.columns[f];
      if (inA) sum.copyFrom(a.blockAt(e), area);
      else sum.clear(area);
      if (inB) combine(area, beta, b.blockAt(f), 1, sum, sum);
    }
    e += <i32>inA;
    f += <i32>inB;
  }
  return to;
}

/** Outputs A + βB on the union of their patterns, whatever β is. */
export function shiftMatrix(a: BlockMatrix, beta: f64, b: BlockMatrix): void {
  const starts = outputInts(a.rows + 1);
  starts[0] = 0;
  for (let row = 0; row < a.rows; row++) starts[row + 1] = mergeRow(a, beta, b, row, starts[row], null, null);
  const columns = outputInts(starts[a.rows]);
  const values = outputDoubles(starts[a.rows] * a.block * a.block);
  for (let row = 0; row < a.rows; row++) mergeRow(a, beta, b, row, starts[row], columns, values);
}

/** Appends the nonzeros of a block row and their mirror images at the `cursors`, or only moves those on. */
function spreadRow(
  lower: BlockMatrix,
  row: i32,
  copies: i32,
  dropped: Ints,
  cursors: Ints,
  columns: Ints | null,
  values: Doubles | null,
): void {
  const size = lower.block;
  for (let k = 0, unknown = row * size * copies; k < size * copies; k++, unknown++) {
    const i = k / copies;
    const copy = k % copies;
    if (dropped[unknown]) continue;
    for (let e = lower.starts[row], end = lower.starts[row + 1]; e < end; e++) {
      const block = lower.blockAt(e);
      for (
        let j = 0, column = lower.columns[e] * size * copies + copy;
        j < size && column <= unknown;
        j++, column += copies
      ) {
        const value = block[i + j * size];
        if (value == 0 || dropped[column]) continue;
        const own = cursors[unknown];
        cursors[unknown] = own + 1;
        const mirror = column < unknown ? cursors[column] : own;
        cursors[column] = mirror + 1;
        if (columns && values) {
          columns[own] = column;
          columns[mirror] = unknown;
          values[own] = value;
          values[mirror] = value;
        }
      }
    }
  }
}

/**
 * Outputs the nonzeros of A ⊗ I as plain CSR, for a symmetric A and an identity of size `copies`. The rows and columns
 * that are `dropped` stay empty.
 */
export function symmetricNonzeros(lower: BlockMatrix, copies: i32, dropped: Ints): void {
  const size = lower.rows * lower.block * copies;
  const starts = outputInts(size + 1);
  starts.clear(size + 1);
  for (let row = 0; row < lower.rows; row++) spreadRow(lower, row, copies, dropped, starts.from(1), null, null);
  const count = accumulate(starts, size);
  const columns = outputInts(count);
  const values = outputDoubles(count);
  for (let row = 0; row < lower.rows; row++) spreadRow(lower, row, copies, dropped, starts, columns, values);
  rewind(starts, size);
}

function scramble(bits: u32): u32 {
  bits = (bits ^ (bits >> 16)) * 0x45d9f3b;
  bits = (bits ^ (bits >> 16)) * 0x45d9f3b;
  return bits ^ (bits >> 16);
}

/** Rows of `width` numbers within ±sizes[i]. They depend on the seed and on each row's label, and not on its place. */
export function labelledNoise(rows: i32, labels: Ints, sizes: Doubles, width: i32, seed: i32, x: Doubles): void {
  for (let i = 0; i < rows; i++) {
    const label = scramble(labels[i] + 1);
    for (let j = 0; j < width; j++)
      x[i * width + j] = (sizes[i] * <f64>(<i32>scramble(label + 0x9e3779b9 * (seed + j)))) / 2147483648.0;
  }
}
