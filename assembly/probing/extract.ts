// Probe c is 1 in the columns of colour c, and column c of `responses` is an operator's product with it. Banded, blocked
// and vertex probing differ only in their patterns and colours. All matrices are plain CSR.
import { Doubles, Ints } from "../memory/arrays";
import { scratchMark, scratchRelease, unsetInts } from "../memory/scratch";
import { BlockMatrix, findEntry } from "../sparse/matrix";

function firstFreeColour(pattern: BlockMatrix, transposed: BlockMatrix, column: i32, colours: Ints, seen: Ints): i32 {
  for (let t = transposed.starts[column]; t < transposed.starts[column + 1]; t++) {
    const row = transposed.columns[t];
    for (let e = pattern.starts[row]; e < pattern.starts[row + 1] && pattern.columns[e] < column; e++) {
      seen[colours[pattern.columns[e]]] = column;
    }
  }
  let colour = 0;
  while (seen[colour] == column) colour++;
  return colour;
}

/**
 * Colours the columns so that no row has two of a colour (Curtis, Powell and Reid, IMA J. Appl. Math. 13, 1974). A band
 * of width w gets the colours j mod w.
 */
export function colourColumns(pattern: BlockMatrix, transposed: BlockMatrix, colours: Ints): void {
  const mark = scratchMark();
  const seen = unsetInts(pattern.rows);
  for (let j = 0; j < pattern.rows; j++) colours[j] = firstFreeColour(pattern, transposed, j, colours, seen);
  scratchRelease(mark);
}

/** Entry (i, j) is entry i of the response to the probe that holds j. */
export function readProbes(matrix: BlockMatrix, colours: Ints, responses: Doubles): void {
  const rows = matrix.rows;
  for (let i = 0; i < rows; i++) {
    for (let e = matrix.starts[i]; e < matrix.starts[i + 1]; e++) {
      matrix.values[e] = responses[colours[matrix.columns[e]] * rows + i];
    }
  }
}

/**
 * The same for a symmetric matrix, where colours need only differ from the diagonal on: earlier rows have given the
 * entries before it, which are taken out of the responses. Two probes then serve a tridiagonal matrix.
 */
export function readSymmetricProbes(matrix: BlockMatrix, colours: Ints, responses: Doubles): void {
  const rows = matrix.rows;
  for (let i = 0; i < rows; i++) {
    for (let e = matrix.starts[i]; e < matrix.starts[i + 1]; e++) {
      const j = matrix.columns[e];
      const at = colours[j] * rows + i;
      if (j < i) responses[at] -= matrix.values[e] = matrix.values[findEntry(matrix, j, i)];
      else matrix.values[e] = responses[at];
    }
  }
}

/** Of two mirrored entries, both become the one of smaller modulus. Unlike their mean, that keeps diagonal dominance. */
export function keepSmallerEntries(matrix: BlockMatrix): void {
  const values = matrix.values;
  for (let i = 0; i < matrix.rows; i++) {
    for (let e = matrix.starts[i]; e < matrix.starts[i + 1] && matrix.columns[e] < i; e++) {
      const mirror = findEntry(matrix, matrix.columns[e], i);
      values[e] = values[mirror] = abs(values[e]) < abs(values[mirror]) ? values[e] : values[mirror];
    }
  }
}
