import { Doubles, Ints } from "../memory/arrays";
import { scratchDoubles, scratchMark, scratchRelease } from "../memory/scratch";
import { addScaled, dot, scale } from "./vector";

function removeComponent(rows: i32, unit: Doubles, column: Doubles): void {
  addScaled(rows, -dot(rows, unit, column), unit, column);
}

/**
 * Gram-Schmidt, twice over, on the columns of a matrix with stride `rows`. A column is dropped when less than
 * `tolerance` of its length is new. The basis is moved to the front, and its size returned.
 */
export function orthonormalize(rows: i32, columns: i32, a: Doubles, tolerance: f64): i32 {
  let rank = 0;
  for (let j = 0; j < columns && rank < rows; j++) {
    const column = a.from(j * rows);
    const before = sqrt(dot(rows, column, column));
    for (let pass = 0; pass < 2; pass++) for (let k = 0; k < rank; k++) removeComponent(rows, a.from(k * rows), column);
    const after = sqrt(dot(rows, column, column));
    if (after > tolerance * before) scale(rows, 1 / after, column, a.from(rows * rank++));
  }
  return rank;
}

/**
 * One row for each of the independent columns, such that no combination of the columns vanishes on all those rows:
 * the pivots of an elimination by magnitude (Badia, Martín and Principe 2013, Proposition 4.1).
 */
export function pivotRows(rows: i32, columns: i32, basis: Doubles, pivots: Ints): void {
  const mark = scratchMark();
  const a = scratchDoubles(rows * columns);
  a.copyFrom(basis, rows * columns);
  for (let j = 0; j < columns; j++) {
    const column = a.from(j * rows);
    let pivot = 0;
    for (let i = 1; i < rows; i++) if (abs(column[i]) > abs(column[pivot])) pivot = i;
    pivots[j] = pivot;
    for (let k = j + 1; k < columns; k++) {
      addScaled(rows, -a[pivot + k * rows] / column[pivot], column, a.from(k * rows));
    }
  }
  scratchRelease(mark);
}
