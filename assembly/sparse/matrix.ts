import { Doubles, Ints } from "../memory/arrays";

/**
 * Compressed rows of square blocks; with `block` 1 this is plain CSR. Row i has the blocks starts[i]..starts[i + 1],
 * in ascending column order, and each block is column-major in `values`.
 */
@unmanaged
export class BlockMatrix {
  rows: i32;
  block: i32;
  starts: Ints;
  columns: Ints;
  values: Doubles;

  @inline
  blockAt(entry: i32): Doubles {
    return this.values.from(entry * this.block * this.block);
  }
}

/** The entry of a row that holds `column`, or the one where it would go. */
export function findEntry(matrix: BlockMatrix, row: i32, column: i32): i32 {
  const columns = matrix.columns;
  let low = matrix.starts[row];
  let high = matrix.starts[row + 1];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (columns[middle] < column) low = middle + 1;
    else high = middle;
  }
  return low;
}

function diagonalBlock(matrix: BlockMatrix, row: i32): Doubles | null {
  // In a lower triangle it comes last.
  const last = matrix.starts[row + 1] - 1;
  if (last >= matrix.starts[row] && matrix.columns[last] == row) return matrix.blockAt(last);
  const entry = findEntry(matrix, row, row);
  return entry < matrix.starts[row + 1] && matrix.columns[entry] == row ? matrix.blockAt(entry) : null;
}

export function extractDiagonal(matrix: BlockMatrix, diagonal: Doubles): void {
  const block = matrix.block;
  for (let row = 0; row < matrix.rows; row++) {
    const values = diagonalBlock(matrix, row);
    for (let i = 0; i < block; i++) diagonal[row * block + i] = values ? values[i * (block + 1)] : 0;
  }
}

/** Adds amounts[k] to the diagonal at unknowns[k], which must be in the pattern. */
export function addToDiagonal(matrix: BlockMatrix, count: i32, unknowns: Ints, amounts: Doubles): void {
  const block = matrix.block;
  for (let k = 0; k < count; k++) {
    const values = diagonalBlock(matrix, unknowns[k] / block);
    if (values) values[(unknowns[k] % block) * (block + 1)] += amounts[k];
  }
}

function decoupleRow(matrix: BlockMatrix, row: i32, free: Doubles): void {
  const block = matrix.block;
  for (let e = matrix.starts[row]; e < matrix.starts[row + 1]; e++) {
    const values = matrix.blockAt(e);
    for (let j = 0, column = matrix.columns[e] * block; j < block; j++, column++) {
      for (let i = 0; i < block; i++) {
        const unknown = row * block + i;
        if (unknown != column) values[i + j * block] *= free[unknown] * free[column];
        else if (free[unknown] == 0 && values[i + j * block] == 0) values[i + j * block] = 1;
      }
    }
  }
}

/** Clears the rows and columns of the unknowns where `free` is 0 rather than 1, but for a nonzero diagonal. */
export function decouple(matrix: BlockMatrix, free: Doubles): void {
  for (let row = 0; row < matrix.rows; row++) decoupleRow(matrix, row, free);
}
