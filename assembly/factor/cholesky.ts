// Left-looking supernodal Cholesky (Ng and Peyton, SIAM J. Sci. Comput. 14, 1993): each panel is assembled, updated by
// the earlier panels that reach it, and factored, while it is in cache.
import { columnBytes, subtractTilesOf } from "../dense/tile";
import { Doubles, Ints, Pointer, Singles } from "../memory/arrays";
import {
  outputCopy,
  scratchDoubles,
  scratchInts,
  scratchMark,
  scratchRecord,
  scratchRelease,
  unsetInts,
} from "../memory/scratch";
import { loadLanes } from "../simd";
import { BlockMatrix } from "../sparse/matrix";
import { Analysis, PANEL_WIDTH, stripCount, triangleStrip } from "./analysis";
import { equilibrate } from "./equilibrate";
import { factorPanel, flipColumns, Pivots } from "./panel";

/** A dense symmetric matrix to add: what is left of its unknowns, and of its packed lower triangle. */
@unmanaged
export class Update {
  next: Update | null;
  count: i32;
  unknowns: Ints;
  values: Doubles;
}

@unmanaged
export class Sweep {
  updates: Update | null;
  analysis: Analysis;
  values: usize;
  /** In single precision, what the row and the column at each position are multiplied by. */
  scales: Doubles;
  /** The panel being built, its first column, and the byte offset in it of each row that it has. */
  target: usize;
  firstColumn: i32;
  offsets: Ints;
  /** Per earlier panel: its first row not yet applied, and the next panel that waits for the same target. */
  cursors: Ints;
  nextWaiting: Ints;
  firstWaiting: Ints;
  panelOf: Ints;
  rowOffsets: Ints;
  columnOffsets: Ints;
  stripOffsets: Ints;
  packed: Doubles;
  spill: Doubles;
  pivots: Pivots;
  /** How many negative pivots precede each panel. */
  flippedBefore: Ints;
}

export function locateRows<T>(sweep: Sweep, panel: i32): void {
  const analysis = sweep.analysis;
  const offsets = sweep.offsets;
  const width = analysis.width(panel);
  const rows = analysis.rowsBelow(panel);
  const below = <i32>triangleStrip<T>(0, stripCount(width));
  for (let i = 0; i < width; i++)
    offsets[sweep.firstColumn + i] = <i32>triangleStrip<T>(0, i >> 2) + <i32>sizeof<T>() * (i & 3);
  for (let i = 0, height = analysis.height(panel); i < height; i++) {
    offsets[rows[i]] = below + <i32>sizeof<T>() * ((i & ~3) * width + (i & 3));
  }
}

function scaled<T>(sweep: Sweep, entry: f64, row: i32, column: i32): T {
  return <T>(sizeof<T>() == 4 ? entry * sweep.scales[row] * sweep.scales[column] : entry);
}

/** Copies the block column of the matrix at `position`, from its diagonal down, and its part of the border. */
function assembleColumns<T>(sweep: Sweep, matrix: BlockMatrix, border: BlockMatrix | null, position: i32): void {
  const analysis = sweep.analysis;
  const offsets = sweep.offsets;
  const block = matrix.block;
  const unknown = analysis.order[position];
  const row = unknown / block;
  const columns = sweep.target + <usize>(position - sweep.firstColumn) * columnBytes<T>();
  for (let e = matrix.starts[row], end = matrix.starts[row + 1]; e < end; e++) {
    const neighbour = matrix.columns[e] * block;
    if (neighbour >= analysis.matrixSize) break;
    const first = analysis.positions[neighbour];
    if (first < position) continue;
    const values = matrix.blockAt(e);
    for (let i = 0; i < block; i++) {
      const target = changetype<Pointer<T>>(columns + offsets[first + i]);
      for (let j = 0, count = first == position ? i + 1 : block; j < count; j++)
        target[4 * j] = scaled<T>(sweep, values[j + i * block], first + i, position + j);
    }
  }
  if (!border) return;
  for (let j = 0; j < block; j++) {
    for (let e = border.starts[unknown + j]; e < border.starts[unknown + j + 1]; e++) {
      const below = analysis.matrixSize + border.columns[e];
      changetype<Pointer<T>>(columns + offsets[below])[4 * j] = scaled<T>(sweep, border.values[e], below, position + j);
    }
  }
}

/** Adds the first column that is left of an update. */
function addUpdateColumn<T>(sweep: Sweep, update: Update): void {
  const positions = sweep.analysis.positions;
  const first = positions[update.unknowns[0]];
  const column = sweep.target + <usize>(first - sweep.firstColumn) * columnBytes<T>();
  for (let i = 0; i < update.count; i++) {
    const row = positions[update.unknowns[i]];
    changetype<Pointer<T>>(column + sweep.offsets[row])[0] += scaled<T>(sweep, update.values[i], row, first);
  }
  update.values = update.values.from(update.count--);
  update.unknowns = update.unknowns.from(1);
}

/** `packRows` in single precision: each new column takes its lanes from two neighbouring strips. */
function packSingleRows(source: usize, depth: i32, first: i32, count: i32, packed: usize): void {
  const bytes = <usize>depth * 16;
  const lanes = i8x16.add(
    i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15),
    i8x16.splat(<i8>(4 * (first & 3))),
  );
  const laterLanes = i8x16.sub(lanes, i8x16.splat(16));
  for (let i = 0; i < count; i += 4, packed += bytes) {
    const low = source + <usize>((first + i) >> 2) * bytes;
    const high = source + <usize>((first + min(i + 3, count - 1)) >> 2) * bytes;
    const keep = i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(count - i));
    for (let k: usize = 0; k < bytes; k += 16) {
      const column = v128.or(i8x16.swizzle(v128.load(low + k), lanes), i8x16.swizzle(v128.load(high + k), laterLanes));
      v128.store(packed + k, v128.and(keep, column));
    }
  }
}

/** Packs `count` rows of the strips at `source`, from row `first` on, into fresh strips padded with zeros. */
function packRows<T>(source: usize, depth: i32, first: i32, count: i32, packed: Doubles): void {
  if (sizeof<T>() == 4) return packSingleRows(source, depth, first, count, packed.at(0));
  const bytes = <usize>depth * columnBytes<T>();
  for (let i = 0; i < ((count + 3) & ~3); i += 2) {
    const lowRow = first + min(i, count - 1);
    const highRow = first + min(i + 1, count - 1);
    const low = source + <usize>(lowRow >> 2) * bytes + 8 * (lowRow & 3);
    const high = source + <usize>(highRow >> 2) * bytes + 8 * (highRow & 3);
    const keep = i64x2(-(<i64>(i < count)), -(<i64>(i + 1 < count)));
    const to = packed.at((i & ~3) * depth + (i & 3));
    for (let k: usize = 0; k < bytes; k += columnBytes<T>())
      v128.store(to + k, v128.and(keep, loadLanes(low + k, high + k)));
  }
}

/**
 * Applies a strip that reaches into the target's triangle, where only the entries up to the diagonal exist.
 * Its first row is number `row` among the rows that this update has for the target, and may be negative.
 */
function updateTriangle<T>(
  sweep: Sweep,
  strip: usize,
  depth: i32,
  row: i32,
  rows: Ints,
  height: i32,
  count: i32,
): void {
  const spill = changetype<Pointer<T>>(sweep.spill);
  const columnOffsets = sweep.columnOffsets;
  const tiles = stripCount(min(row + 4, count));
  for (let k = 0; k < 16 * tiles; k += 16 / <i32>sizeof<T>()) v128.store(spill.at(k), f64x2.splat(0));
  subtractTilesOf<T>(strip, sweep.packed.at(0), depth, tiles, spill.at(0), null, sweep.stripOffsets);
  for (let i = max(row, 0), end = min(row + 4, height); i < end; i++) {
    const target = sweep.target + sweep.offsets[rows[i]];
    const from = spill.from(i - row);
    for (let j = 0, columns = min(i + 1, count); j < columns; j++) {
      changetype<Pointer<T>>(target + columnOffsets[j])[0] += from[4 * j];
    }
  }
}

/** Queues a factored panel at the panel that holds its next row, if it has one. */
function waitForNext(sweep: Sweep, source: i32, cursor: i32): void {
  if (cursor == sweep.analysis.height(source)) return;
  const target = sweep.panelOf[sweep.analysis.rowsBelow(source)[cursor]];
  sweep.cursors[source] = cursor;
  sweep.nextWaiting[source] = sweep.firstWaiting[target];
  sweep.firstWaiting[target] = source;
}

/** target ← target − L(rows, source) S L(columns, source)ᵀ, for the target's columns up to `endColumn`. */
export function applyPanel<T>(sweep: Sweep, source: i32, endColumn: i32): void {
  const analysis = sweep.analysis;
  const offsets = sweep.offsets;
  const rowOffsets = sweep.rowOffsets;
  const depth = analysis.width(source);
  const first = sweep.cursors[source];
  const rows = analysis.rowsBelow(source).from(first);
  const height = analysis.height(source) - first;
  let count = 0;
  for (; rows[count] < endColumn; count++)
    sweep.columnOffsets[count] = (rows[count] - sweep.firstColumn) * <i32>columnBytes<T>();
  for (let j = count; j & 3; j++) sweep.columnOffsets[j] = 0;
  const below = triangleStrip<T>(analysis.panelAt<T>(sweep.values, source), stripCount(depth));
  packRows<T>(below, depth, first, count, sweep.packed);

  const stripBytes = <usize>depth * columnBytes<T>();
  const flipped = sweep.flippedBefore.from(source);
  for (let i = 0; i < count && flipped[0] < flipped[1]; i += 4)
    flipColumns<T>(
      sweep.packed.at(0) + <usize>(i >> 2) * stripBytes,
      analysis.firstColumns[source],
      sweep.pivots,
      flipped[0],
      flipped[1],
    );
  let strip = below + <usize>(first >> 2) * stripBytes;
  let row = -(first & 3);
  for (; row < count; row += 4, strip += stripBytes) updateTriangle<T>(sweep, strip, depth, row, rows, height, count);
  for (; row < height; row += 4, strip += stripBytes) {
    // The last strip's padding is zero, and is subtracted from the strip's first row.
    const padding = offsets[rows[row]];
    rowOffsets[0] = padding;
    rowOffsets[1] = select(offsets[rows[row + 1]], padding, row + 1 < height);
    rowOffsets[2] = select(offsets[rows[row + 2]], padding, row + 2 < height);
    rowOffsets[3] = select(offsets[rows[row + 3]], padding, row + 3 < height);
    subtractTilesOf<T>(
      strip,
      sweep.packed.at(0),
      depth,
      stripCount(count),
      sweep.target,
      rowOffsets,
      sweep.columnOffsets,
    );
  }
  waitForNext(sweep, source, first + count);
}

function buildPanel<T>(
  sweep: Sweep,
  panel: i32,
  matrix: BlockMatrix,
  border: BlockMatrix | null,
  original: Doubles,
): void {
  const analysis = sweep.analysis;
  const first = analysis.firstColumns[panel];
  const end = analysis.firstColumns[panel + 1];
  sweep.target = analysis.panelAt<T>(sweep.values, panel);
  sweep.firstColumn = first;
  memory.fill(sweep.target, 0, analysis.panelAt<T>(sweep.values, panel + 1) - sweep.target);
  locateRows<T>(sweep, panel);
  for (let j = first; j < min(end, analysis.matrixSize); j += matrix.block)
    assembleColumns<T>(sweep, matrix, border, j);
  for (let j = 0; j < end - first; j++)
    original[j] = <f64>load<T>(sweep.target + sweep.offsets[first + j] + columnBytes<T>() * j);
  for (let update = sweep.updates; update;) {
    while (update.count > 0 && analysis.positions[update.unknowns[0]] < end) addUpdateColumn<T>(sweep, update);
    update = update.next;
  }
  for (let source = sweep.firstWaiting[panel]; source >= 0;) {
    const next = sweep.nextWaiting[source];
    applyPanel<T>(sweep, source, end);
    source = next;
  }
}

/** In scratch. */
export function newSweep<T>(analysis: Analysis, tolerance: f64, signed: bool): Sweep {
  const sweep = scratchRecord<Sweep>();
  sweep.analysis = analysis;
  sweep.offsets = scratchInts(analysis.size + 1);
  sweep.cursors = scratchInts(analysis.panelCount);
  sweep.nextWaiting = scratchInts(analysis.panelCount);
  sweep.firstWaiting = unsetInts(analysis.panelCount);
  sweep.panelOf = scratchInts(analysis.size);
  sweep.rowOffsets = scratchInts(4);
  sweep.columnOffsets = scratchInts(PANEL_WIDTH);
  sweep.stripOffsets = scratchInts(PANEL_WIDTH);
  sweep.packed = scratchDoubles(PANEL_WIDTH * PANEL_WIDTH);
  sweep.spill = scratchDoubles(4 * PANEL_WIDTH);
  for (let j = 0; j < PANEL_WIDTH; j++) sweep.stripOffsets[j] = j * <i32>columnBytes<T>();
  for (let p = 0; p < analysis.panelCount; p++) sweep.panelOf.from(analysis.firstColumns[p]).fill(p, analysis.width(p));
  const pivots = (sweep.pivots = scratchRecord<Pivots>());
  pivots.tolerance = tolerance;
  pivots.replaced = scratchInts(analysis.size);
  pivots.replacedCount = 0;
  pivots.negative = -1;
  pivots.signed = signed;
  pivots.flipped = scratchInts(signed ? analysis.size : 0);
  pivots.flippedCount = 0;
  pivots.spare = sweep.spill;
  sweep.flippedBefore = scratchInts(analysis.panelCount + 1);
  sweep.flippedBefore[0] = 0;
  return sweep;
}

function factor<T>(
  analysis: Analysis,
  matrix: BlockMatrix,
  border: BlockMatrix | null,
  updates: Update | null,
  eliminate: bool,
  tolerance: f64,
  signed: bool,
  values: usize,
  scales: Doubles,
): i32 {
  const mark = scratchMark();
  const sweep = newSweep<T>(analysis, tolerance, signed);
  sweep.updates = updates;
  sweep.values = values;
  sweep.scales = scales;
  const pivots = sweep.pivots;
  const original = scratchDoubles(PANEL_WIDTH);
  for (let panel = 0; panel < analysis.panelCount && !pivots.failed; panel++) {
    if (sizeof<T>() == 4 && pivots.replacedCount > 0) break;
    buildPanel<T>(sweep, panel, matrix, border, original);
    if (!eliminate || panel >= analysis.factoredPanels) continue;
    factorPanel<T>(sweep.target, analysis.width(panel), analysis.height(panel), sweep.firstColumn, original, pivots);
    sweep.flippedBefore[panel + 1] = pivots.flippedCount;
    waitForNext(sweep, panel, 0);
  }
  outputCopy(pivots.replaced, pivots.replacedCount);
  outputCopy(pivots.flipped, pivots.flippedCount);
  const negative = pivots.negative;
  scratchRelease(mark);
  return negative;
}

/**
 * Factors the bordered matrix of an analysis, plus `updates`, into `values`, and outputs the positions of the pivots that were at most
 * `tolerance` of their diagonal entry, and were replaced by it. Stops at a clearly negative pivot and returns its
 * position; else returns −1. A `signed` factorization takes such pivots, and stops at a zero one. The second output
 * has the positions of those that it took. Without `eliminate`, the matrix is only laid out in the panels.
 */
export function factorCholesky(
  analysis: Analysis,
  matrix: BlockMatrix,
  border: BlockMatrix | null,
  updates: Update | null,
  eliminate: bool,
  tolerance: f64,
  signed: bool,
  values: Doubles,
): i32 {
  return factor<f64>(analysis, matrix, border, updates, eliminate, tolerance, signed, values.at(0), values);
}

/**
 * The same in single precision, for a definite matrix. It factors SAS, where S is the diagonal of
 * `scales` by position, and stops at the first small pivot.
 */
export function factorSingleCholesky(
  analysis: Analysis,
  matrix: BlockMatrix,
  border: BlockMatrix | null,
  updates: Update | null,
  eliminate: bool,
  tolerance: f64,
  values: Singles,
  scales: Doubles,
): i32 {
  equilibrate(analysis, matrix, border, scales);
  return factor<f32>(analysis, matrix, border, updates, eliminate, tolerance, false, values.at(0), scales);
}
