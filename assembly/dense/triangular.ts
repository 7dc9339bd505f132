import { Doubles } from "../memory/arrays";
import { addProduct } from "./product";
import { addScaled, scale } from "./vector";

/** Blocks this narrow are solved column by column; wider ones are halved, which turns the work into products. */
export const LEAF_COLUMNS = 8;

/** Where to halve a block, so that the first half fills whole tiles. */
export function splitPoint(size: i32): i32 {
  return ((size >> 1) + 3) & ~3;
}

/** X ← X L⁻¹, or X L⁻ᵀ if `transpose`, for X of rows × size and a lower triangular L. */
export function solveTriangular(
  rows: i32,
  size: i32,
  l: Doubles,
  lStride: i32,
  transpose: bool,
  x: Doubles,
  xStride: i32,
): void {
  if (size <= LEAF_COLUMNS) {
    for (let step = 0; step < size; step++) {
      const j = transpose ? step : size - 1 - step;
      const column = x.from(j * xStride);
      if (transpose) for (let k = 0; k < j; k++) addScaled(rows, -l[j + k * lStride], x.from(k * xStride), column);
      else for (let k = j + 1; k < size; k++) addScaled(rows, -l[k + j * lStride], x.from(k * xStride), column);
      scale(rows, 1 / l[j + j * lStride], column, column);
    }
    return;
  }
  const half = splitPoint(size);
  const rest = size - half;
  const corner = l.from(half + half * lStride);
  const right = x.from(half * xStride);
  if (transpose) {
    solveTriangular(rows, half, l, lStride, true, x, xStride);
    addProduct(rows, rest, half, -1, x, xStride, false, l.from(half), lStride, true, right, xStride);
    solveTriangular(rows, rest, corner, lStride, true, right, xStride);
  } else {
    solveTriangular(rows, rest, corner, lStride, false, right, xStride);
    addProduct(rows, half, rest, -1, right, xStride, false, l.from(half), lStride, false, x, xStride);
    solveTriangular(rows, half, l, lStride, false, x, xStride);
  }
}
