import { Doubles, Ints } from "../memory/arrays";
import { outputDoubles, outputInts } from "../memory/scratch";
import { BlockMatrix } from "./matrix";

/** Appends a row of A at entry `used`, with its columns moved by `shift`. Returns the new number of entries. */
function appendRow(a: BlockMatrix, row: i32, shift: i32, used: i32, columns: Ints, values: Doubles): i32 {
  const first = a.starts[row];
  const length = a.starts[row + 1] - first;
  for (let k = 0; k < length; k++) columns[used + k] = a.columns[first + k] + shift;
  values.from(used).copyFrom(a.values.from(first), length);
  return used + length;
}

/** Outputs [A right; below 0] for scalar matrices. */
export function joinBorder(a: BlockMatrix, right: BlockMatrix, below: BlockMatrix): void {
  const count = a.starts[a.rows] + right.starts[a.rows] + below.starts[below.rows];
  const starts = outputInts(a.rows + below.rows + 1);
  const columns = outputInts(count);
  const values = outputDoubles(count);
  for (let row = 0; row < a.rows; row++) {
    const used = appendRow(a, row, 0, starts[row], columns, values);
    starts[row + 1] = appendRow(right, row, a.rows, used, columns, values);
  }
  for (let row = 0; row < below.rows; row++) {
    starts[a.rows + row + 1] = appendRow(below, row, 0, starts[a.rows + row], columns, values);
  }
}
