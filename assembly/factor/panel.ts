// Dense Cholesky of one panel, tile by tile. The diagonal of L is stored as its reciprocal. Where negative pivots are
// allowed, the factorization is L S Lᵀ for a diagonal S of signs.
import { STRIP_COLUMN_BYTES, subtractTile } from "../dense/tile";
import { Doubles, Ints } from "../memory/arrays";
import { multiplySubtract } from "../simd";
import { stripCount, triangleStrip } from "./analysis";

export const TILE_BYTES: usize = 4 * STRIP_COLUMN_BYTES;

/** What a factorization does about pivots that are not safely positive. */
@unmanaged
export class Pivots {
  /** A pivot at most this fraction of its original diagonal entry counts as zero, and is replaced by that entry. */
  tolerance: f64;
  /** The positions of those pivots. */
  replaced: Ints;
  replacedCount: i32;
  /** The first position with a clearly negative pivot, or −1. */
  negative: i32;
  /** Negative pivots are taken as they come, and it is a zero pivot that ends the factorization. */
  signed: bool;
  /** The positions of the negative pivots that were taken, ascending. */
  flipped: Ints;
  flippedCount: i32;
  /** Room for a strip. */
  spare: Doubles;

  @inline
  get failed(): bool {
    return this.negative >= 0 || (this.signed && this.replacedCount > 0);
  }
}

/** X ← XS for a strip whose first column is at `position`, and the negative pivots from number `first` to `end`. */
export function flipColumns(strip: usize, position: i32, pivots: Pivots, first: i32, end: i32): void {
  for (let k = first; k < end; k++) {
    const column = strip + <usize>(pivots.flipped[k] - position) * STRIP_COLUMN_BYTES;
    v128.store(column, f64x2.neg(v128.load(column)));
    v128.store(column, f64x2.neg(v128.load(column, 16)), 16);
  }
}

/** Rounding leaves the pivots of a singular matrix far closer to zero than this fraction of their diagonal entries. */
const CLEARLY_NEGATIVE = -1e-6;

/** Two rows of T ← T L⁻ᵀ, for a 4 × 4 triangle L. */
function solveHalfTile(l: usize, t: usize): void {
  const x0 = f64x2.mul(v128.load(t), v128.load64_splat(l));
  let x1 = multiplySubtract(x0, v128.load64_splat(l, 8), v128.load(t, 32));
  let x2 = multiplySubtract(x0, v128.load64_splat(l, 16), v128.load(t, 64));
  let x3 = multiplySubtract(x0, v128.load64_splat(l, 24), v128.load(t, 96));
  x1 = f64x2.mul(x1, v128.load64_splat(l, 40));
  x2 = f64x2.mul(multiplySubtract(x1, v128.load64_splat(l, 48), x2), v128.load64_splat(l, 80));
  x3 = multiplySubtract(x1, v128.load64_splat(l, 56), x3);
  x3 = f64x2.mul(multiplySubtract(x2, v128.load64_splat(l, 88), x3), v128.load64_splat(l, 120));
  v128.store(t, x0);
  v128.store(t, x1, 32);
  v128.store(t, x2, 64);
  v128.store(t, x3, 96);
}

/**
 * X ← X L⁻ᵀ for a strip X and the first `tiles` strips of a panel's triangle L.
 * The triangle is padded with the identity, so a last tile that overhangs the strip changes nothing there.
 */
export function solveStrip(panel: usize, tiles: i32, strip: usize): void {
  for (let j = 0; j < tiles; j++) {
    const rows = triangleStrip(panel, j);
    const offset = <usize>j * TILE_BYTES;
    if (j > 0) subtractTile(strip, rows, 4 * j, strip + offset);
    solveHalfTile(rows + offset, strip + offset);
    solveHalfTile(rows + offset, strip + offset + 16);
  }
}

function factorTile(tile: Doubles, columns: i32, position: i32, original: Doubles, pivots: Pivots): void {
  for (let j = 0; j < 4; j++) {
    let pivot = j < columns ? tile[5 * j] : 1;
    const sign: f64 = pivots.signed && j < columns && pivot < CLEARLY_NEGATIVE * abs(original[j]) ? -1 : 1;
    if (sign < 0) pivots.flipped[pivots.flippedCount++] = position + j;
    else if (j < columns && !(pivot > pivots.tolerance * abs(original[j]))) {
      if (!(pivot >= CLEARLY_NEGATIVE * abs(original[j])) && pivots.negative < 0) pivots.negative = position + j;
      pivots.replaced[pivots.replacedCount++] = position + j;
      pivot = original[j] > 0 ? original[j] : 1;
    }
    const reciprocal = 1 / sqrt(sign * pivot);
    tile[5 * j] = reciprocal;
    for (let i = 0; i < j; i++) tile[i + 4 * j] = 0;
    for (let i = j + 1; i < 4; i++) tile[i + 4 * j] *= sign * reciprocal;
    for (let k = j + 1; k < 4; k++)
      for (let i = k; i < 4; i++) tile[i + 4 * k] -= sign * tile[i + 4 * j] * tile[k + 4 * j];
  }
}

/** Factors a panel whose first column is at `position`, and whose diagonal was `original` before any update. */
export function factorPanel(
  panel: usize,
  width: i32,
  height: i32,
  position: i32,
  original: Doubles,
  pivots: Pivots,
): void {
  const tiles = stripCount(width);
  const firstFlipped = pivots.flippedCount;
  for (let j = 0; j < tiles; j++) {
    const strip = triangleStrip(panel, j);
    const tile = strip + <usize>j * TILE_BYTES;
    solveStrip(panel, j, strip);
    // The strip now holds LS.
    let withSigns = strip;
    if (pivots.flippedCount > firstFlipped) {
      memory.copy((withSigns = pivots.spare.at(0)), strip, <usize>j * TILE_BYTES);
      flipColumns(strip, position, pivots, firstFlipped, pivots.flippedCount);
    }
    subtractTile(withSigns, strip, 4 * j, tile);
    factorTile(changetype<Doubles>(tile), width - 4 * j, position + 4 * j, original.from(4 * j), pivots);
  }
  let strip = triangleStrip(panel, tiles);
  for (let i = 0; i < height; i += 4, strip += <usize>width * STRIP_COLUMN_BYTES) {
    solveStrip(panel, tiles, strip);
    flipColumns(strip, position, pivots, firstFlipped, pivots.flippedCount);
  }
}
