// Dense Cholesky of one panel, tile by tile. The diagonal of L is stored as its reciprocal. Where negative pivots are
// allowed, the factorization is L S Lᵀ for a diagonal S of signs.
import { columnBytes, subtractTile } from "../dense/tile";
import { Doubles, Ints, Pointer } from "../memory/arrays";
import { multiplyAddSingles, multiplySubtract } from "../simd";
import { stripCount, triangleStrip } from "./analysis";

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
export function flipColumns<T>(strip: usize, position: i32, pivots: Pivots, first: i32, end: i32): void {
  for (let k = first; k < end; k++) {
    const column = strip + <usize>(pivots.flipped[k] - position) * columnBytes<T>();
    v128.store(column, v128.neg<T>(v128.load(column)));
    if (sizeof<T>() == 8) v128.store(column, f64x2.neg(v128.load(column, 16)), 16);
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

/** Smaller entries of an equilibrated factor count for nothing, and their products would be slow subnormal numbers. */
const NEGLIGIBLE: f32 = 1e-14;

/** The same for all four rows in single precision. */
function solveSingleTile(l: usize, t: usize): void {
  for (let j: usize = 0; j < 4; j++) {
    let sum = f32x4.splat(0);
    for (let k: usize = 0; k < j; k++)
      sum = multiplyAddSingles(v128.load(t + 16 * k), v128.load32_splat(l + 16 * k + 4 * j), sum);
    const x = f32x4.mul(f32x4.sub(v128.load(t + 16 * j), sum), v128.load32_splat(l + 20 * j));
    v128.store(t + 16 * j, v128.andnot(x, f32x4.lt(f32x4.abs(x), f32x4.splat(NEGLIGIBLE))));
  }
}

/**
 * X ← X L⁻ᵀ for a strip X and the first `tiles` strips of a panel's triangle L.
 * The triangle is padded with the identity, so a last tile that overhangs the strip changes nothing there.
 */
export function solveStrip<T>(panel: usize, tiles: i32, strip: usize): void {
  for (let j = 0; j < tiles; j++) {
    const rows = triangleStrip<T>(panel, j);
    const offset = <usize>j * 4 * columnBytes<T>();
    if (j > 0) subtractTile<T>(strip, rows, 4 * j, strip + offset);
    if (sizeof<T>() == 4) solveSingleTile(rows + offset, strip + offset);
    else {
      solveHalfTile(rows + offset, strip + offset);
      solveHalfTile(rows + offset, strip + offset + 16);
    }
  }
}

function factorTile<T>(tile: Pointer<T>, columns: i32, position: i32, original: Doubles, pivots: Pivots): void {
  for (let j = 0; j < 4; j++) {
    let pivot: f64 = j < columns ? <f64>tile[5 * j] : 1;
    const sign: f64 = pivots.signed && j < columns && pivot < CLEARLY_NEGATIVE * abs(original[j]) ? -1 : 1;
    if (sign < 0) pivots.flipped[pivots.flippedCount++] = position + j;
    else if (j < columns && !(pivot > pivots.tolerance * abs(original[j]))) {
      if (!(pivot >= CLEARLY_NEGATIVE * abs(original[j])) && pivots.negative < 0) pivots.negative = position + j;
      pivots.replaced[pivots.replacedCount++] = position + j;
      pivot = original[j] > 0 ? original[j] : 1;
    }
    const reciprocal = 1 / sqrt(sign * pivot);
    tile[5 * j] = <T>reciprocal;
    for (let i = 0; i < j; i++) tile[i + 4 * j] = <T>0;
    for (let i = j + 1; i < 4; i++) tile[i + 4 * j] *= <T>(sign * reciprocal);
    for (let k = j + 1; k < 4; k++)
      for (let i = k; i < 4; i++) tile[i + 4 * k] -= <T>sign * tile[i + 4 * j] * tile[k + 4 * j];
  }
}

/** Factors a panel whose first column is at `position`, and whose diagonal was `original` before any update. */
export function factorPanel<T>(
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
    const strip = triangleStrip<T>(panel, j);
    const tile = strip + <usize>j * 4 * columnBytes<T>();
    solveStrip<T>(panel, j, strip);
    // The strip now holds LS.
    let withSigns = strip;
    if (pivots.flippedCount > firstFlipped) {
      memory.copy((withSigns = pivots.spare.at(0)), strip, <usize>j * 4 * columnBytes<T>());
      flipColumns<T>(strip, position, pivots, firstFlipped, pivots.flippedCount);
    }
    subtractTile<T>(withSigns, strip, 4 * j, tile);
    factorTile<T>(changetype<Pointer<T>>(tile), width - 4 * j, position + 4 * j, original.from(4 * j), pivots);
  }
  let strip = triangleStrip<T>(panel, tiles);
  for (let i = 0; i < height; i += 4, strip += <usize>width * columnBytes<T>()) {
    solveStrip<T>(panel, tiles, strip);
    flipColumns<T>(strip, position, pivots, firstFlipped, pivots.flippedCount);
  }
}
