// Cholesky without fill on the leading rows of a scalar lower triangle whose rows end in their diagonal entry
// (Meijerink and van der Vorst, Math. Comp. 31, 1977). The diagonal of L is stored as its reciprocal.
import { Doubles } from "../memory/arrays";
import { scratchMark, scratchRelease, zeroDoubles } from "../memory/scratch";
import { loadLanes, multiplyAdd, sumLanes } from "../simd";
import { BlockMatrix } from "../sparse/matrix";

/** The part of a row left of the diagonal, times x. */
function rowProduct(l: BlockMatrix, row: i32, x: Doubles): f64 {
  const columns = l.columns;
  const end = l.starts[row + 1] - 1;
  let pairs = f64x2.splat(0);
  let e = l.starts[row];
  for (; e + 2 <= end; e += 2) {
    pairs = multiplyAdd(v128.load(l.values.at(e)), loadLanes(x.at(columns[e]), x.at(columns[e + 1])), pairs);
  }
  return sumLanes(pairs) + (e < end ? l.values[e] * x[columns[e]] : 0);
}

function factorRow(l: BlockMatrix, row: i32, shift: f64, spread: Doubles): bool {
  const values = l.values;
  const diagonal = l.starts[row + 1] - 1;
  for (let e = l.starts[row]; e < diagonal; e++) {
    const column = l.columns[e];
    spread[column] = values[e] = (values[e] - rowProduct(l, column, spread)) * values[l.starts[column + 1] - 1];
  }
  const pivot = (1 + shift) * values[diagonal] - rowProduct(l, row, spread);
  const positive = pivot > 1e-10 * values[diagonal];
  for (let e = l.starts[row]; e < diagonal; e++) spread[l.columns[e]] = 0;
  values[diagonal] = 1 / sqrt(pivot);
  return positive;
}

/** Factors A + shift·diag(A) in place. Returns a row whose pivot is not positive, or −1. */
export function factorIncomplete(l: BlockMatrix, rows: i32, shift: f64): i32 {
  const mark = scratchMark();
  const spread = zeroDoubles(rows);
  let row = 0;
  while (row < rows && factorRow(l, row, shift, spread)) row++;
  scratchRelease(mark);
  return row < rows ? row : -1;
}

function backwardRow(l: BlockMatrix, row: i32, x: Doubles): void {
  const diagonal = l.starts[row + 1] - 1;
  const value = (x[row] *= l.values[diagonal]);
  for (let e = l.starts[row]; e < diagonal; e++) x[l.columns[e]] -= l.values[e] * value;
}

/** x ← (LLᵀ)⁻¹x. */
export function solveIncomplete(l: BlockMatrix, rows: i32, x: Doubles): void {
  for (let row = 0; row < rows; row++) x[row] = (x[row] - rowProduct(l, row, x)) * l.values[l.starts[row + 1] - 1];
  for (let row = rows - 1; row >= 0; row--) backwardRow(l, row, x);
}
