// Block triangular form of a scalar matrix, and substitution with it.
import { Doubles } from "../memory/arrays";
import {
  outputCopy,
  outputDoubles,
  outputInts,
  scratchInts,
  scratchMark,
  scratchRelease,
  zeroInts,
} from "../memory/scratch";
import { BlockMatrix, findEntry } from "../sparse/matrix";

const PLACED = i32.MAX_VALUE;

/**
 * Outputs an order that makes the matrix lower block triangular, and where each diagonal block starts in it. The blocks
 * are the strong components of its graph (Tarjan, SIAM J. Comput. 1, 1972).
 */
export function findDiagonalBlocks(a: BlockMatrix): void {
  const mark = scratchMark();
  const size = a.rows;
  const order = outputInts(size);
  const starts = zeroInts(size + 1);
  /** For each vertex: 0 until it is met, and then the lowest place in `open`, from 1, that it is known to reach. */
  const lowest = zeroInts(size);
  const open = scratchInts(size);
  const path = scratchInts(size);
  const cursors = scratchInts(size);
  cursors.copyFrom(a.starts, size);
  let blocks = 0;
  for (let root = 0, placed = 0; root < size; root++) {
    if (lowest[root] != 0) continue;
    let openCount = 1;
    lowest[(path[0] = open[0] = root)] = openCount;
    for (let depth = 0; depth >= 0;) {
      const v = path[depth];
      let e = cursors[v];
      for (; e < a.starts[v + 1] && lowest[a.columns[e]] != 0; e++) lowest[v] = min(lowest[v], lowest[a.columns[e]]);
      cursors[v] = e;
      if (e < a.starts[v + 1]) {
        path[++depth] = open[openCount++] = a.columns[e];
        lowest[a.columns[e]] = openCount;
        continue;
      }
      depth--;
      const first = lowest[v] - 1;
      if (open[first] != v) continue;
      for (let k = first; k < openCount; k++) lowest[(order[placed++] = open[k])] = PLACED;
      openCount = first;
      starts[++blocks] = placed;
    }
  }
  outputCopy(starts, blocks + 1);
  scratchRelease(mark);
}

/** Outputs the diagonal block from `first` to `end` of a lower block triangular matrix. */
export function copyDiagonalBlock(a: BlockMatrix, first: i32, end: i32): void {
  const starts = outputInts(end - first + 1);
  for (let i = first; i < end; i++)
    starts[i - first + 1] = starts[i - first] + a.starts[i + 1] - findEntry(a, i, first);
  const columns = outputInts(starts[end - first]);
  const values = outputDoubles(starts[end - first]);
  for (let i = first, to = 0; i < end; i++) {
    for (let e = findEntry(a, i, first); e < a.starts[i + 1]; e++, to++) {
      columns[to] = a.columns[e] - first;
      values[to] = a.values[e];
    }
  }
}

/** Takes the part of a row before column `limit` off x: times x from xᵢ, or if `transpose` times xᵢ from the others. */
function subtractRow(a: BlockMatrix, i: i32, limit: i32, transpose: bool, x: Doubles): void {
  const columns = a.columns;
  const values = a.values;
  let own = x[i];
  let e = a.starts[i];
  if (transpose) for (; columns[e] < limit; e++) x[columns[e]] -= values[e] * own;
  else for (; columns[e] < limit; e++) own -= values[e] * x[columns[e]];
  x[i] = own;
}

/** Applies the rows from `first` to `end`, left of their diagonal block. Every row must have its diagonal entry. */
export function subtractCouplings(a: BlockMatrix, first: i32, end: i32, transpose: bool, x: Doubles): void {
  for (let i = first; i < end; i++) subtractRow(a, i, first, transpose, x);
}

/** Forward substitution, or backward with the transpose, on rows that end in their diagonal entry. */
export function substitute(a: BlockMatrix, first: i32, end: i32, transpose: bool, x: Doubles): void {
  for (let k = first; k < end; k++) {
    const i = transpose ? first + end - 1 - k : k;
    if (!transpose) subtractRow(a, i, i, false, x);
    x[i] /= a.values[a.starts[i + 1] - 1];
    if (transpose) subtractRow(a, i, i, true, x);
  }
}
