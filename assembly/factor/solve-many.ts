// Solves with four right-hand sides at a time. They form the rows of one strip, so the tile kernel serves them.
import { ADJACENT_ROWS, STRIP_COLUMN_BYTES, subtractTiles } from "../dense/tile";
import { Doubles, Ints } from "../memory/arrays";
import { scratchInts, scratchMark, scratchRelease, zeroDoubles } from "../memory/scratch";
import { multiplySubtract } from "../simd";
import { Analysis, stripCount, triangleStrip } from "./analysis";
import { solveStrip } from "./panel";

const TILE_BYTES: usize = 4 * STRIP_COLUMN_BYTES;

function forwardPanel(analysis: Analysis, values: usize, panel: i32, x: Doubles, offsets: Ints): void {
  const width = analysis.width(panel);
  const tiles = stripCount(analysis.height(panel));
  const rows = analysis.rowsBelow(panel);
  const address = analysis.panelAt<f64>(values, panel);
  const own = x.at(4 * analysis.firstColumns[panel]);
  solveStrip<f64>(address, stripCount(width), own);
  for (let i = 0; i < 4 * tiles; i++) offsets[i] = rows[i] << 5;
  subtractTiles(own, triangleStrip<f64>(address, stripCount(width)), width, tiles, x.at(0), ADJACENT_ROWS, offsets);
}

/** X ← X − Y S for a strip S of `width` columns, where the four columns of Y are at the given addresses. */
function subtractCombination(strip: usize, width: i32, y0: usize, y1: usize, y2: usize, y3: usize, x: usize): void {
  const upper0 = v128.load(y0);
  const lower0 = v128.load(y0, 16);
  const upper1 = v128.load(y1);
  const lower1 = v128.load(y1, 16);
  const upper2 = v128.load(y2);
  const lower2 = v128.load(y2, 16);
  const upper3 = v128.load(y3);
  const lower3 = v128.load(y3, 16);
  for (let k = 0; k < width; k++, strip += STRIP_COLUMN_BYTES, x += STRIP_COLUMN_BYTES) {
    let factor = v128.load64_splat(strip);
    let upper = multiplySubtract(upper0, factor, v128.load(x));
    let lower = multiplySubtract(lower0, factor, v128.load(x, 16));
    factor = v128.load64_splat(strip, 8);
    upper = multiplySubtract(upper1, factor, upper);
    lower = multiplySubtract(lower1, factor, lower);
    factor = v128.load64_splat(strip, 16);
    upper = multiplySubtract(upper2, factor, upper);
    lower = multiplySubtract(lower2, factor, lower);
    factor = v128.load64_splat(strip, 24);
    v128.store(x, multiplySubtract(upper3, factor, upper));
    v128.store(x, multiplySubtract(lower3, factor, lower), 16);
  }
}

/** T ← T L⁻¹ for a 4 × 4 triangle L. */
function solveTileBackward(l: Doubles, tile: Doubles): void {
  for (let half = 0; half < 4; half += 2) {
    for (let j = 3; j >= 0; j--) {
      let sum = v128.load(tile.at(4 * j + half));
      for (let i = j + 1; i < 4; i++) {
        sum = multiplySubtract(v128.load(tile.at(4 * i + half)), v128.load64_splat(l.at(i + 4 * j)), sum);
      }
      v128.store(tile.at(4 * j + half), f64x2.mul(sum, v128.load64_splat(l.at(5 * j))));
    }
  }
}

function backwardPanel(analysis: Analysis, values: usize, panel: i32, x: Doubles): void {
  const width = analysis.width(panel);
  const rows = analysis.rowsBelow(panel);
  const address = analysis.panelAt<f64>(values, panel);
  const own = x.at(4 * analysis.firstColumns[panel]);
  let strip = triangleStrip<f64>(address, stripCount(width));
  for (let i = 0; i < analysis.height(panel); i += 4, strip += <usize>width * STRIP_COLUMN_BYTES) {
    const y0 = x.at(4 * rows[i]);
    subtractCombination(strip, width, y0, x.at(4 * rows[i + 1]), x.at(4 * rows[i + 2]), x.at(4 * rows[i + 3]), own);
  }
  for (let j = stripCount(width) - 1; j >= 0; j--) {
    const tile = own + <usize>j * TILE_BYTES;
    strip = triangleStrip<f64>(address, j);
    solveTileBackward(changetype<Doubles>(strip + <usize>j * TILE_BYTES), changetype<Doubles>(tile));
    subtractCombination(strip, 4 * j, tile, tile + 32, tile + 64, tile + 96, own);
  }
}

/**
 * X ← L⁻¹X if `forward`, and then X ← L⁻ᵀX if `backward`, for `count` columns in the matrix's own numbering. L is the
 * identity in the columns of the trailing unknowns.
 */
export function solveFactorMany(
  analysis: Analysis,
  values: Doubles,
  forward: bool,
  backward: bool,
  count: i32,
  columns: Doubles,
): void {
  const mark = scratchMark();
  const size = analysis.size;
  const panels = analysis.factoredPanels;
  const x = zeroDoubles(4 * (size + 4));
  const offsets = scratchInts(size + 4);
  for (let first = 0; first < count; first += 4) {
    const batch = columns.from(first * size);
    const sides = min(4, count - first);
    for (let i = 0; i < size; i++)
      for (let r = 0; r < 4; r++) x[4 * i + r] = r < sides ? batch[analysis.order[i] + r * size] : 0;
    if (forward) for (let p = 0; p < panels; p++) forwardPanel(analysis, values.at(0), p, x, offsets);
    if (backward) for (let p = panels - 1; p >= 0; p--) backwardPanel(analysis, values.at(0), p, x);
    for (let i = 0; i < size; i++) for (let r = 0; r < sides; r++) batch[analysis.order[i] + r * size] = x[4 * i + r];
  }
  scratchRelease(mark);
}
