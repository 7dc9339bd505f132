import { Doubles, Ints } from "../memory/arrays";
import { outputDoubles, outputInts } from "../memory/scratch";
import { BlockMatrix } from "./matrix";

function countNonzeros(a: BlockMatrix, row: i32): i32 {
  let count = 0;
  for (let e = a.starts[row], end = a.starts[row + 1]; e < end; e++) count += <i32>(a.values[e] != 0);
  return count;
}

function copyNonzeros(a: BlockMatrix, row: i32, columns: Ints, values: Doubles): void {
  for (let e = a.starts[row], end = a.starts[row + 1], to = 0; e < end; e++) {
    if (a.values[e] == 0) continue;
    columns[to] = a.columns[e];
    values[to++] = a.values[e];
  }
}

/** Outputs a scalar matrix without its stored zeros. */
export function dropZeros(a: BlockMatrix): void {
  const starts = outputInts(a.rows + 1);
  for (let row = 0; row < a.rows; row++) starts[row + 1] = starts[row] + countNonzeros(a, row);
  const columns = outputInts(starts[a.rows]);
  const values = outputDoubles(starts[a.rows]);
  for (let row = 0; row < a.rows; row++) copyNonzeros(a, row, columns.from(starts[row]), values.from(starts[row]));
}
