import { Doubles } from "../memory/arrays";
import { scratchDoubles, scratchMark, scratchRelease } from "../memory/scratch";
import { BlockMatrix, extractDiagonal } from "./matrix";

const MOST_SWEEPS = 20;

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

/**
 * A ← diag(rowScales) A diag(columnScales) for a scalar matrix, until each row and column has a largest entry near 1.
 * A symmetric matrix stays symmetric. Ruiz, report RAL-TR-2001-034.
 */
export function equilibrate(a: BlockMatrix, rowScales: Doubles, columnScales: Doubles): void {
  const mark = scratchMark();
  const size = a.rows;
  const rowFactors = scratchDoubles(size);
  const columnFactors = scratchDoubles(size);
  const columnLargest = scratchDoubles(size);
  for (let i = 0; i < size; i++) rowScales[i] = columnScales[i] = rowFactors[i] = columnFactors[i] = 1;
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

function raiseScales(a: BlockMatrix, row: i32, lower: bool, roots: Doubles, scales: Doubles): void {
  const block = a.block;
  for (let e = a.starts[row], end = a.starts[row + 1]; e < end; e++) {
    const values = a.blockAt(e);
    for (let j = 0, column = a.columns[e] * block; j < block; j++, column++) {
      for (let i = 0, unknown = row * block; i < block; i++, unknown++) {
        const magnitude = abs(values[i + j * block]);
        if (magnitude <= 2 * roots[unknown] * roots[column]) continue;
        if (magnitude > abs(scales[unknown])) scales[unknown] = magnitude;
        if (lower && magnitude > abs(scales[column])) scales[column] = magnitude;
      }
    }
  }
}

/**
 * The size of each equation: its diagonal entry, or the largest one that no definite matrix with this diagonal could
 * have. With `lower`, the matrix is the lower block triangle of a symmetric one.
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
