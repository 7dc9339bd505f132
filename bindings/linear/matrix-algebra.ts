// Operations on compressed rows, for building a system. They check nothing, and need no engine and so no set-up.
// A result's pattern depends only on the operands' patterns: an entry that cancels stays, as a zero.
import { invalidInput } from "../checks.js";
import { sortRange } from "./compress.js";
import type { Csr, Shape } from "./formats.js";

/** Compressed rows of any shape. `size` is the number of rows, and without `shape` the matrix is square. */
export interface CompressedRows extends Csr {
  readonly shape?: Shape;
}

export function columnCountOf({ size, shape }: CompressedRows): number {
  return shape ? shape[1] : size;
}

/** Room for rows whose lengths are in `rowStarts[1..]`, which become offsets. */
function withRowLengths(rowStarts: Int32Array, columnCount: number): Required<CompressedRows> {
  const size = rowStarts.length - 1;
  let total = 0;
  for (let i = 1; i <= size; i++) rowStarts[i] = total += rowStarts[i];
  if (total >= 2 ** 31)
    throw invalidInput(`The result would have ${total} entries, and a matrix holds fewer than 2³¹.`);
  return {
    size,
    shape: [size, columnCount],
    rowStarts,
    columns: new Int32Array(total),
    values: new Float64Array(total),
  };
}

/** Aᵀ. */
export function transposeOf(a: CompressedRows): Required<CompressedRows> {
  const { size, rowStarts, columns, values } = a;
  const lengths = new Int32Array(columnCountOf(a) + 1);
  for (let e = 0; e < columns.length; e++) lengths[columns[e] + 1]++;
  const result = withRowLengths(lengths, size);
  const cursors = result.rowStarts.slice();
  for (let i = 0; i < size; i++) {
    for (let e = rowStarts[i]; e < rowStarts[i + 1]; e++) {
      const to = cursors[columns[e]]++;
      result.columns[to] = i;
      result.values[to] = values[e];
    }
  }
  return result;
}

/** scale·A, which shares the pattern of A. */
export function scaledBy(a: CompressedRows, scale: number): Required<CompressedRows> {
  const { size, rowStarts, columns } = a;
  const values = new Float64Array(columns.length);
  for (let e = 0; e < values.length; e++) values[e] = scale * a.values[e] + 0;
  return { size, shape: [size, columnCountOf(a)], rowStarts, columns, values };
}

/** Merges a row of A and of scale·B into `sum`, if that is given. Returns the length of the merged row. */
function addRow(a: Csr, b: Csr, scale: number, row: number, sum?: Csr): number {
  const [endOfA, endOfB] = [a.rowStarts[row + 1], b.rowStarts[row + 1]];
  const first = sum ? sum.rowStarts[row] : 0;
  let to = first;
  for (let e = a.rowStarts[row], f = b.rowStarts[row]; e < endOfA || f < endOfB; to++) {
    const inA = f === endOfB || (e < endOfA && a.columns[e] <= b.columns[f]);
    const inB = e === endOfA || (f < endOfB && b.columns[f] <= a.columns[e]);
    if (sum) {
      sum.columns[to] = inA ? a.columns[e] : b.columns[f];
      sum.values[to] = (inA ? a.values[e] : 0) + (inB ? scale * b.values[f] : 0);
    }
    if (inA) e++;
    if (inB) f++;
  }
  return to - first;
}

/** A + scale·B. */
export function sumOf(a: CompressedRows, b: CompressedRows, scale = 1): Required<CompressedRows> {
  const lengths = new Int32Array(a.size + 1);
  for (let i = 0; i < a.size; i++) lengths[i + 1] = addRow(a, b, scale, i);
  const sum = withRowLengths(lengths, columnCountOf(a));
  for (let i = 0; i < a.size; i++) addRow(a, b, scale, i, sum);
  return sum;
}

/** `lastRows` has, for each column, the last row of the product that reached it. */
function productRowLength(a: Csr, b: Csr, row: number, lastRows: Int32Array): number {
  const { rowStarts, columns } = b;
  let length = 0;
  for (let e = a.rowStarts[row]; e < a.rowStarts[row + 1]; e++) {
    const k = a.columns[e];
    for (let f = rowStarts[k], end = rowStarts[k + 1]; f < end; f++) {
      if (lastRows[columns[f]] === row) continue;
      lastRows[columns[f]] = row;
      length++;
    }
  }
  return length;
}

/** `sums` is a dense row, which is zero before and after. */
function multiplyRow(a: Csr, b: Csr, row: number, lastRows: Int32Array, sums: Float64Array, product: Csr): void {
  const { rowStarts, columns, values } = b;
  const found = product.columns;
  const first = product.rowStarts[row];
  let to = first;
  for (let e = a.rowStarts[row]; e < a.rowStarts[row + 1]; e++) {
    const k = a.columns[e];
    const factor = a.values[e];
    for (let f = rowStarts[k], end = rowStarts[k + 1]; f < end; f++) {
      const column = columns[f];
      sums[column] += factor * values[f];
      if (lastRows[column] === row) continue;
      lastRows[column] = row;
      found[to++] = column;
    }
  }
  sortRange(found, first, to);
  for (let e = first; e < to; e++) {
    product.values[e] = sums[found[e]];
    sums[found[e]] = 0;
  }
}

/** A·B, a row at a time: one pass counts the entries and another computes them. */
export function productOf(a: CompressedRows, b: CompressedRows): Required<CompressedRows> {
  const columnCount = columnCountOf(b);
  const lastRows = new Int32Array(columnCount).fill(-1);
  const lengths = new Int32Array(a.size + 1);
  for (let i = 0; i < a.size; i++) lengths[i + 1] = productRowLength(a, b, i, lastRows);
  const product = withRowLengths(lengths, columnCount);
  const sums = new Float64Array(columnCount);
  lastRows.fill(-1);
  for (let i = 0; i < a.size; i++) multiplyRow(a, b, i, lastRows, sums, product);
  return product;
}

/** These rows of A, in this order. */
export function rowsOf(a: CompressedRows, rows: Int32Array): Required<CompressedRows> {
  const { rowStarts, columns, values } = a;
  const lengths = new Int32Array(rows.length + 1);
  for (let i = 0; i < rows.length; i++) lengths[i + 1] = rowStarts[rows[i] + 1] - rowStarts[rows[i]];
  const result = withRowLengths(lengths, columnCountOf(a));
  for (let i = 0, to = 0; i < rows.length; i++) {
    for (let e = rowStarts[rows[i]]; e < rowStarts[rows[i] + 1]; e++, to++) {
      result.columns[to] = columns[e];
      result.values[to] = values[e];
    }
  }
  return result;
}

/** Entry (i, j) is A[rows[i], columns[j]]. The lists may be in any order, and may repeat an index. */
export function submatrixOf(a: CompressedRows, rows: Int32Array, columns: Int32Array): Required<CompressedRows> {
  const lengths = new Int32Array(columns.length + 1).fill(1, 1);
  const selection = withRowLengths(lengths, columnCountOf(a));
  selection.columns.set(columns);
  selection.values.fill(1);
  return productOf(rowsOf(a, rows), transposeOf(selection));
}

export function diagonalOf(a: CompressedRows): Float64Array {
  const { size, rowStarts, columns, values } = a;
  const diagonal = new Float64Array(Math.min(size, columnCountOf(a)));
  for (let i = 0; i < diagonal.length; i++) {
    let [e, end] = [rowStarts[i], rowStarts[i + 1]];
    while (end - e > 1) {
      const middle = (e + end) >>> 1;
      if (columns[middle] <= i) e = middle;
      else end = middle;
    }
    if (e < end && columns[e] === i) diagonal[i] = values[e];
  }
  return diagonal;
}

/** A·x. */
export function multiplyVector({ size, rowStarts, columns, values }: Csr, x: Float64Array): Float64Array {
  const y = new Float64Array(size);
  for (let i = 0; i < size; i++) {
    let sum = 0;
    for (let e = rowStarts[i]; e < rowStarts[i + 1]; e++) sum += values[e] * x[columns[e]];
    y[i] = sum;
  }
  return y;
}
