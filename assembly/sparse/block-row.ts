// A run of square, column-major blocks from one row, applied to a vector. Nodes of three unknowns and their coarse
// nodes of six have kernels of their own. Blocks are stored in precision T, and the arithmetic is always double.
import { Doubles, Ints, Pointer } from "../memory/arrays";
import { loadApart, loadLanes, loadPair, multiplyAdd, pairAt, sumLanes, sumPairs } from "../simd";

/** Blocks are at most this wide. */
export const WIDEST_BLOCK = 36;

function gatherTriples<T>(block: usize, columns: Ints, count: i32, step: i32, x: Doubles, sum: Doubles): void {
  let upper = f64x2.splat(0);
  let lower = upper;
  let corner: f64 = 0;
  for (; count > 0; count--, block += 9 * sizeof<T>() * step, columns = columns.from(step)) {
    const source = x.at(3 * columns[0]);
    let part = f64x2.mul(loadPair<T>(block), v128.load64_splat(source));
    part = multiplyAdd(pairAt<T>(block, 3), v128.load64_splat(source, 8), part);
    upper = f64x2.add(upper, multiplyAdd(pairAt<T>(block, 6), v128.load64_splat(source, 16), part));
    lower = multiplyAdd(loadApart<T>(block + 2 * sizeof<T>(), block + 5 * sizeof<T>()), v128.load(source), lower);
    corner += <f64>load<T>(block, 8 * sizeof<T>()) * load<f64>(source, 16);
  }
  v128.store(sum.at(0), upper);
  sum[2] = sumLanes(lower) + corner;
}

function gatherSixes<T>(block: usize, columns: Ints, count: i32, step: i32, x: Doubles, sum: Doubles): void {
  let first = f64x2.splat(0);
  let second = first;
  let third = first;
  for (; count > 0; count--, block += 36 * sizeof<T>() * (step - 1), columns = columns.from(step)) {
    for (let source = x.at(6 * columns[0]), end = source + 48; source < end; source += 16, block += 12 * sizeof<T>()) {
      const even = v128.load64_splat(source);
      const odd = v128.load64_splat(source, 8);
      first = f64x2.add(first, multiplyAdd(loadPair<T>(block), even, f64x2.mul(pairAt<T>(block, 6), odd)));
      second = f64x2.add(second, multiplyAdd(pairAt<T>(block, 2), even, f64x2.mul(pairAt<T>(block, 8), odd)));
      third = f64x2.add(third, multiplyAdd(pairAt<T>(block, 4), even, f64x2.mul(pairAt<T>(block, 10), odd)));
    }
  }
  v128.store(sum.at(0), first);
  v128.store(sum.at(2), second);
  v128.store(sum.at(4), third);
}

/** sum ← Σ Bₑ x[columns[e]]. A `step` of −1 reads them last to first, for a sweep that goes down through memory. */
export function gatherBlocks<T>(
  size: i32,
  blocks: Pointer<T>,
  columns: Ints,
  count: i32,
  step: i32,
  x: Doubles,
  sum: Doubles,
): void {
  const first = step > 0 ? 0 : count - 1;
  if (size == 3) return gatherTriples<T>(blocks.at(9 * first), columns.from(first), count, step, x, sum);
  if (size == 6) return gatherSixes<T>(blocks.at(36 * first), columns.from(first), count, step, x, sum);
  for (let i = 0; i < size; i += 2) {
    // An odd size ends with a pair that overlaps the one before. A single row has a second lane that nobody reads.
    const top = max(0, min(i, size - 2));
    let pair = f64x2.splat(0);
    for (let e = 0, column = blocks.from(top); e < count; e++) {
      const source = x.from(size * columns[e]);
      for (let j = 0; j < size; j++, column = column.from(size)) {
        pair = multiplyAdd(loadPair<T>(column.at(0)), v128.load64_splat(source.at(j)), pair);
      }
    }
    v128.store(sum.at(top), pair);
  }
}

const FIRST_COLUMN = changetype<Ints>(memory.data<i32>([0]));

/** y ← Bx. */
export function applyBlock(size: i32, block: Doubles, x: Doubles, y: Doubles): void {
  gatherBlocks<f64>(size, block, FIRST_COLUMN, 1, 1, x, y);
}

function scatterTriples<T>(block: usize, columns: Ints, count: i32, v: Doubles, y: Doubles): void {
  const pair = loadLanes(v.at(0), v.at(1));
  const last = v128.load64_splat(v.at(2));
  for (let e = 0; e < count; e++, block += 9 * sizeof<T>()) {
    const target = y.at(3 * columns[e]);
    const upper = sumPairs(f64x2.mul(loadPair<T>(block), pair), f64x2.mul(pairAt<T>(block, 3), pair));
    const third =
      sumLanes(f64x2.mul(pairAt<T>(block, 6), pair)) +
      <f64>load<T>(block, 8 * sizeof<T>()) * f64x2.extract_lane(last, 0);
    v128.store(
      target,
      f64x2.add(
        v128.load(target),
        multiplyAdd(loadApart<T>(block + 2 * sizeof<T>(), block + 5 * sizeof<T>()), last, upper),
      ),
    );
    store<f64>(target, load<f64>(target, 16) + third, 16);
  }
}

function scatterSixes<T>(block: usize, columns: Ints, count: i32, v: Doubles, y: Doubles): void {
  const first = loadLanes(v.at(0), v.at(1));
  const second = loadLanes(v.at(2), v.at(3));
  const third = loadLanes(v.at(4), v.at(5));
  for (let e = 0; e < count; e++) {
    for (let target = y.at(6 * columns[e]), end = target + 48; target < end; target += 16, block += 12 * sizeof<T>()) {
      let even = multiplyAdd(pairAt<T>(block, 2), second, f64x2.mul(loadPair<T>(block), first));
      let odd = multiplyAdd(pairAt<T>(block, 8), second, f64x2.mul(pairAt<T>(block, 6), first));
      even = multiplyAdd(pairAt<T>(block, 4), third, even);
      odd = multiplyAdd(pairAt<T>(block, 10), third, odd);
      v128.store(target, f64x2.add(v128.load(target), sumPairs(even, odd)));
    }
  }
}

/** y[columns[e]] ← y[columns[e]] + Bₑᵀv. */
export function scatterBlocks<T>(
  size: i32,
  blocks: Pointer<T>,
  columns: Ints,
  count: i32,
  v: Doubles,
  y: Doubles,
): void {
  if (size == 3) return scatterTriples<T>(blocks.at(0), columns, count, v, y);
  if (size == 6) return scatterSixes<T>(blocks.at(0), columns, count, v, y);
  for (let e = 0; e < count; e++) {
    const target = y.from(size * columns[e]);
    for (let j = 0; j < size; j++, blocks = blocks.from(size)) {
      let pairs = f64x2.splat(0);
      let i = 0;
      for (; i + 2 <= size; i += 2) pairs = multiplyAdd(loadPair<T>(blocks.at(i)), v128.load(v.at(i)), pairs);
      target[j] += sumLanes(pairs) + (i < size ? <f64>blocks[i] * v[i] : 0);
    }
  }
}
