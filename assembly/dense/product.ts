// Dense matrices are column-major: entry (i, j) of a matrix with stride s is at i + j·s.
import { Doubles } from "../memory/arrays";
import { scratchDoubles, scratchInts, scratchMark, scratchRelease } from "../memory/scratch";
import { packStrip, subtractTiles } from "./tile";
import { addScaled, dot } from "./vector";

/** One strip of A stays in the first cache, and the packed block of B in the second. */
const BLOCK_DEPTH = 256;
const BLOCK_COLUMNS = 192;

/** C ← C + α op(A) op(B), where C is rows × columns and op(A) is rows × depth. */
export function addProduct(
  rows: i32,
  columns: i32,
  depth: i32,
  alpha: f64,
  a: Doubles,
  aStride: i32,
  transposeA: bool,
  b: Doubles,
  bStride: i32,
  transposeB: bool,
  c: Doubles,
  cStride: i32,
): void {
  const mark = scratchMark();
  const aDown = transposeA ? aStride : 1;
  const aAcross = transposeA ? 1 : aStride;
  const bDown = transposeB ? bStride : 1;
  const bAcross = transposeB ? 1 : bStride;
  const strip = scratchDoubles(4 * BLOCK_DEPTH).at(0);
  const packed = scratchDoubles((min(columns, BLOCK_COLUMNS) + 3) * min(depth, BLOCK_DEPTH));
  const rowOffsets = scratchInts(4);
  const columnOffsets = scratchInts(BLOCK_COLUMNS);
  for (let j = 0; j < columns; j += BLOCK_COLUMNS) {
    const width = min(BLOCK_COLUMNS, columns - j);
    // Padding repeats the last column or row, and subtracts zeros from it.
    for (let t = 0; t < ((width + 3) & ~3); t++) columnOffsets[t] = (min(t, width - 1) * cStride) << 3;
    for (let k = 0; k < depth; k += BLOCK_DEPTH) {
      const deep = min(BLOCK_DEPTH, depth - k);
      for (let t = 0; t < width; t += 4) {
        const source = b.from(k * bDown + (j + t) * bAcross);
        packStrip(min(4, width - t), deep, -alpha, source, bAcross, bDown, packed.at(t * deep));
      }
      for (let i = 0; i < rows; i += 4) {
        const height = min(4, rows - i);
        for (let r = 0; r < 4; r++) rowOffsets[r] = min(r, height - 1) << 3;
        packStrip(height, deep, 1, a.from(i * aDown + k * aAcross), aDown, aAcross, strip);
        subtractTiles(strip, packed.at(0), deep, (width + 3) >> 2, c.at(i + j * cStride), rowOffsets, columnOffsets);
      }
    }
  }
  scratchRelease(mark);
}

/** y ← y + α op(A) x, where A itself is rows × columns. */
export function addMatrixVector(
  rows: i32,
  columns: i32,
  alpha: f64,
  a: Doubles,
  stride: i32,
  transpose: bool,
  x: Doubles,
  y: Doubles,
): void {
  for (let j = 0; j < columns; j++) {
    if (transpose) y[j] += alpha * dot(rows, a.from(j * stride), x);
    else addScaled(rows, alpha * x[j], a.from(j * stride), y);
  }
}

/** B ← A or Aᵀ, where A is rows × columns. */
export function copyMatrix(
  rows: i32,
  columns: i32,
  a: Doubles,
  aStride: i32,
  transpose: bool,
  b: Doubles,
  bStride: i32,
): void {
  for (let j = 0; j < columns; j++) {
    const column = a.from(j * aStride);
    if (transpose) for (let i = 0; i < rows; i++) b[j + i * bStride] = column[i];
    else b.from(j * bStride).copyFrom(column, rows);
  }
}

/** Copies the lower triangle of a square matrix into its upper one. */
export function mirrorLower(size: i32, a: Doubles, stride: i32): void {
  for (let j = 0; j < size; j++) for (let i = j + 1; i < size; i++) a[j + i * stride] = a[i + j * stride];
}
