// A run of square, column-major blocks from one row, applied to a vector. Nodes of three unknowns and their coarse
// nodes of six have kernels of their own.
import { Doubles, Ints } from "../memory/arrays";
import { loadLanes, multiplyAdd, sumLanes, sumPairs } from "../simd";

/** Blocks are at most this wide. */
export const WIDEST_BLOCK = 36;

function gatherTriples(block: usize, columns: Ints, count: i32, x: Doubles, sum: Doubles): void {
  let upper = f64x2.splat(0);
  let lower = upper;
  let corner: f64 = 0;
  for (let e = 0; e < count; e++, block += 72) {
    const source = x.at(3 * columns[e]);
    let part = f64x2.mul(v128.load(block), v128.load64_splat(source));
    part = multiplyAdd(v128.load(block, 24), v128.load64_splat(source, 8), part);
    upper = f64x2.add(upper, multiplyAdd(v128.load(block, 48), v128.load64_splat(source, 16), part));
    lower = multiplyAdd(loadLanes(block + 16, block + 40), v128.load(source), lower);
    corner += load<f64>(block, 64) * load<f64>(source, 16);
  }
  v128.store(sum.at(0), upper);
  sum[2] = sumLanes(lower) + corner;
}

function gatherSixes(block: usize, columns: Ints, count: i32, x: Doubles, sum: Doubles): void {
  let first = f64x2.splat(0);
  let second = first;
  let third = first;
  for (let e = 0; e < count; e++) {
    for (let source = x.at(6 * columns[e]), end = source + 48; source < end; source += 16, block += 96) {
      const even = v128.load64_splat(source);
      const odd = v128.load64_splat(source, 8);
      first = f64x2.add(first, multiplyAdd(v128.load(block), even, f64x2.mul(v128.load(block, 48), odd)));
      second = f64x2.add(second, multiplyAdd(v128.load(block, 16), even, f64x2.mul(v128.load(block, 64), odd)));
      third = f64x2.add(third, multiplyAdd(v128.load(block, 32), even, f64x2.mul(v128.load(block, 80), odd)));
    }
  }
  v128.store(sum.at(0), first);
  v128.store(sum.at(2), second);
  v128.store(sum.at(4), third);
}

/** sum ← Σ Bₑ x[columns[e]]. */
export function gatherBlocks(size: i32, blocks: Doubles, columns: Ints, count: i32, x: Doubles, sum: Doubles): void {
  if (size == 3) return gatherTriples(blocks.at(0), columns, count, x, sum);
  if (size == 6) return gatherSixes(blocks.at(0), columns, count, x, sum);
  for (let i = 0; i < size; i += 2) {
    // An odd size ends with a pair that overlaps the one before. A single row has a second lane that nobody reads.
    const top = max(0, min(i, size - 2));
    let pair = f64x2.splat(0);
    for (let e = 0, column = blocks.from(top); e < count; e++) {
      const source = x.from(size * columns[e]);
      for (let j = 0; j < size; j++, column = column.from(size)) {
        pair = multiplyAdd(v128.load(column.at(0)), v128.load64_splat(source.at(j)), pair);
      }
    }
    v128.store(sum.at(top), pair);
  }
}

const FIRST_COLUMN = changetype<Ints>(memory.data<i32>([0]));

/** y ← Bx. */
export function applyBlock(size: i32, block: Doubles, x: Doubles, y: Doubles): void {
  gatherBlocks(size, block, FIRST_COLUMN, 1, x, y);
}

function scatterTriples(block: usize, columns: Ints, count: i32, v: Doubles, y: Doubles): void {
  const pair = loadLanes(v.at(0), v.at(1));
  const last = v128.load64_splat(v.at(2));
  for (let e = 0; e < count; e++, block += 72) {
    const target = y.at(3 * columns[e]);
    const upper = sumPairs(f64x2.mul(v128.load(block), pair), f64x2.mul(v128.load(block, 24), pair));
    const third = sumLanes(f64x2.mul(v128.load(block, 48), pair)) + load<f64>(block, 64) * f64x2.extract_lane(last, 0);
    v128.store(target, f64x2.add(v128.load(target), multiplyAdd(loadLanes(block + 16, block + 40), last, upper)));
    store<f64>(target, load<f64>(target, 16) + third, 16);
  }
}

function scatterSixes(block: usize, columns: Ints, count: i32, v: Doubles, y: Doubles): void {
  const first = loadLanes(v.at(0), v.at(1));
  const second = loadLanes(v.at(2), v.at(3));
  const third = loadLanes(v.at(4), v.at(5));
  for (let e = 0; e < count; e++) {
    for (let target = y.at(6 * columns[e]), end = target + 48; target < end; target += 16, block += 96) {
      let even = multiplyAdd(v128.load(block, 16), second, f64x2.mul(v128.load(block), first));
      let odd = multiplyAdd(v128.load(block, 64), second, f64x2.mul(v128.load(block, 48), first));
      even = multiplyAdd(v128.load(block, 32), third, even);
      odd = multiplyAdd(v128.load(block, 80), third, odd);
      v128.store(target, f64x2.add(v128.load(target), sumPairs(even, odd)));
    }
  }
}

/** y[columns[e]] ← y[columns[e]] + Bₑᵀv. */
export function scatterBlocks(size: i32, blocks: Doubles, columns: Ints, count: i32, v: Doubles, y: Doubles): void {
  if (size == 3) return scatterTriples(blocks.at(0), columns, count, v, y);
  if (size == 6) return scatterSixes(blocks.at(0), columns, count, v, y);
  for (let e = 0; e < count; e++) {
    const target = y.from(size * columns[e]);
    for (let j = 0; j < size; j++, blocks = blocks.from(size)) {
      let pairs = f64x2.splat(0);
      let i = 0;
      for (; i + 2 <= size; i += 2) pairs = multiplyAdd(v128.load(blocks.at(i)), v128.load(v.at(i)), pairs);
      target[j] += sumLanes(pairs) + (i < size ? blocks[i] * v[i] : 0);
    }
  }
}
