// The register tile under every dense product and factorization.
//
// A strip is four rows of a matrix, stored column after column: entry (r, k) is number 4k + r. Products read two
// strips front to back, and sparse factors are stored in strips, so they need no packing.
import { Doubles, Ints } from "../memory/arrays";
import { blendLanes, loadLanes, multiplyAdd, swapLanes } from "../simd";
import { subtractSingleTiles } from "./single-tile";

export const STRIP_COLUMN_BYTES: usize = 32;

/** The same for entries of type T. */
export function columnBytes<T>(): usize {
  return 4 * sizeof<T>();
}

function subtractColumn(address: usize, upper: v128, lower: v128): void {
  v128.store(address, f64x2.sub(v128.load(address), upper));
  v128.store(address, f64x2.sub(v128.load(address, 16), lower), 16);
}

function subtractLanes(low: usize, high: usize, pair: v128): void {
  const difference = f64x2.sub(loadLanes(low, high), pair);
  // The high lane goes first: padding may repeat the address of a real row, but only after it.
  v128.store64_lane(high, difference, 1);
  v128.store64_lane(low, difference, 0);
}

/**
 * C ← C − A Bᵀ for one strip A and `tiles` consecutive strips B, all `depth` columns deep.
 * Entry (r, c) of C lies at byte target + rowOffsets[r] + columnOffsets[c].
 */
export function subtractTiles(
  a: usize,
  b: usize,
  depth: i32,
  tiles: i32,
  target: usize,
  rowOffsets: Ints,
  columnOffsets: Ints,
): void {
  if (depth == 0) return;
  const end = a + <usize>depth * STRIP_COLUMN_BYTES;
  for (; tiles > 0; tiles--) {
    // Each 2 × 2 quarter of the tile is summed as its diagonal and its antidiagonal. That takes swaps where columns
    // would take splats, whose addresses V8 computes with instructions of their own.
    let upperLeft = f64x2.splat(0);
    let upperLeftAnti = upperLeft;
    let lowerLeft = upperLeft;
    let lowerLeftAnti = upperLeft;
    let upperRight = upperLeft;
    let upperRightAnti = upperLeft;
    let lowerRight = upperLeft;
    let lowerRightAnti = upperLeft;
    let k = a;
    do {
      const upper = v128.load(k);
      const lower = v128.load(k, 16);
      const left = v128.load(b);
      const right = v128.load(b, 16);
      upperLeft = multiplyAdd(upper, left, upperLeft);
      lowerLeft = multiplyAdd(lower, left, lowerLeft);
      upperRight = multiplyAdd(upper, right, upperRight);
      lowerRight = multiplyAdd(lower, right, lowerRight);
      let swapped = swapLanes(left);
      upperLeftAnti = multiplyAdd(upper, swapped, upperLeftAnti);
      lowerLeftAnti = multiplyAdd(lower, swapped, lowerLeftAnti);
      swapped = swapLanes(right);
      upperRightAnti = multiplyAdd(upper, swapped, upperRightAnti);
      lowerRightAnti = multiplyAdd(lower, swapped, lowerRightAnti);
      k += STRIP_COLUMN_BYTES;
      b += STRIP_COLUMN_BYTES;
    } while (k < end);
    const upper0 = blendLanes(upperLeft, upperLeftAnti);
    const lower0 = blendLanes(lowerLeft, lowerLeftAnti);
    const upper1 = blendLanes(upperLeftAnti, upperLeft);
    const lower1 = blendLanes(lowerLeftAnti, lowerLeft);
    const upper2 = blendLanes(upperRight, upperRightAnti);
    const lower2 = blendLanes(lowerRight, lowerRightAnti);
    const upper3 = blendLanes(upperRightAnti, upperRight);
    const lower3 = blendLanes(lowerRightAnti, lowerRight);
    const row0 = target + rowOffsets[0];
    const row3 = target + rowOffsets[3];
    if (row3 == row0 + 24) {
      subtractColumn(row0 + columnOffsets[0], upper0, lower0);
      subtractColumn(row0 + columnOffsets[1], upper1, lower1);
      subtractColumn(row0 + columnOffsets[2], upper2, lower2);
      subtractColumn(row0 + columnOffsets[3], upper3, lower3);
    } else {
      const row1 = target + rowOffsets[1];
      const row2 = target + rowOffsets[2];
      let column = columnOffsets[0];
      subtractLanes(row0 + column, row1 + column, upper0);
      subtractLanes(row2 + column, row3 + column, lower0);
      column = columnOffsets[1];
      subtractLanes(row0 + column, row1 + column, upper1);
      subtractLanes(row2 + column, row3 + column, lower1);
      column = columnOffsets[2];
      subtractLanes(row0 + column, row1 + column, upper2);
      subtractLanes(row2 + column, row3 + column, lower2);
      column = columnOffsets[3];
      subtractLanes(row0 + column, row1 + column, upper3);
      subtractLanes(row2 + column, row3 + column, lower3);
    }
    columnOffsets = columnOffsets.from(4);
  }
}

/** Offsets that make `subtractTiles` write four adjacent rows, and four adjacent columns of a strip. */
export const ADJACENT_ROWS = changetype<Ints>(memory.data<i32>([0, 8, 16, 24]));
const ADJACENT_COLUMNS = changetype<Ints>(memory.data<i32>([0, 32, 64, 96]));
const SINGLE_ROWS = changetype<Ints>(memory.data<i32>([0, 4, 8, 12]));
const SINGLE_COLUMNS = changetype<Ints>(memory.data<i32>([0, 16, 32, 48]));

/** `subtractTiles` for entries of type T. Without `rows`, they are adjacent. */
export function subtractTilesOf<T>(
  a: usize,
  b: usize,
  depth: i32,
  tiles: i32,
  target: usize,
  rows: Ints | null,
  columns: Ints,
): void {
  if (sizeof<T>() == 4) subtractSingleTiles(a, b, depth, tiles, target, rows ? rows : SINGLE_ROWS, columns);
  else subtractTiles(a, b, depth, tiles, target, rows ? rows : ADJACENT_ROWS, columns);
}

/** C ← C − A Bᵀ for a 4 × 4 tile C that is stored as a strip. */
export function subtractTile<T>(a: usize, b: usize, depth: i32, tile: usize): void {
  subtractTilesOf<T>(a, b, depth, 1, tile, null, sizeof<T>() == 4 ? SINGLE_COLUMNS : ADJACENT_COLUMNS);
}

/**
 * Packs α times `rows` ≤ 4 rows into a strip, padded with zeros.
 * Entry (r, k) of the source is source[r·rowStep + k·columnStep].
 */
export function packStrip(
  rows: i32,
  depth: i32,
  alpha: f64,
  source: Doubles,
  rowStep: i32,
  columnStep: i32,
  strip: usize,
): void {
  const factor = f64x2.splat(alpha);
  const down = (<usize>rowStep) << 3;
  const across = (<usize>columnStep) << 3;
  let from = source.at(0);
  for (let k = 0; k < depth; k++, from += across, strip += STRIP_COLUMN_BYTES) {
    if (rows == 4) {
      v128.store(strip, f64x2.mul(factor, loadLanes(from, from + down)));
      v128.store(strip, f64x2.mul(factor, loadLanes(from + 2 * down, from + 3 * down)), 16);
    } else {
      store<f64>(strip, alpha * load<f64>(from));
      store<f64>(strip, rows > 1 ? alpha * load<f64>(from + down) : 0, 8);
      store<f64>(strip, rows > 2 ? alpha * load<f64>(from + 2 * down) : 0, 16);
      store<f64>(strip, 0, 24);
    }
  }
}
