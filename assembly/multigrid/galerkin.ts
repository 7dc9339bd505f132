// The coarse matrix PᵀAP: each shard computes its term, deals the entries out, and sums those that it is dealt.
import { listByLabel } from "../graph/incidence";
import { accumulate, Doubles, Ints } from "../memory/arrays";
import {
  outputCopy,
  outputDoubles,
  outputInts,
  scratchInts,
  scratchMark,
  scratchRelease,
  unsetInts,
  zeroInts,
} from "../memory/scratch";
import { sortDistinct } from "../memory/sort";
import { BlockMatrix } from "../sparse/matrix";
import { Blocks, multiplyBlocks, transposeBlocks, WHOLE } from "./blocks";

/** Adds a row-major block, or with `flip` its transpose, to a column-major one. */
function addBlock(size: i32, source: Doubles, flip: bool, target: Doubles): void {
  const down = flip ? 1 : size;
  const across = flip ? size : 1;
  for (let j = 0; j < size; j++) for (let i = 0; i < size; i++) target[i + j * size] += source[i * down + j * across];
}

/** Moves the blocks of one column that lie above the diagonal onto their mirror images, where those exist. */
function foldColumn(term: Blocks, column: i32, entries: Ints, count: i32, rows: Ints, slots: Ints): void {
  const first = term.starts[column];
  for (let e = first; e < term.starts[column + 1]; e++) slots[term.columns[e]] = e;
  for (let k = 0; k < count && rows[entries[k]] < column; k++) {
    const e = entries[k];
    if (slots[rows[e]] < first) continue;
    if (term.width == 1) term.values[slots[rows[e]]] += term.values[e];
    else addBlock(term.width, term.blockAt(e), false, term.blockAt(slots[rows[e]]));
    term.columns[e] = -1;
  }
}

/** Nearly halves the blocks of M, and keeps M + Mᵀ as it is. */
function fold(term: Blocks): void {
  const count = term.starts[term.rows];
  const area = term.width * term.width;
  const rows = scratchInts(count);
  const columnStarts = zeroInts(term.rows + 1);
  const entries = scratchInts(count);
  const slots = unsetInts(term.rows);
  for (let row = 0; row < term.rows; row++)
    rows.from(term.starts[row]).fill(row, term.starts[row + 1] - term.starts[row]);
  listByLabel(count, term.columns, term.rows, columnStarts, entries);
  for (let j = 0; j < term.rows; j++)
    foldColumn(term, j, entries.from(columnStarts[j]), columnStarts[j + 1] - columnStarts[j], rows, slots);
  term.starts.clear(term.rows + 1);
  for (let e = 0, kept = 0; e < count; e++) {
    if (term.columns[e] < 0) continue;
    term.starts[rows[e] + 1]++;
    term.columns[kept] = term.columns[e];
    if (area == 1) term.values[kept++] = term.values[e];
    else term.blockAt(kept++).copyFrom(term.blockAt(e), area);
  }
  accumulate(term.starts, term.rows);
}

/**
 * Outputs the term M of one shard. The coarse matrix is ΣM; or Σ(M + Mᵀ) if A is `symmetric` and given by its lower
 * triangle, which halves the work.
 */
export function galerkinTerm(a: BlockMatrix, owned: i32, symmetric: bool, p: Blocks, columnCount: i32): void {
  const mark = scratchMark();
  const rows = symmetric ? a.rows : owned;
  const product = multiplyBlocks(Blocks.leftFactor(a, rows), p, columnCount, symmetric ? owned : WHOLE);
  const term = multiplyBlocks(transposeBlocks(p, rows, columnCount), product, columnCount, WHOLE);
  if (symmetric) fold(term);
  term.output();
  scratchRelease(mark);
}

/**
 * Renumbers indices below `total`: those from `first` to `end` count from 0, and the others follow in their order.
 * Outputs those others.
 */
export function localizeIndices(count: i32, indices: Ints, total: i32, first: i32, end: i32): void {
  const mark = scratchMark();
  const places = unsetInts(total);
  const others = scratchInts(total);
  for (let k = 0; k < count; k++) places[indices[k]] = 0;
  let otherCount = 0;
  for (let i = 0; i < total; i++) {
    if (i >= first && i < end) places[i] = i - first;
    else if (places[i] == 0) {
      places[i] = end - first + otherCount;
      others[otherCount++] = i;
    }
  }
  for (let k = 0; k < count; k++) indices[k] = places[indices[k]];
  outputCopy(others, otherCount);
  scratchRelease(mark);
}

function chooseEntries(term: Blocks, row: i32, toGlobal: Ints, first: i32, span: u32, chosen: Ints, count: i32): i32 {
  const inside = <u32>(toGlobal[row] - first) < span;
  for (let e = term.starts[row], end = term.starts[row + 1]; e < end; e++) {
    chosen[2 * count] = row;
    chosen[2 * count + 1] = e;
    count += (<i32>inside) | (<i32>(<u32>(toGlobal[term.columns[e]] - first) < span));
  }
  return count;
}

/** Outputs the row and column, in turn, and the values of each block that has either from `first` to `end`. */
export function selectEntries(term: Blocks, toGlobal: Ints, first: i32, end: i32): void {
  const mark = scratchMark();
  const area = term.height * term.width;
  const chosen = scratchInts(2 * term.starts[term.rows] + 2);
  let count = 0;
  for (let row = 0; row < term.rows; row++)
    count = chooseEntries(term, row, toGlobal, first, end - first, chosen, count);
  const places = outputInts(2 * count);
  const values = outputDoubles(count * area);
  for (let k = 0; k < count; k++) {
    const e = chosen[2 * k + 1];
    places[2 * k] = toGlobal[chosen[2 * k]];
    places[2 * k + 1] = toGlobal[term.columns[e]];
    if (area == 1) values[k] = term.values[e];
    else values.from(k * area).copyFrom(term.blockAt(e), area);
  }
  scratchRelease(mark);
}

/** Lists the distinct columns of a row's entries, and notes in `slots` where each entry goes. */
function arrangeRow(
  row: i32,
  entries: Ints,
  count: i32,
  places: Ints,
  marks: Ints,
  columns: Ints,
  first: i32,
  slots: Ints,
): i32 {
  let end = first;
  columns[(marks[row] = end++)] = row;
  for (let k = 0; k < count; k++) {
    const column = places[2 * entries[k]] + places[2 * entries[k] + 1] - row;
    if (marks[column] < first) columns[(marks[column] = end++)] = column;
  }
  sortDistinct(columns.from(first), end - first);
  for (let e = first; e < end; e++) marks[columns[e]] = e;
  for (let k = 0; k < count; k++) slots[entries[k]] = marks[places[2 * entries[k]] + places[2 * entries[k] + 1] - row];
  return end;
}

/**
 * Outputs the `BlockMatrix` that is the sum M of `count` row-major blocks, or with `symmetric` the lower triangle of
 * M + Mᵀ. `places` has the row and column of each. A diagonal entry that stays zero becomes 1.
 */
export function sumEntries(rows: i32, size: i32, count: i32, places: Ints, blocks: Doubles, symmetric: bool): void {
  const mark = scratchMark();
  const area = size * size;
  const slots = scratchInts(count);
  for (let k = 0; k < count; k++) slots[k] = symmetric ? max(places[2 * k], places[2 * k + 1]) : places[2 * k];
  const entryStarts = zeroInts(rows + 1);
  const entries = scratchInts(count);
  listByLabel(count, slots, rows, entryStarts, entries);

  const starts = outputInts(rows + 1);
  const columns = scratchInts(count + rows);
  const marks = unsetInts(rows);
  const diagonals = scratchInts(rows);
  for (let row = 0; row < rows; row++) {
    const length = entryStarts[row + 1] - entryStarts[row];
    starts[row + 1] = arrangeRow(
      row,
      entries.from(entryStarts[row]),
      length,
      places,
      marks,
      columns,
      starts[row],
      slots,
    );
    diagonals[row] = marks[row];
  }
  outputCopy(columns, starts[rows]);
  const values = outputDoubles(starts[rows] * area);
  for (let k = 0; k < count; k++) {
    const difference = places[2 * k] - places[2 * k + 1];
    if (size == 1) {
      values[slots[k]] += blocks[k] * <f64>(1 + ((<i32>symmetric) & (<i32>(difference == 0))));
      continue;
    }
    if (!symmetric || difference >= 0) addBlock(size, blocks.from(k * area), false, values.from(slots[k] * area));
    if (symmetric && difference <= 0) addBlock(size, blocks.from(k * area), true, values.from(slots[k] * area));
  }
  for (let row = 0; row < rows; row++) {
    const block = values.from(diagonals[row] * area);
    for (let i = 0; i < area; i += size + 1) if (block[i] == 0) block[i] = 1;
  }
  scratchRelease(mark);
}
