// The steps of a right-looking Cholesky factorization whose panels lie on several ranks. Entries are passed as words,
// and are in single precision or in double.
import { Doubles, Ints } from "../memory/arrays";
import { outputCopy, scratchMark, scratchRelease } from "../memory/scratch";
import { Analysis } from "./analysis";
import { applyPanel, locateRows, newSweep } from "./cholesky";
import { factorPanel } from "./panel";

/**
 * Factors a panel that has had all its updates, and outputs the positions of its negative pivots. `original` has its
 * diagonal before any. False if a pivot was at most `tolerance` of that, or in single precision negative.
 */
export function factorSharedPanel(
  analysis: Analysis,
  single: bool,
  panel: i32,
  entries: Ints,
  original: Doubles,
  tolerance: f64,
): bool {
  const mark = scratchMark();
  const pivots = newSweep<f64>(analysis, tolerance, !single).pivots;
  const first = analysis.firstColumns[panel];
  const width = analysis.width(panel);
  if (single) factorPanel<f32>(entries.at(0), width, analysis.height(panel), first, original, pivots);
  else factorPanel<f64>(entries.at(0), width, analysis.height(panel), first, original, pivots);
  outputCopy(pivots.flipped, pivots.flippedCount);
  const sound = pivots.replacedCount == 0;
  scratchRelease(mark);
  return sound;
}

function update<T>(
  analysis: Analysis,
  target: i32,
  entries: usize,
  source: i32,
  factored: usize,
  flippedCount: i32,
  flipped: Ints,
): void {
  const rows = analysis.rowsBelow(source);
  const end = analysis.firstColumns[target + 1];
  let cursor = 0;
  while (rows[cursor] < analysis.firstColumns[target]) cursor++;
  if (rows[cursor] >= end) return;
  const sweep = newSweep<T>(analysis, 0, false);
  sweep.target = entries;
  sweep.firstColumn = analysis.firstColumns[target];
  sweep.values = factored - analysis.panelAt<T>(0, source);
  sweep.cursors[source] = cursor;
  sweep.pivots.flipped = flipped;
  sweep.flippedBefore[source] = 0;
  sweep.flippedBefore[source + 1] = flippedCount;
  locateRows<T>(sweep, target);
  applyPanel<T>(sweep, source, end);
}

/** Applies the earlier panel `source`, with its negative pivots at `flipped`, to the `entries` of the panel `target`. */
export function updateSharedPanel(
  analysis: Analysis,
  single: bool,
  target: i32,
  entries: Ints,
  source: i32,
  factored: Ints,
  flippedCount: i32,
  flipped: Ints,
): void {
  const mark = scratchMark();
  if (single) update<f32>(analysis, target, entries.at(0), source, factored.at(0), flippedCount, flipped);
  else update<f64>(analysis, target, entries.at(0), source, factored.at(0), flippedCount, flipped);
  scratchRelease(mark);
}
