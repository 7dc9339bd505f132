// Sparse matrices of rectangular blocks, and their product by Gustavson's method (ACM Trans. Math. Softw. 4, 1978).
import { spreadEvenly } from "../graph/hashing";
import { accumulate, Doubles, Ints, rewind } from "../memory/arrays";
import { Growing } from "../memory/growing";
import {
  outputCopy,
  outputDoubles,
  scratchDoubles,
  scratchInts,
  scratchRecord,
  unsetInts,
  zeroDoubles,
  zeroInts,
} from "../memory/scratch";
import { multiplyAdd, multiplyAddOne } from "../simd";
import { BlockMatrix } from "../sparse/matrix";

/** Compressed rows in any column order. Blocks are row-major, but column-major in the left factor of a product. */
@unmanaged
export class Blocks {
  rows: i32;
  height: i32;
  width: i32;
  starts: Ints;
  columns: Ints;
  values: Doubles;

  static of(rows: i32, height: i32, width: i32, starts: Ints, columns: Ints, values: Doubles): Blocks {
    const blocks = scratchRecord<Blocks>();
    blocks.rows = rows;
    blocks.height = height;
    blocks.width = width;
    blocks.starts = starts;
    blocks.columns = columns;
    blocks.values = values;
    return blocks;
  }

  /** The leading rows of a matrix, as a left factor. */
  static leftFactor(a: BlockMatrix, rows: i32): Blocks {
    return Blocks.of(rows, a.block, a.block, a.starts, a.columns, a.values);
  }

  @inline
  blockAt(entry: i32): Doubles {
    return this.values.from(entry * this.height * this.width);
  }

  output(): void {
    const count = this.starts[this.rows];
    outputCopy(this.starts, this.rows + 1);
    outputCopy(this.columns, count);
    outputDoubles(count * this.height * this.width).copyFrom(this.values, count * this.height * this.width);
  }
}

function spreadRow(a: Blocks, row: i32, transposed: Blocks): void {
  const area = a.height * a.width;
  for (let e = a.starts[row], end = a.starts[row + 1]; e < end; e++) {
    const to = transposed.starts[a.columns[e]]++;
    transposed.columns[to] = row;
    if (area == 1) transposed.values[to] = a.values[e];
    else transposed.blockAt(to).copyFrom(a.blockAt(e), area);
  }
}

/** The transpose of the leading rows, in scratch, as a left factor. */
export function transposeBlocks(a: Blocks, rows: i32, columnCount: i32): Blocks {
  const count = a.starts[rows];
  const starts = zeroInts(columnCount + 1);
  const values = scratchDoubles(count * a.height * a.width);
  const transposed = Blocks.of(columnCount, a.width, a.height, starts, scratchInts(count), values);
  for (let e = 0; e < count; e++) starts[a.columns[e] + 1]++;
  accumulate(starts, columnCount);
  for (let row = 0; row < rows; row++) spreadRow(a, row, transposed);
  rewind(starts, columnCount);
  return transposed;
}

/** C ← C + αAB for three rows of B, six wide, which stay in registers. */
function addThreeRows(height: i32, alpha: f64, a: usize, b: usize, c: usize): void {
  const factor = f64x2.splat(alpha);
  const b00 = v128.load(b);
  const b01 = v128.load(b, 16);
  const b02 = v128.load(b, 32);
  const b10 = v128.load(b, 48);
  const b11 = v128.load(b, 64);
  const b12 = v128.load(b, 80);
  const b20 = v128.load(b, 96);
  const b21 = v128.load(b, 112);
  const b22 = v128.load(b, 128);
  const across = (<usize>height) << 3;
  for (const end = a + across; a < end; a += 8, c += 48) {
    const a0 = f64x2.mul(factor, v128.load64_splat(a));
    const a1 = f64x2.mul(factor, v128.load64_splat(a + across));
    const a2 = f64x2.mul(factor, v128.load64_splat(a + 2 * across));
    v128.store(c, multiplyAdd(a2, b20, multiplyAdd(a1, b10, multiplyAdd(a0, b00, v128.load(c)))));
    v128.store(c, multiplyAdd(a2, b21, multiplyAdd(a1, b11, multiplyAdd(a0, b01, v128.load(c, 16)))), 16);
    v128.store(c, multiplyAdd(a2, b22, multiplyAdd(a1, b12, multiplyAdd(a0, b02, v128.load(c, 32)))), 32);
  }
}

/** The same for a B that is three wide. */
function addThreeShortRows(height: i32, alpha: f64, a: usize, b: usize, c: usize): void {
  const factor = f64x2.splat(alpha);
  const b0 = f64x2.mul(factor, v128.load(b));
  const b1 = f64x2.mul(factor, v128.load(b, 24));
  const b2 = f64x2.mul(factor, v128.load(b, 48));
  const last0 = alpha * load<f64>(b, 16);
  const last1 = alpha * load<f64>(b, 40);
  const last2 = alpha * load<f64>(b, 64);
  const across = (<usize>height) << 3;
  for (const end = a + across; a < end; a += 8, c += 24) {
    const a0 = v128.load64_splat(a);
    const a1 = v128.load64_splat(a + across);
    const a2 = v128.load64_splat(a + 2 * across);
    v128.store(c, multiplyAdd(a2, b2, multiplyAdd(a1, b1, multiplyAdd(a0, b0, v128.load(c)))));
    const last =
      f64x2.extract_lane(a0, 0) * last0 + f64x2.extract_lane(a1, 0) * last1 + f64x2.extract_lane(a2, 0) * last2;
    store<f64>(c, load<f64>(c, 16) + last, 16);
  }
}

/** C ← C + αAB for a column-major A and row-major B and C. */
export function addBlockProduct(
  height: i32,
  depth: i32,
  width: i32,
  alpha: f64,
  a: Doubles,
  b: Doubles,
  c: Doubles,
): void {
  let k = 0;
  if (width == 6) for (; k + 3 <= depth; k += 3) addThreeRows(height, alpha, a.at(k * height), b.at(6 * k), c.at(0));
  if (width == 3)
    for (; k + 3 <= depth; k += 3) addThreeShortRows(height, alpha, a.at(k * height), b.at(3 * k), c.at(0));
  for (; k < depth; k++) {
    const source = b.from(k * width);
    for (let i = 0, target = c; i < height; i++, target = target.from(width)) {
      const factor = alpha * a[i + k * height];
      let j = 0;
      for (; j + 2 <= width; j += 2) {
        v128.store(target.at(j), multiplyAdd(f64x2.splat(factor), v128.load(source.at(j)), v128.load(target.at(j))));
      }
      if (j < width) target[j] = multiplyAddOne(factor, source[j], target[j]);
    }
  }
}

/** One row of a product, spread out over all its possible columns. */
@unmanaged
class RowSum {
  left: Blocks;
  right: Blocks;
  sums: Doubles;
  /** The last row that reached each column, and the columns of the present row. */
  marks: Ints;
  reached: Ints;
  count: i32;

  addScalars(row: i32, first: i32, end: i32, alpha: f64): void {
    const starts = this.right.starts;
    const columns = this.right.columns;
    const values = this.right.values;
    const middles = this.left.columns;
    const factors = this.left.values;
    const sums = this.sums;
    const marks = this.marks;
    const reached = this.reached;
    let count = this.count;
    for (let e = first; e < end; e++) {
      const factor = alpha * factors[e];
      if (factor == 0) continue;
      for (let f = starts[middles[e]], last = starts[middles[e] + 1]; f < last; f++) {
        const column = columns[f];
        sums[column] += factor * values[f];
        reached[count] = column;
        count += <i32>(marks[column] != row);
        marks[column] = row;
      }
    }
    this.count = count;
  }

  /** Adds α times the entries `first` to `end` of the left factor, each times its row of the right one. */
  add(row: i32, first: i32, end: i32, alpha: f64): void {
    const left = this.left;
    const right = this.right;
    const area = left.height * right.width;
    if (area * left.width == 1) return this.addScalars(row, first, end, alpha);
    for (let e = first; e < end; e++) {
      for (let f = right.starts[left.columns[e]], last = right.starts[left.columns[e] + 1]; f < last; f++) {
        const column = right.columns[f];
        this.reached[this.count] = column;
        this.count += <i32>(this.marks[column] != row);
        this.marks[column] = row;
        const sum = this.sums.from(column * area);
        addBlockProduct(left.height, left.width, right.width, alpha, left.blockAt(e), right.blockAt(f), sum);
      }
    }
  }

  harvestScalars(columns: Ints, values: Doubles): void {
    const sums = this.sums;
    const reached = this.reached;
    for (let k = 0, count = this.count; k < count; k++) {
      const column = (columns[k] = reached[k]);
      values[k] = sums[column];
      sums[column] = 0;
    }
  }

  /** Moves the row out, and leaves zeros. */
  harvest(area: i32, columns: Ints, values: Doubles): void {
    if (area == 1) return this.harvestScalars(columns, values);
    for (let k = 0; k < this.count; k++, values = values.from(area)) {
      const sum = this.sums.from((columns[k] = this.reached[k]) * area);
      let i = 0;
      for (; i + 2 <= area; i += 2) {
        v128.store(values.at(i), v128.load(sum.at(i)));
        v128.store(sum.at(i), f64x2.splat(0));
      }
      if (i == area) continue;
      values[i] = sum[i];
      sum[i] = 0;
    }
  }
}

const SAMPLED_ROWS = 256;

/** About how many blocks a product has. Room that is too generous costs as much as growing, by scattering the heap. */
function estimateEntries(left: Blocks, right: Blocks, columnCount: i32): f64 {
  const marks = unsetInts(columnCount);
  const samples = min(left.rows >> 3, SAMPLED_ROWS);
  let count = 0;
  for (let k = 0; k < samples; k++) {
    const row = spreadEvenly(k, left.rows);
    for (let e = left.starts[row]; e < left.starts[row + 1]; e++) {
      for (let f = right.starts[left.columns[e]]; f < right.starts[left.columns[e] + 1]; f++) {
        count += <i32>(marks[right.columns[f]] != k);
        marks[right.columns[f]] = k;
      }
    }
  }
  return (<f64>count * <f64>left.rows) / <f64>max(samples, 1);
}

/** For `multiplyBlocks`: every entry of the left factor counts in full. */
export const WHOLE = -1;

/**
 * The product, in scratch. Unless `owned` is `WHOLE`, the left factor is the lower triangle of a shard, and stands for
 * half of its symmetric matrix: the diagonal and the ghost rows count half, and ghost columns not at all.
 */
export function multiplyBlocks(left: Blocks, right: Blocks, columnCount: i32, owned: i32): Blocks {
  const area = left.height * right.width;
  const sum = scratchRecord<RowSum>();
  sum.left = left;
  sum.right = right;
  sum.sums = zeroDoubles(columnCount * area);
  sum.marks = unsetInts(columnCount);
  sum.reached = scratchInts(columnCount + 1);
  const starts = zeroInts(left.rows + 1);
  const expected = 1.1 * estimateEntries(left, right, columnCount) + 1000;
  const columns = Growing.withRoom(expected / 2);
  const values = Growing.withRoom(expected * <f64>area);
  for (let row = 0; row < left.rows; row++) {
    const first = left.starts[row];
    let end = left.starts[row + 1];
    sum.count = 0;
    if (owned == WHOLE) sum.add(row, first, end, 1);
    else {
      while (end > first && left.columns[end - 1] >= owned) end--;
      const whole = row < owned ? end - 1 : first;
      sum.add(row, first, whole, 1);
      sum.add(row, whole, end, 0.5);
    }
    const used = starts[row];
    const needed = <f64>(starts[row + 1] = used + sum.count);
    const list = columns.reserveWords(needed, used);
    sum.harvest(area, list.from(used), values.reserve(needed * <f64>area, used * area).from(used * area));
  }
  return Blocks.of(left.rows, left.height, right.width, starts, columns.words, values.entries);
}
