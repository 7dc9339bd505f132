import { Doubles } from "../memory/arrays";
import { scratchDoubles, scratchMark, scratchRelease } from "../memory/scratch";
import { BlockMatrix, extractDiagonal } from "./matrix";

const MOST_SWEEPS = 20;
/** A start from the diagonal is kept if it leaves no larger entry than this. */
const DOMINATED: f64 = 64;

/** A power of two near 1/√x, by which scaling is exact. */
function inverseRoot(x: f64): f64 {
  const exponent = <i32>(reinterpret<u64>(x) >> 52) - 1022;
  return x > 0 ? reinterpret<f64>((<u64>(1023 - (exponent >> 1))) << 52) : 1;
}

/** Scales a row by its factor and those of its columns, and notes the new largest entries. */
function scaleRow(a: BlockMatrix, row: i32, factor: f64, columnFactors: Doubles, columnLargest: Doubles): f64 {
  let largest: f64 = 0;
  for (let e = a.starts[row], end = a.starts[row + 1]; e < end; e++) {
    const column = a.columns[e];
    const magnitude = abs((a.values[e] *= factor * columnFactors[column]));
    if (magnitude > largest) largest = magnitude;
    if (magnitude > columnLargest[column]) columnLargest[column] = magnitude;
  }
  return largest;
}

/** Whether the factors leave the diagonal in charge, as in a definite matrix or a saddle point with a definite block. */
function isDominated(a: BlockMatrix, factors: Doubles): bool {
  for (let i = 0; i < a.rows; i++) {
    for (let e = a.starts[i], end = a.starts[i + 1]; e < end; e++)
      if (abs(a.values[e]) * factors[i] * factors[a.columns[e]] > DOMINATED) return false;
  }
  return true;
}

/**
 * A ← diag(rowScales) A diag(columnScales) for a scalar matrix, until each row and column has a largest entry near 1.
 * A symmetric matrix stays symmetric. Ruiz, report RAL-TR-2001-034.
 * Many scalings do that. A start from the size of each equation finds the same one in any units.
 */
export function equilibrate(a: BlockMatrix, rowScales: Doubles, columnScales: Doubles): void {
  const mark = scratchMark();
  const size = a.rows;
  const rowFactors = scratchDoubles(size);
  const columnFactors = scratchDoubles(size);
  const columnLargest = scratchDoubles(size);
  equationScales(a, false, rowFactors);
  for (let i = 0; i < size; i++) rowFactors[i] = inverseRoot(abs(rowFactors[i]));
  if (!isDominated(a, rowFactors)) rowFactors.fill(1, size);
  columnFactors.copyFrom(rowFactors, size);
  for (let i = 0; i < size; i++) rowScales[i] = columnScales[i] = 1;
  for (let sweep = 0, changed = true; changed && sweep < MOST_SWEEPS; sweep++) {
    columnLargest.clear(size);
    for (let i = 0; i < size; i++) {
      rowScales[i] *= rowFactors[i];
      columnScales[i] *= columnFactors[i];
      rowFactors[i] = inverseRoot(scaleRow(a, i, rowFactors[i], columnFactors, columnLargest));
    }
    changed = false;
    for (let i = 0; i < size; i++) {
      columnFactors[i] = inverseRoot(columnLargest[i]);
      if (rowFactors[i] != 1 || columnFactors[i] != 1) changed = true;
    }
  }
  scratchRelease(mark);
}

/** An entry that is too large for a definite matrix with this diagonal takes the diagonal's place in an equation's size. */
function raise(scales: Doubles, roots: Doubles, i: i32, j: i32, magnitude: f64): void {
  // Beside a zero diagonal, the entry of the Schur complement does: unlike aᵢⱼ, it has the units of aᵢᵢ.
  const ratio = magnitude / roots[j];
  const size = (roots[i] == 0) == (roots[j] == 0) ? magnitude : roots[i] == 0 ? ratio * ratio : 0;
  if (size > abs(scales[i])) scales[i] = size;
}

function raiseScales(a: BlockMatrix, row: i32, lower: bool, roots: Doubles, scales: Doubles): void {
  const block = a.block;
  for (let e = a.starts[row], end = a.starts[row + 1]; e < end; e++) {
    const values = a.blockAt(e);
    for (let j = 0, column = a.columns[e] * block; j < block; j++, column++) {
      for (let i = 0, unknown = row * block; i < block; i++, unknown++) {
        const magnitude = abs(values[i + j * block]);
        if (magnitude <= 2 * roots[unknown] * roots[column]) continue;
        raise(scales, roots, unknown, column, magnitude);
        if (lower) raise(scales, roots, column, unknown, magnitude);
      }
    }
  }
}

/**
 * The size of each equation: its diagonal entry, unless that is zero or far too small for a definite matrix. With
 * `lower`, the matrix is the lower block triangle of a symmetric one.
 */
export function equationScales(a: BlockMatrix, lower: bool, scales: Doubles): void {
  const mark = scratchMark();
  const size = a.rows * a.block;
  const roots = scratchDoubles(size);
  extractDiagonal(a, scales);
  for (let i = 0; i < size; i++) roots[i] = sqrt(abs(scales[i]));
  for (let row = 0; row < a.rows; row++) raiseScales(a, row, lower, roots, scales);
  scratchRelease(mark);
}
