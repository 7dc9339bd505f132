import { Doubles } from "../memory/arrays";
import { addProduct } from "./product";
import { LEAF_COLUMNS, solveTriangular, splitPoint } from "./triangular";
import { addScaled, scale } from "./vector";

/**
 * A = L Lᵀ in the lower triangle of A; the upper triangle is spoilt.
 * Returns the first column whose pivot is not positive, or −1.
 */
export function denseCholesky(size: i32, a: Doubles, stride: i32): i32 {
  if (size <= LEAF_COLUMNS) {
    for (let j = 0; j < size; j++) {
      const column = a.from(j + j * stride);
      for (let k = 0; k < j; k++) addScaled(size - j, -a[j + k * stride], a.from(j + k * stride), column);
      if (!(column[0] > 0)) return j;
      scale(size - j, 1 / sqrt(column[0]), column, column);
    }
    return -1;
  }
  const half = splitPoint(size);
  const rest = size - half;
  const below = a.from(half);
  const corner = a.from(half + half * stride);
  let failure = denseCholesky(half, a, stride);
  if (failure >= 0) return failure;
  solveTriangular(rest, half, a, stride, true, below, stride);
  // Block columns leave most of the upper triangle out of the update.
  for (let j = 0; j < rest; j += 64) {
    const rows = below.from(j);
    const target = corner.from(j + j * stride);
    addProduct(rest - j, min(64, rest - j), half, -1, rows, stride, false, rows, stride, true, target, stride);
  }
  failure = denseCholesky(rest, corner, stride);
  return failure < 0 ? -1 : half + failure;
}
