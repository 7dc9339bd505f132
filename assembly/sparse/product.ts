import { addScaled, scale } from "../dense/vector";
import { Doubles } from "../memory/arrays";
import { ROW_RUN } from "../runs";
import { loadLanes, multiplyAdd, sumLanes, sumPairs } from "../simd";
import { gatherBlocks, scatterBlocks, WIDEST_BLOCK } from "./block-row";
import { BlockMatrix } from "./matrix";

function scalarRows(a: BlockMatrix, first: i32, last: i32, limit: i32, alpha: f64, x: Doubles, y: Doubles): void {
  const starts = a.starts;
  const columns = a.columns;
  const values = a.values;
  for (let row = first; row < last; row++) {
    let e = starts[row];
    let end = starts[row + 1];
    while (end > e && columns[end - 1] >= limit) end--;
    let even = f64x2.splat(0);
    let odd = even;
    for (; e + 4 <= end; e += 4) {
      even = multiplyAdd(v128.load(values.at(e)), loadLanes(x.at(columns[e]), x.at(columns[e + 1])), even);
      odd = multiplyAdd(v128.load(values.at(e), 16), loadLanes(x.at(columns[e + 2]), x.at(columns[e + 3])), odd);
    }
    let sum = sumLanes(f64x2.add(even, odd));
    for (; e < end; e++) sum += values[e] * x[columns[e]];
    y[row] += alpha * sum;
  }
}

/** With `mirror`, each block left of the diagonal also acts as its transpose. */
function tripleRow(a: BlockMatrix, row: i32, limit: i32, mirror: bool, alpha: f64, x: Doubles, y: Doubles): void {
  const columns = a.columns;
  const factor = f64x2.splat(alpha);
  const ownPair = mirror ? f64x2.mul(factor, v128.load(x.at(3 * row))) : factor;
  const ownLast = mirror ? f64x2.mul(factor, v128.load64_splat(x.at(3 * row + 2))) : factor;
  let upper = f64x2.splat(0);
  let lower = upper;
  let corner: f64 = 0;
  let block = a.values.at(9 * a.starts[row]);
  for (let e = a.starts[row], end = a.starts[row + 1]; e < end && columns[e] < limit; e++, block += 72) {
    const source = x.at(3 * columns[e]);
    const column0 = v128.load(block);
    const column1 = v128.load(block, 24);
    const column2 = v128.load(block, 48);
    const lastRow = loadLanes(block + 16, block + 40);
    const last = load<f64>(block, 64);
    let sum = f64x2.mul(column0, v128.load64_splat(source));
    sum = multiplyAdd(column1, v128.load64_splat(source, 8), sum);
    upper = f64x2.add(upper, multiplyAdd(column2, v128.load64_splat(source, 16), sum));
    lower = multiplyAdd(lastRow, v128.load(source), lower);
    corner += last * load<f64>(source, 16);
    if (mirror && columns[e] != row) {
      const target = y.at(3 * columns[e]);
      const pair = multiplyAdd(lastRow, ownLast, sumPairs(f64x2.mul(column0, ownPair), f64x2.mul(column1, ownPair)));
      const third = sumLanes(f64x2.mul(column2, ownPair)) + last * f64x2.extract_lane(ownLast, 0);
      v128.store(target, f64x2.add(v128.load(target), pair));
      store<f64>(target, load<f64>(target, 16) + third, 16);
    }
  }
  v128.store(y.at(3 * row), multiplyAdd(factor, upper, v128.load(y.at(3 * row))));
  y[3 * row + 2] += alpha * (sumLanes(lower) + corner);
}

const part = changetype<Doubles>(memory.data(8 * (WIDEST_BLOCK + 1), 16));

function blockRow(a: BlockMatrix, row: i32, limit: i32, mirror: bool, alpha: f64, x: Doubles, y: Doubles): void {
  const size = a.block;
  const blocks = a.blockAt(a.starts[row]);
  const columns = a.columns.from(a.starts[row]);
  let count = a.starts[row + 1] - a.starts[row];
  while (count > 0 && columns[count - 1] >= limit) count--;
  gatherBlocks<f64>(size, blocks, columns, count, 1, x, part);
  addScaled(size, alpha, part, y.from(row * size));
  if (!mirror || count == 0) return;
  scale(size, alpha, x.from(row * size), part);
  scatterBlocks<f64>(size, blocks, columns, count - <i32>(columns[count - 1] == row), part, y);
}

function mirroredScalarRows(a: BlockMatrix, first: i32, last: i32, alpha: f64, x: Doubles, y: Doubles): void {
  const columns = a.columns;
  const values = a.values;
  for (let row = first; row < last; row++) {
    const own = f64x2.splat(alpha * x[row]);
    let e = a.starts[row];
    const end = a.starts[row + 1];
    let pairs = f64x2.splat(0);
    // The last entry may be the diagonal, so it is left to the scalar loop.
    for (; e + 2 < end; e += 2) {
      const pair = v128.load(values.at(e));
      const low = y.at(columns[e]);
      const high = y.at(columns[e + 1]);
      pairs = multiplyAdd(pair, loadLanes(x.at(columns[e]), x.at(columns[e + 1])), pairs);
      const mirrored = multiplyAdd(pair, own, loadLanes(low, high));
      v128.store64_lane(low, mirrored, 0);
      v128.store64_lane(high, mirrored, 1);
    }
    let sum = sumLanes(pairs);
    for (; e < end; e++) {
      sum += values[e] * x[columns[e]];
      if (columns[e] != row) y[columns[e]] += values[e] * f64x2.extract_lane(own, 0);
    }
    y[row] += alpha * sum;
  }
}

/** y ← y + αAx, over the block rows from `first` to `last` and the block columns below `limit`. */
export function addSparseProduct(
  a: BlockMatrix,
  first: i32,
  last: i32,
  limit: i32,
  alpha: f64,
  x: Doubles,
  y: Doubles,
): void {
  if (a.block == 1)
    for (let i = first; i < last; i += ROW_RUN) scalarRows(a, i, min(i + ROW_RUN, last), limit, alpha, x, y);
  else if (a.block == 3) for (let i = first; i < last; i++) tripleRow(a, i, limit, false, alpha, x, y);
  else for (let i = first; i < last; i++) blockRow(a, i, limit, false, alpha, x, y);
}

/** y ← y + αAx for a symmetric A given by its lower block triangle, of which the rows from `first` on take part. */
export function addSymmetricProduct(lower: BlockMatrix, first: i32, alpha: f64, x: Doubles, y: Doubles): void {
  const last = lower.rows;
  if (lower.block == 1) {
    for (let i = first; i < last; i += ROW_RUN) mirroredScalarRows(lower, i, min(i + ROW_RUN, last), alpha, x, y);
  } else if (lower.block == 3) for (let i = first; i < last; i++) tripleRow(lower, i, last, true, alpha, x, y);
  else for (let i = first; i < last; i++) blockRow(lower, i, last, true, alpha, x, y);
}

/** y ← y + Aᵀx. */
export function addTransposedProduct(a: BlockMatrix, x: Doubles, y: Doubles): void {
  for (let row = 0; row < a.rows; row++) {
    const first = a.starts[row];
    scatterBlocks<f64>(
      a.block,
      a.blockAt(first),
      a.columns.from(first),
      a.starts[row + 1] - first,
      x.from(row * a.block),
      y,
    );
  }
}
