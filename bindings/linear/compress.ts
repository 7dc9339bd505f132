// From triplets to compressed rows, with no working copy of the entries: large arrays are slow to touch.
import type { Csr, Shape } from "./formats.js";

/** Lists longer than this are sorted by the host. */
const SHORT_ROW = 40;

function ascends(columns: Int32Array, first: number, end: number): boolean {
  for (let e = first + 1; e < end; e++) if (columns[e] <= columns[e - 1]) return false;
  return true;
}

export function isSorted(starts: Int32Array, columns: Int32Array): boolean {
  for (let i = 0; i + 1 < starts.length; i++) if (!ascends(columns, starts[i], starts[i + 1])) return false;
  return true;
}

export function sortRange(list: Int32Array, first: number, end: number): void {
  if (end - first > SHORT_ROW) return void list.subarray(first, end).sort();
  for (let e = first + 1; e < end; e++) {
    const item = list[e];
    let k = e;
    for (; k > first && list[k - 1] > item; k--) list[k] = list[k - 1];
    list[k] = item;
  }
}

/** Each row keeps its entries in their order. */
function groupByRow(size: number, rows: Int32Array, given: Int32Array, entries: Float64Array, mirror: boolean): Csr {
  const cursors = new Int32Array(size + 2);
  for (let e = 0; e < rows.length; e++) {
    cursors[rows[e] + 2]++;
    if (mirror && rows[e] !== given[e]) cursors[given[e] + 2]++;
  }
  for (let i = 1; i <= size; i++) cursors[i + 1] += cursors[i];
  const columns = new Int32Array(cursors[size + 1]);
  const values = new Float64Array(columns.length);
  for (let e = 0; e < rows.length; e++) {
    const to = cursors[rows[e] + 1]++;
    columns[to] = given[e];
    // Adding 0 turns −0 into 0.
    values[to] = entries[e] + 0;
    if (!mirror || rows[e] === given[e]) continue;
    const mirrored = cursors[given[e] + 1]++;
    columns[mirrored] = rows[e];
    values[mirrored] = values[to];
  }
  return { size, rowStarts: cursors.slice(0, -1), columns, values };
}

/** Sorts each row and sums its duplicates, in place. */
function mergeRows({ size, rowStarts, columns, values }: Csr, columnCount: number): Csr {
  const sums = new Float64Array(columnCount);
  const lastRows = new Int32Array(columnCount).fill(-1);
  let used = 0;
  const mergeRow = (row: number, first: number, end: number): void => {
    const start = used;
    for (let e = first; e < end; e++) {
      const column = columns[e];
      if (lastRows[column] === row) sums[column] += values[e];
      else {
        lastRows[column] = row;
        sums[column] = values[e];
        columns[used++] = column;
      }
    }
    if (!ascends(columns, start, used)) sortRange(columns, start, used);
    for (let e = start; e < used; e++) values[e] = sums[columns[e]];
  };
  for (let row = 0, first = 0; row < size; row++) {
    mergeRow(row, first, (first = rowStarts[row + 1]));
    rowStarts[row + 1] = used;
  }
  const whole = used === columns.length;
  return {
    size,
    rowStarts,
    columns: whole ? columns : columns.slice(0, used),
    values: whole ? values : values.slice(0, used),
  };
}

/** With `mirror`, each entry off the diagonal stands for its transpose too. */
export function compress(
  [size, columnCount]: Shape,
  rows: Int32Array,
  columns: Int32Array,
  values: Float64Array,
  mirror = false,
): Csr {
  const grouped = groupByRow(size, rows, columns, values, mirror);
  return isSorted(grouped.rowStarts, grouped.columns) ? grouped : mergeRows(grouped, columnCount);
}
