// Triangular solves with a Cholesky factor stored in precision T; the arithmetic is always double.
// Vectors are in elimination order, with one spare entry at the end that padding rows may touch.
import { Doubles, Ints, Pointer, Singles } from "../memory/arrays";
import { loadLanes, loadPair, multiplyAdd, multiplySubtract, sumPairs } from "../simd";
import { Analysis, PANEL_WIDTH, stripCount, triangleColumns } from "./analysis";

/** One panel's part of the vector, padded with zeros to whole tiles. */
const own = changetype<Doubles>(memory.data(8 * (PANEL_WIDTH + 4), 16));

function takeOwn(x: Doubles, width: i32): void {
  v128.store(own.at(width - 1), f64x2.splat(0));
  v128.store(own.at(width + 1), f64x2.splat(0));
  v128.store(own.at(width + 2), f64x2.splat(0));
  for (let i = 0; i < width; i++) own[i] = x[i];
}

/** x[rows] ← x[rows] − S·own, for `count` rows in consecutive strips S of `width` columns. */
function subtractStrips<T>(strip: usize, width: i32, rows: Ints, count: i32, x: Doubles): void {
  const column = 4 * sizeof<T>();
  const end = own.at(width);
  for (let i = 0; i < count; i += 4, strip += <usize>width * column) {
    let upper = f64x2.splat(0);
    let lower = upper;
    let oddUpper = upper;
    let oddLower = upper;
    // An odd width reads one column too many, against a zero.
    for (let k = own.at(0), at = strip; k < end; k += 16, at += 2 * column) {
      const even = v128.load64_splat(k);
      const odd = v128.load64_splat(k, 8);
      upper = multiplyAdd(loadPair<T>(at), even, upper);
      lower = multiplyAdd(loadPair<T>(at + column / 2), even, lower);
      oddUpper = multiplyAdd(loadPair<T>(at + column), odd, oddUpper);
      oddLower = multiplyAdd(loadPair<T>(at + column + column / 2), odd, oddLower);
    }
    upper = f64x2.add(upper, oddUpper);
    lower = f64x2.add(lower, oddLower);
    x[rows[i]] -= f64x2.extract_lane(upper, 0);
    x[rows[i + 1]] -= f64x2.extract_lane(upper, 1);
    x[rows[i + 2]] -= f64x2.extract_lane(lower, 0);
    x[rows[i + 3]] -= f64x2.extract_lane(lower, 1);
  }
}

/** own ← own − Sᵀ·x[rows], for the same strips. */
function subtractTransposedStrips<T>(strip: usize, width: i32, rows: Ints, count: i32, x: Doubles): void {
  const column = 4 * sizeof<T>();
  const last = (width - 1) & ~1;
  // Panels come last to first here. Descending within them too gives the prefetcher one unbroken stream.
  for (let i = (count - 1) & ~3; i >= 0; i -= 4) {
    let at = strip + <usize>((i >> 2) * width + last) * column;
    const upper = loadLanes(x.at(rows[i]), x.at(rows[i + 1]));
    const lower = loadLanes(x.at(rows[i + 2]), x.at(rows[i + 3]));
    for (let k = own.at(last); k >= own.at(0); k -= 16, at -= 2 * column) {
      const even = multiplyAdd(loadPair<T>(at), upper, f64x2.mul(loadPair<T>(at + column / 2), lower));
      const odd = multiplyAdd(loadPair<T>(at + column), upper, f64x2.mul(loadPair<T>(at + column + column / 2), lower));
      v128.store(k, f64x2.sub(v128.load(k), sumPairs(even, odd)));
    }
  }
}

const FOUR_ROWS = changetype<Ints>(memory.data<i32>([0, 1, 2, 3]));

function forwardPanel<T>(analysis: Analysis, values: usize, panel: i32, x: Doubles): void {
  const width = analysis.width(panel);
  const entries = changetype<Pointer<T>>(analysis.panelAt<T>(values, panel));
  const part = x.from(analysis.firstColumns[panel]);
  takeOwn(part, width);
  for (let j = 0; j < width; j += 4) {
    const strip = entries.from(4 * triangleColumns(j >> 2));
    const y = own.from(j);
    if (j > 0) subtractStrips<T>(strip.at(0), j, FOUR_ROWS, 4, y);
    const l = strip.from(4 * j);
    const y0 = y[0] * <f64>l[0];
    const y1 = (y[1] - <f64>l[1] * y0) * <f64>l[5];
    let last = multiplySubtract(loadPair<T>(l.at(2)), f64x2.splat(y0), loadLanes(y.at(2), y.at(3)));
    last = multiplySubtract(loadPair<T>(l.at(6)), f64x2.splat(y1), last);
    y[0] = y0;
    y[1] = y1;
    y[2] = f64x2.extract_lane(last, 0) * <f64>l[10];
    y[3] = (f64x2.extract_lane(last, 1) - <f64>l[11] * y[2]) * <f64>l[15];
  }
  for (let i = 0; i < width; i++) part[i] = own[i];
  const below = entries.at(4 * triangleColumns(stripCount(width)));
  subtractStrips<T>(below, width, analysis.rowsBelow(panel), analysis.height(panel), x);
}

function backwardPanel<T>(analysis: Analysis, values: usize, panel: i32, x: Doubles): void {
  const width = analysis.width(panel);
  const entries = changetype<Pointer<T>>(analysis.panelAt<T>(values, panel));
  const part = x.from(analysis.firstColumns[panel]);
  takeOwn(part, width);
  const below = entries.at(4 * triangleColumns(stripCount(width)));
  subtractTransposedStrips<T>(below, width, analysis.rowsBelow(panel), analysis.height(panel), x);
  own[width] = 0;
  for (let j = (width - 1) & ~3; j >= 0; j -= 4) {
    const strip = entries.from(4 * triangleColumns(j >> 2));
    const y = own.from(j);
    const l = strip.from(4 * j);
    const y3 = y[3] * <f64>l[15];
    const y2 = (y[2] - <f64>l[11] * y3) * <f64>l[10];
    const y1 = (y[1] - <f64>l[7] * y3 - <f64>l[6] * y2) * <f64>l[5];
    y[0] = (y[0] - <f64>l[3] * y3 - <f64>l[2] * y2 - <f64>l[1] * y1) * <f64>l[0];
    y[1] = y1;
    y[2] = y2;
    y[3] = y3;
    if (j > 0) subtractTransposedStrips<T>(strip.at(0), j, FOUR_ROWS, 4, y);
  }
  for (let i = 0; i < width; i++) part[i] = own[i];
}

function sweep<T>(analysis: Analysis, values: usize, transpose: bool, x: Doubles): void {
  x[analysis.size] = 0;
  if (transpose) for (let p = analysis.factoredPanels - 1; p >= 0; p--) backwardPanel<T>(analysis, values, p, x);
  else for (let p = 0; p < analysis.factoredPanels; p++) forwardPanel<T>(analysis, values, p, x);
}

/** x ← L⁻¹x, or L⁻ᵀx if `transpose`, where L is the identity in the columns of the trailing unknowns. */
export function solveFactor(analysis: Analysis, values: Doubles, transpose: bool, x: Doubles): void {
  sweep<f64>(analysis, values.at(0), transpose, x);
}

export function solveSingleFactor(analysis: Analysis, values: Singles, transpose: bool, x: Doubles): void {
  sweep<f32>(analysis, values.at(0), transpose, x);
}
