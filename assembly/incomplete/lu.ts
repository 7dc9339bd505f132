// Incomplete LU by rows, with levels of fill or a drop tolerance (Saad, Iterative Methods for Sparse Linear Systems,
// 2003, chapter 10). PAPᵀ ≈ D L U, where L and U have unit diagonals. Their entries are then free of the units of the
// equations, and are stored in single precision.
import { Doubles, Ints, invertPermutation, Singles } from "../memory/arrays";
import { scratchInts, scratchMark, scratchRecord, scratchRelease, unsetInts, zeroDoubles } from "../memory/scratch";
import { sortDistinct } from "../memory/sort";
import { ROW_RUN } from "../runs";
import { loadLanes, loadPair, multiplyAdd, sumLanes } from "../simd";
import { BlockMatrix } from "../sparse/matrix";

/** A pivot below this fraction of its row's largest entry is replaced by that entry. */
const LEAST_PIVOT = 1e-10;

/** L fills the entries from the front and U from the back, so that both sweeps read them in ascending order. */
@unmanaged
export class IncompleteLu {
  size: i32;
  /** The unknown at each position. */
  order: Ints;
  /** Row i of L has the entries lowerStarts[i]..lowerStarts[i + 1], and that of U upperEnds[i + 1]..upperEnds[i]. */
  lowerStarts: Ints;
  upperEnds: Ints;
  columns: Ints;
  values: Singles;
  /** D⁻¹. */
  inverses: Doubles;
  work: Doubles;

  /** The entries from `e` to `end` times x. The arrays are arguments so that a loop loads them once. */
  @inline
  static product(columns: Ints, values: Singles, e: i32, end: i32, x: Doubles): f64 {
    let pairs = f64x2.splat(0);
    for (; e + 2 <= end; e += 2)
      pairs = multiplyAdd(loadPair<f32>(values.at(e)), loadLanes(x.at(columns[e]), x.at(columns[e + 1])), pairs);
    return e < end ? sumLanes(pairs) + <f64>values[e] * x[columns[e]] : sumLanes(pairs);
  }
}

/** The row that is being eliminated, spread out by position. */
@unmanaged
class WorkingRow {
  entries: Doubles;
  largest: f64;
  /** The positions left of the diagonal, ascending, and those right of it. */
  lower: Ints;
  lowerCount: i32;
  upper: Ints;
  upperCount: i32;
  /** The latest row that had each position, and its level of fill there. */
  marks: Ints;
  levels: Ints;
  /** The level of each entry of U. */
  storedLevels: Ints;
}

function loadRow(a: BlockMatrix, lu: IncompleteLu, positions: Ints, i: i32, row: WorkingRow): void {
  const entries = row.entries;
  const lower = row.lower;
  const upper = row.upper;
  const size = lu.size;
  const unknown = lu.order[i];
  let lowerCount = 0;
  let upperCount = 0;
  let largest: f64 = 0;
  entries[i] = 0;
  for (let e = a.starts[unknown], end = a.starts[unknown + 1]; e < end && a.columns[e] < size; e++) {
    const j = positions[a.columns[e]];
    const magnitude = abs((entries[j] = a.values[e]));
    if (magnitude > largest) largest = magnitude;
    lower[lowerCount] = upper[upperCount] = j;
    lowerCount += <i32>(j < i);
    upperCount += <i32>(j > i);
  }
  sortDistinct(lower, lowerCount);
  row.lowerCount = lowerCount;
  row.upperCount = upperCount;
  row.largest = largest;
}

/** Fill lands on positions that the row does not list, and that the next row to list them overwrites. */
function eliminateWithoutFill(lu: IncompleteLu, row: WorkingRow): void {
  const entries = row.entries;
  const columns = lu.columns;
  const values = lu.values;
  for (let k = 0; k < row.lowerCount; k++) {
    const pivot = row.lower[k];
    const factor = entries[pivot];
    for (let e = lu.upperEnds[pivot + 1], end = lu.upperEnds[pivot]; e < end; e++)
      entries[columns[e]] -= factor * <f64>values[e];
  }
}

function markOriginal(row: WorkingRow, i: i32, list: Ints, count: i32): void {
  for (let k = 0; k < count; k++) {
    row.marks[list[k]] = i;
    row.levels[list[k]] = 0;
  }
}

function addPosition(row: WorkingRow, i: i32, j: i32): void {
  if (j > i) row.upper[row.upperCount++] = j;
  else {
    let k = row.lowerCount++;
    for (; row.lower[k - 1] > j; k--) row.lower[k] = row.lower[k - 1];
    row.lower[k] = j;
  }
}

/** Removes the fill that is above the level or too small from a list, and returns its new length. */
function dropFill(row: WorkingRow, list: Ints, count: i32, level: i32, least: f64): i32 {
  let kept = 0;
  for (let k = 0; k < count; k++) if (isKept(row, list[k], level, least)) list[kept++] = list[k];
  return kept;
}

function isKept(row: WorkingRow, j: i32, level: i32, least: f64): bool {
  return row.levels[j] == 0 || (row.levels[j] <= level && abs(row.entries[j]) > least);
}

function eliminateWithFill(lu: IncompleteLu, row: WorkingRow, i: i32, level: i32, dropTolerance: f64): void {
  const entries = row.entries;
  const levels = row.levels;
  const least = dropTolerance * row.largest;
  markOriginal(row, i, row.lower, row.lowerCount);
  markOriginal(row, i, row.upper, row.upperCount);
  row.marks[i] = i;
  for (let k = 0; k < row.lowerCount; k++) {
    const pivot = row.lower[k];
    if (!isKept(row, pivot, level, least)) continue;
    const factor = entries[pivot];
    for (let e = lu.upperEnds[pivot + 1], end = lu.upperEnds[pivot]; e < end; e++) {
      const j = lu.columns[e];
      const own = min(levels[pivot] + row.storedLevels[e] + 1, lu.size);
      if (row.marks[j] != i) {
        row.marks[j] = i;
        entries[j] = 0;
        levels[j] = own;
        addPosition(row, i, j);
      } else levels[j] = min(levels[j], own);
      entries[j] -= factor * <f64>lu.values[e];
    }
  }
  row.lowerCount = dropFill(row, row.lower, row.lowerCount, level, least);
  row.upperCount = dropFill(row, row.upper, row.upperCount, level, least);
}

function storeEntries(lu: IncompleteLu, first: i32, list: Ints, count: i32, entries: Doubles, inverse: f64): void {
  const columns = lu.columns.from(first);
  const values = lu.values.from(first);
  for (let k = 0; k < count; k++) values[k] = <f32>(entries[(columns[k] = list[k])] * inverse);
}

/** False if there is no room for the row. */
function storeRow(lu: IncompleteLu, row: WorkingRow, i: i32): bool {
  lu.lowerStarts[i + 1] = lu.lowerStarts[i] + row.lowerCount;
  lu.upperEnds[i + 1] = lu.upperEnds[i] - row.upperCount;
  if (lu.lowerStarts[i + 1] > lu.upperEnds[i + 1]) return false;
  const pivot = row.entries[i];
  const inverse = 1 / (abs(pivot) > LEAST_PIVOT * row.largest ? pivot : row.largest > 0 ? row.largest : 1);
  lu.inverses[i] = inverse;
  storeEntries(lu, lu.lowerStarts[i], row.lower, row.lowerCount, row.entries, inverse);
  storeEntries(lu, lu.upperEnds[i + 1], row.upper, row.upperCount, row.entries, inverse);
  return true;
}

/**
 * Factors the leading `lu.size` rows and columns of a scalar matrix, in `lu.order`. Fill is kept up to `level`, if it
 * exceeds `dropTolerance` times its row's largest entry. Returns false if that takes more than `room` entries.
 */
export function factorIncompleteLu(a: BlockMatrix, lu: IncompleteLu, room: i32, level: i32, dropTolerance: f64): bool {
  const mark = scratchMark();
  const size = lu.size;
  const positions = scratchInts(size);
  invertPermutation(size, lu.order, positions);
  const row = scratchRecord<WorkingRow>();
  row.entries = zeroDoubles(size);
  row.lower = scratchInts(size + 1);
  row.upper = scratchInts(size + 1);
  if (level > 0) {
    row.marks = unsetInts(size);
    row.levels = scratchInts(size);
    row.storedLevels = scratchInts(room);
  }
  lu.lowerStarts[0] = 0;
  lu.upperEnds[0] = room;
  let i = 0;
  for (; i < size; i++) {
    loadRow(a, lu, positions, i, row);
    if (level > 0) eliminateWithFill(lu, row, i, level, dropTolerance);
    else eliminateWithoutFill(lu, row);
    if (!storeRow(lu, row, i)) break;
    if (level == 0) continue;
    for (let k = 0; k < row.upperCount; k++) row.storedLevels[lu.upperEnds[i + 1] + k] = row.levels[row.upper[k]];
  }
  scratchRelease(mark);
  return i == size;
}

function forwardRows(lu: IncompleteLu, first: i32, end: i32, b: Doubles): void {
  const order = lu.order;
  const inverses = lu.inverses;
  const starts = lu.lowerStarts;
  const columns = lu.columns;
  const values = lu.values;
  const work = lu.work;
  for (let i = first; i < end; i++)
    work[i] = b[order[i]] * inverses[i] - IncompleteLu.product(columns, values, starts[i], starts[i + 1], work);
}

function backwardRows(lu: IncompleteLu, first: i32, end: i32, x: Doubles): void {
  const order = lu.order;
  const ends = lu.upperEnds;
  const columns = lu.columns;
  const values = lu.values;
  const work = lu.work;
  for (let i = end - 1; i >= first; i--)
    x[order[i]] = work[i] -= IncompleteLu.product(columns, values, ends[i + 1], ends[i], work);
}

/** x ← Pᵀ(DLU)⁻¹Pb; x may be b. */
export function solveIncompleteLu(lu: IncompleteLu, b: Doubles, x: Doubles): void {
  for (let i = 0; i < lu.size; i += ROW_RUN) forwardRows(lu, i, min(i + ROW_RUN, lu.size), b);
  for (let i = lu.size; i > 0; i -= ROW_RUN) backwardRows(lu, max(i - ROW_RUN, 0), i, x);
}

/** How many of the leading `size` block rows have neighbours among those, but none that comes earlier. */
export function countFrontStarts(a: BlockMatrix, size: i32): i32 {
  let count = 0;
  for (let row = 0; row < size; row++) {
    const first = a.starts[row];
    count += <i32>(a.starts[row + 1] > first + 1 && a.columns[first] == row && a.columns[first + 1] < size);
  }
  return count;
}
