// Kernels that build one matrix from another. Each outputs the starts, columns and values of its result.
import { accumulate, Doubles, Ints, rewind } from "../memory/arrays";
import {
  outputCopy,
  outputDoubles,
  outputInts,
  scratchInts,
  scratchMark,
  scratchRelease,
  unsetInts,
} from "../memory/scratch";
import { sortDistinct } from "../memory/sort";
import { BlockMatrix } from "./matrix";

export function transposeBlock(size: i32, from: Doubles, to: Doubles): void {
  for (let j = 0; j < size; j++) for (let i = 0; i < size; i++) to[j + i * size] = from[i + j * size];
}

/** Files the blocks of a row under their columns, but for the one in column `skipped`. */
function spreadRow(a: BlockMatrix, row: i32, skipped: i32, cursors: Ints, columns: Ints, values: Doubles): void {
  const size = a.block;
  for (let e = a.starts[row], end = a.starts[row + 1]; e < end; e++) {
    if (a.columns[e] == skipped) continue;
    const to = cursors[a.columns[e]]++;
    columns[to] = row;
    if (size == 1) values[to] = a.values[e];
    else transposeBlock(size, a.blockAt(e), values.from(to * size * size));
  }
}

export function countColumns(a: BlockMatrix, row: i32, skipped: i32, counts: Ints): void {
  const columns = a.columns;
  for (let e = a.starts[row], end = a.starts[row + 1]; e < end; e++) counts[columns[e]] += <i32>(columns[e] != skipped);
}

/** Aᵀ, for a matrix of `columnCount` block columns. The rows of A need not be sorted; those of the result are. */
export function transpose(a: BlockMatrix, columnCount: i32): void {
  const starts = outputInts(columnCount + 1);
  for (let row = 0; row < a.rows; row++) countColumns(a, row, -1, starts.from(1));
  const count = accumulate(starts, columnCount);
  const columns = outputInts(count);
  const values = outputDoubles(count * a.block * a.block);
  for (let row = 0; row < a.rows; row++) spreadRow(a, row, -1, starts, columns, values);
  rewind(starts, columnCount);
}

/** The whole of a symmetric matrix, from its lower block triangle. */
export function expandSymmetric(lower: BlockMatrix): void {
  const rows = lower.rows;
  const area = lower.block * lower.block;
  const starts = outputInts(rows + 1);
  for (let row = 0; row < rows; row++) {
    starts[row + 1] += lower.starts[row + 1] - lower.starts[row];
    countColumns(lower, row, row, starts.from(1));
  }
  const count = accumulate(starts, rows);
  const columns = outputInts(count);
  const values = outputDoubles(count * area);
  for (let row = 0; row < rows; row++) {
    const first = lower.starts[row];
    const length = lower.starts[row + 1] - first;
    columns.from(starts[row]).copyFrom(lower.columns.from(first), length);
    values.from(starts[row] * area).copyFrom(lower.blockAt(first), length * area);
    starts[row] += length;
    spreadRow(lower, row, row, starts, columns, values);
  }
  rewind(starts, rows);
}

function splitRow(a: BlockMatrix, row: i32, starts: Ints, columns: Ints, values: Doubles): void {
  const size = a.block;
  for (let i = 0; i < size; i++) {
    let to = starts[row * size + i];
    for (let e = a.starts[row], end = a.starts[row + 1]; e < end; e++) {
      for (let j = 0; j < size; j++, to++) {
        columns[to] = a.columns[e] * size + j;
        values[to] = a.blockAt(e)[i + j * size];
      }
    }
    starts[row * size + i + 1] = to;
  }
}

/** A with blocks of one entry. */
export function splitBlocks(a: BlockMatrix): void {
  const count = a.starts[a.rows] * a.block * a.block;
  const starts = outputInts(a.rows * a.block + 1);
  const columns = outputInts(count);
  const values = outputDoubles(count);
  for (let row = 0; row < a.rows; row++) splitRow(a, row, starts, columns, values);
}

function mergeRows(a: BlockMatrix, b: BlockMatrix, row: i32, merged: Ints): i32 {
  let count = 0;
  for (let e = a.starts[row], f = b.starts[row]; e < a.starts[row + 1] || f < b.starts[row + 1];) {
    const first = e < a.starts[row + 1] ? a.columns[e] : i32.MAX_VALUE;
    const second = f < b.starts[row + 1] ? b.columns[f] : i32.MAX_VALUE;
    merged[count++] = min(first, second);
    e += <i32>(first <= second);
    f += <i32>(second <= first);
  }
  return count;
}

/** The pattern of A + B, with no values. */
export function unitePatterns(a: BlockMatrix, b: BlockMatrix): void {
  const mark = scratchMark();
  const starts = outputInts(a.rows + 1);
  const merged = scratchInts(a.starts[a.rows] + b.starts[a.rows]);
  for (let row = 0; row < a.rows; row++) starts[row + 1] = starts[row] + mergeRows(a, b, row, merged.from(starts[row]));
  outputCopy(merged, starts[a.rows]);
  outputDoubles(0);
  scratchRelease(mark);
}

/** Appends to `list` the new block columns up to `last` that a row of A reaches, and notes their places in `slots`. */
function listColumns(
  a: BlockMatrix,
  row: i32,
  map: Ints,
  group: i32,
  last: i32,
  slots: Ints,
  list: Ints,
  first: i32,
  count: i32,
): i32 {
  for (let e = a.starts[row], end = a.starts[row + 1]; e < end; e++) {
    const mapped = map[a.columns[e]];
    if (mapped < 0) continue;
    const column = group == 1 ? mapped : mapped / group;
    if (column > last || slots[column] >= first) continue;
    slots[column] = count;
    list[count++] = column;
  }
  return count;
}

/** Adds a row of A into row `within` of the new blocks. */
function copyRow(
  a: BlockMatrix,
  row: i32,
  within: i32,
  map: Ints,
  group: i32,
  last: i32,
  slots: Ints,
  values: Doubles,
): void {
  const size = a.block;
  const wide = size * group;
  for (let e = a.starts[row], end = a.starts[row + 1]; e < end; e++) {
    const mapped = map[a.columns[e]];
    const column = group == 1 ? mapped : mapped / group;
    if (mapped < 0 || column > last) continue;
    const target = values.from((slots[column] * wide + (mapped - column * group) * size) * wide + within * size);
    const source = a.blockAt(e);
    if (size == 1) target[0] += source[0];
    else for (let j = 0; j < size; j++) for (let i = 0; i < size; i++) target[i + j * wide] += source[i + j * size];
  }
}

/**
 * The submatrix whose block row i is `rows[i]` of A (empty for −1), with block column j of A moved to `map[j]`, below
 * `columnCount`, or dropped for −1. Entries that meet are summed, and the rows of A need not be sorted.
 * Every `group` block rows and columns merge into one. With `lower`, blocks right of the diagonal are dropped.
 * A square result has its whole diagonal in the pattern.
 */
export function extract(
  a: BlockMatrix,
  rowCount: i32,
  rows: Ints,
  columnCount: i32,
  map: Ints,
  group: i32,
  lower: bool,
): void {
  const mark = scratchMark();
  const count = rowCount / group;
  let most = count;
  for (let i = 0; i < rowCount; i++) if (rows[i] >= 0) most += a.starts[rows[i] + 1] - a.starts[rows[i]];
  const list = scratchInts(most);
  const slots = unsetInts(columnCount / group);
  const starts = outputInts(count + 1);
  for (let i = 0; i < count; i++) {
    let end = starts[i];
    if (rowCount == columnCount) list[(slots[i] = end++)] = i;
    for (let k = i * group; k < (i + 1) * group; k++) {
      if (rows[k] >= 0) end = listColumns(a, rows[k], map, group, lower ? i : columnCount, slots, list, starts[i], end);
    }
    sortDistinct(list.from(starts[i]), end - starts[i]);
    starts[i + 1] = end;
  }
  outputCopy(list, starts[count]);
  const values = outputDoubles(starts[count] * a.block * a.block * group * group);
  for (let i = 0; i < count; i++) {
    for (let e = starts[i]; e < starts[i + 1]; e++) slots[list[e]] = e;
    for (let k = 0; k < group; k++) {
      const row = rows[i * group + k];
      if (row >= 0) copyRow(a, row, k, map, group, lower ? i : columnCount, slots, values);
    }
  }
  scratchRelease(mark);
}
