import { Doubles, Ints, invertPermutation } from "../memory/arrays";
import { outputInts, outputRecord, scratchInts, scratchMark, scratchRelease } from "../memory/scratch";
import { sortDistinct } from "../memory/sort";
import { BlockMatrix } from "../sparse/matrix";
import { Analysis, PANEL_WIDTH, stripCount, triangleColumns } from "./analysis";
import { amalgamate, findSupernodes, Supernodes } from "./supernodes";
import { postorder } from "./tree";

const PADDING = 3;

/** costs ← (nonzeros of L, operations to compute it), before amalgamation adds zeros. */
function countCosts(found: Supernodes, costs: Doubles): void {
  costs.clear(2);
  for (let s = 0; s < found.count; s++) {
    const width = <f64>found.widths[s];
    const height = <f64>found.heights[s];
    costs[0] += width * (height + 0.5 * (width + 1));
    costs[1] += width * (height * height + height * width + (width * width) / 3);
  }
}

/** Appends the panels of the next `width` columns, whose rows, themselves included, start at `rowStart`. */
function appendPanels(analysis: Analysis, width: i32, height: i32, rowStart: i32, panelWidth: i32): f64 {
  const first = analysis.firstColumns[analysis.panelCount];
  for (let k = 0; k < width; k++) analysis.rows[rowStart + k] = first + k;
  analysis.rows.from(rowStart + width + height).fill(analysis.size, PADDING);
  let stored: f64 = 0;
  for (let done = 0; done < width; done += panelWidth) {
    const panel = analysis.panelCount++;
    const columns = min(panelWidth, width - done);
    analysis.firstColumns[panel + 1] = first + done + columns;
    analysis.rowStarts[panel] = rowStart + done + columns;
    analysis.rowEnds[panel] = rowStart + width + height;
    const stripColumns = triangleColumns(stripCount(columns)) + stripCount(analysis.height(panel)) * columns;
    analysis.valueStarts[panel + 1] = analysis.valueStarts[panel] + stripColumns;
    stored += 4 * <f64>stripColumns;
  }
  return stored;
}

/** Writes the positions of the unknowns below a supernode, in ascending order. */
function writeRows(found: Supernodes, supernode: i32, firstUnknowns: Ints, below: Ints): void {
  const block = found.matrix.block;
  const list = changetype<Ints>(found.lists[supernode]);
  const borderStart = found.rows * block;
  let length = 0;
  for (let k = 0; k < found.listLengths[supernode]; k++) {
    if (list[k] >= found.firsts[supernode + 1]) list[length++] = firstUnknowns[list[k]];
  }
  sortDistinct(list, length);
  for (let k = 0, count = 0; k < length; k++) {
    for (let i = 0; i < (list[k] < borderStart ? block : 1); i++) below[count++] = list[k] + i;
  }
}

/**
 * Outputs the `Analysis` of the leading `rows` block rows and columns of a symmetric pattern, followed by its arrays.
 * `order` permutes the first `eliminated` of those rows. The rest, and the `borderSize` columns of the scalar `border`,
 * stay uneliminated at the end. costs ← (nonzeros of L, operations, stored entries).
 */
export function analyze(
  matrix: BlockMatrix,
  rows: i32,
  eliminated: i32,
  order: Ints,
  border: BlockMatrix | null,
  borderSize: i32,
  costs: Doubles,
): Analysis {
  const mark = scratchMark();
  const block = matrix.block;
  const rowAt = scratchInts(rows);
  const positions = scratchInts(rows);
  const parents = scratchInts(eliminated);
  rowAt.copyFrom(order, eliminated);
  for (let row = eliminated; row < rows; row++) {
    rowAt[row] = row;
    positions[row] = row;
  }
  postorder(matrix, eliminated, rowAt, positions, parents);
  const found = findSupernodes(matrix, rows, eliminated, border, borderSize, rowAt, positions, parents);
  countCosts(found, costs);
  const tops = amalgamate(found, parents);

  // Panels hold whole blocks, and whole strips where that fits.
  const unit = 4 * block <= PANEL_WIDTH ? 4 * block : block;
  const panelWidth = PANEL_WIDTH - (PANEL_WIDTH % unit);
  const size = rows * block + borderSize;
  const trailing = size - eliminated * block;
  const cursors = scratchInts(found.count);
  let panelCount = (trailing + panelWidth - 1) / panelWidth;
  let rowCount = trailing + PADDING;
  for (let s = 0, column = 0; s < found.count; s++) {
    if (tops[s] != s) continue;
    cursors[s] = column;
    column += found.widths[s];
    panelCount += (found.widths[s] + panelWidth - 1) / panelWidth;
    rowCount += found.widths[s] + found.heights[s] + PADDING;
  }
  const firstUnknowns = scratchInts(rows + borderSize);
  for (let v = 0; v < eliminated; v++) {
    firstUnknowns[v] = cursors[tops[found.supernodeOf[v]]];
    cursors[tops[found.supernodeOf[v]]] += block;
  }
  for (let v = eliminated; v < rows + borderSize; v++) firstUnknowns[v] = min(v, rows) * block + max(0, v - rows);

  const analysis = outputRecord<Analysis>();
  analysis.size = size;
  analysis.matrixSize = rows * block;
  analysis.order = outputInts(size);
  analysis.positions = outputInts(size);
  analysis.firstColumns = outputInts(panelCount + 1);
  analysis.rowStarts = outputInts(panelCount);
  analysis.rowEnds = outputInts(panelCount);
  analysis.rows = outputInts(rowCount);
  analysis.valueStarts = outputInts(panelCount + 1);
  for (let v = 0; v < rows; v++) {
    for (let i = 0; i < block; i++) analysis.order[firstUnknowns[v] + i] = rowAt[v] * block + i;
  }
  for (let unknown = rows * block; unknown < size; unknown++) analysis.order[unknown] = unknown;
  invertPermutation(size, analysis.order, analysis.positions);

  let stored: f64 = 0;
  let rowStart = 0;
  for (let s = 0; s < found.count; s++) {
    if (tops[s] != s) continue;
    writeRows(found, s, firstUnknowns, analysis.rows.from(rowStart + found.widths[s]));
    stored += appendPanels(analysis, found.widths[s], found.heights[s], rowStart, panelWidth);
    rowStart += found.widths[s] + found.heights[s] + PADDING;
  }
  analysis.factoredPanels = analysis.panelCount;
  // Kernels work in whole tiles, and may touch one tile past the last panel.
  costs[2] = stored + appendPanels(analysis, trailing, 0, rowStart, panelWidth) + 16;
  scratchRelease(mark);
  return analysis;
}
