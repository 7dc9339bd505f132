// Summing element matrices into a block matrix. Element e has the nodes `nodes[starts[e]..starts[e + 1]]`, where −1
// stands for a node that is left out.
import { invertLists } from "../graph/incidence";
import { Doubles, Ints } from "../memory/arrays";
import { Growing } from "../memory/growing";
import {
  outputCopy,
  outputInts,
  scratchInts,
  scratchMark,
  scratchRelease,
  unsetInts,
  zeroInts,
} from "../memory/scratch";
import { sortDistinct } from "../memory/sort";
import { loadLanes, multiplyAdd, multiplyAddOne } from "../simd";
import { BlockMatrix } from "../sparse/matrix";

/** Appends the unmarked nodes up to `last` of the given elements to `list`. */
function listNeighbours(
  owners: Ints,
  ownerCount: i32,
  starts: Ints,
  nodes: Ints,
  row: i32,
  last: i32,
  marks: Ints,
  list: Ints,
): i32 {
  let count = 0;
  for (let k = 0; k < ownerCount; k++) {
    for (let e = starts[owners[k]], end = starts[owners[k] + 1]; e < end; e++) {
      const node = nodes[e];
      list[count] = node;
      count += (<i32>(<u32>node <= <u32>last)) & (<i32>(marks[node] != row));
      marks[node] = row;
    }
  }
  sortDistinct(list, count);
  return count;
}

/** Outputs the starts and columns of the assembled pattern, or with `lower` of its lower triangle. */
export function assemblePattern(count: i32, starts: Ints, nodes: Ints, rows: i32, lower: bool): void {
  const mark = scratchMark();
  const ownerStarts = zeroInts(rows + 1);
  const owners = scratchInts(starts[count]);
  invertLists(count, starts, nodes, rows, ownerStarts, owners);
  // The spare entry in front takes the marks of nodes that are left out.
  const marks = unsetInts(rows + 1).from(1);
  const rowStarts = outputInts(rows + 1);
  const columns = Growing.withRoom(2 * <f64>starts[count] + <f64>rows);
  for (let row = 0; row < rows; row++) {
    const used = rowStarts[row];
    const list = columns.reserveWords(<f64>used + <f64>rows, used).from(used);
    const own = owners.from(ownerStarts[row]);
    const ownCount = ownerStarts[row + 1] - ownerStarts[row];
    const last = lower ? row : rows - 1;
    rowStarts[row + 1] = used + listNeighbours(own, ownCount, starts, nodes, row, last, marks, list);
  }
  outputCopy(columns.words, rowStarts[rows]);
  scratchRelease(mark);
}

/** target ← target + α·source for a column-major block and one within a row-major matrix of `stride` columns. */
function addBlock(size: i32, alpha: f64, source: Doubles, stride: i32, target: Doubles): void {
  const factor = f64x2.splat(alpha);
  for (let j = 0; j < size; j++, source = source.from(1), target = target.from(size)) {
    let i = 0;
    for (; i + 2 <= size; i += 2) {
      const pair = loadLanes(source.at(i * stride), source.at((i + 1) * stride));
      v128.store(target.at(i), multiplyAdd(factor, pair, v128.load(target.at(i))));
    }
    if (i < size) target[i] = multiplyAddOne(alpha, source[i * stride], target[i]);
  }
}

/** Lists the places of the nodes that are not left out, by ascending node, and returns how many there are. */
export function sortNodes(nodes: Ints, length: i32, slots: Ints): i32 {
  let count = 0;
  for (let a = 0; a < length; a++) {
    if (nodes[a] < 0) continue;
    let k = count++;
    for (; k > 0 && nodes[slots[k - 1]] > nodes[a]; k--) slots[k] = slots[k - 1];
    slots[k] = a;
  }
  return count;
}

/** Adds one element. With its nodes sorted in `slots`, each row of the matrix is walked once. */
export function addElement(
  matrix: BlockMatrix,
  lower: bool,
  nodes: Ints,
  length: i32,
  alpha: f64,
  values: Doubles,
  slots: Ints,
): void {
  const block = matrix.block;
  const columns = matrix.columns;
  const stride = length * block;
  const count = sortNodes(nodes, length, slots);
  for (let i = 0; i < count; i++) {
    const row = nodes[slots[i]];
    const source = values.from(slots[i] * block * stride);
    for (let j = 0, e = matrix.starts[row]; j < count; j++) {
      const column = nodes[slots[j]];
      if (lower && column > row) break;
      while (columns[e] < column) e++;
      if (block == 1) matrix.values[e] += alpha * source[slots[j]];
      else addBlock(block, alpha, source.from(slots[j] * block), stride, matrix.blockAt(e));
    }
  }
}
