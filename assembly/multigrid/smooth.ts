// Smoothing a tentative prolongator T, which has at most one block in a row: P = (I − ωD⁻¹A) T. A is symmetric and stays
// stored as its lower triangle, since a whole copy would take more time than the product.
import { demote, dot, promote, scale } from "../dense/vector";
import { denseDegree } from "../graph/levels";
import { accumulate, Doubles, Ints, rewind, Singles } from "../memory/arrays";
import { Growing } from "../memory/growing";
import {
  outputCopy,
  outputInts,
  scratchDoubles,
  scratchInts,
  scratchMark,
  scratchRecord,
  scratchRelease,
  unsetInts,
  zeroDoubles,
  zeroInts,
} from "../memory/scratch";
import { applyBlock } from "../sparse/block-row";
import { BlockMatrix } from "../sparse/matrix";
import { addSymmetricProduct } from "../sparse/product";
import { countColumns, transposeBlock } from "../sparse/rearrange";
import { addBlockProduct } from "./blocks";
import { SingleBlocks } from "./transfer";
import { Truncation } from "./truncate";

/** The spectral radius is a local matter, so so many entries of the triangle tell it well enough. */
const SAMPLED_ENTRIES = 1 << 15;
const POWER_STEPS = 10;
/** Smoothing moves the entries of a scalar row that are below this fraction of its largest onto the diagonal. */
const NEGLIGIBLE = 0.05;

/** About the largest eigenvalue of D⁻¹A, by the power method on the leading rows. */
function spectralRadius(lower: BlockMatrix, owned: i32, inverses: Doubles): f64 {
  const size = lower.block;
  let rows = min(owned, 200);
  while (rows < owned && lower.starts[rows] * size * size < SAMPLED_ENTRIES) rows++;
  const leading = scratchRecord<BlockMatrix>();
  memory.copy(changetype<usize>(leading), changetype<usize>(lower), offsetof<BlockMatrix>());
  leading.rows = rows;
  const length = rows * size;
  const x = scratchDoubles(length + 1);
  const y = scratchDoubles(length);
  for (let i = 0; i < length; i++) y[i] = <f64>((i * i * 0x9e3779b1 + i * 0x7f4a7c15) >> 8);
  let radius: f64 = 1;
  for (let step = 0; step < POWER_STEPS; step++) {
    for (let row = 0; row < rows; row++) {
      applyBlock(size, inverses.from(row * size * size), y.from(row * size), x.from(row * size));
    }
    const mass = dot(length, x, y);
    if (!(mass > 0)) break;
    scale(length, 1 / sqrt(mass), x, x);
    y.clear(length);
    addSymmetricProduct(leading, 0, 1, x, y);
    radius = dot(length, x, y);
  }
  return max(radius, 1);
}

/** Computes P row by row. */
@unmanaged
class Smoothing {
  lower: BlockMatrix;
  inverses: Doubles;
  omega: f64;
  width: i32;
  /** Each node's aggregate or −1, and its row-major block of T. */
  labels: Ints;
  weights: Doubles;
  /** The couplings of each row to later ones: that row and the entry of `lower`, in turn. */
  upperStarts: Ints;
  upper: Ints;
  /** A row of AT, spread out over the aggregates. It and `marks`, the last row to reach each, start at −1. */
  sums: Doubles;
  marks: Ints;
  reached: Ints;
  spare: Doubles;

  fileUpper(row: i32): void {
    const columns = this.lower.columns;
    const cursors = this.upperStarts;
    const upper = this.upper;
    for (let e = this.lower.starts[row], end = this.lower.starts[row + 1]; e < end && columns[e] != row; e++) {
      const to = 2 * cursors[columns[e]]++;
      upper[to] = row;
      upper[to + 1] = e;
    }
  }

  /** Sums a row of AT, and returns how many aggregates it has reached. */
  sumScalars(row: i32): i32 {
    const columns = this.lower.columns;
    const values = this.lower.values;
    const labels = this.labels;
    const weights = this.weights;
    const sums = this.sums;
    const marks = this.marks;
    const reached = this.reached;
    const upper = this.upper;
    const first = this.lower.starts[row];
    const diagonal = this.lower.starts[row + 1] - 1;
    const upperFirst = 2 * this.upperStarts[row];
    const upperEnd = 2 * this.upperStarts[row + 1];
    let largest = f64x2.splat(0);
    for (let e = first; e < diagonal; e++) largest = f64x2.pmax(largest, f64x2.abs(v128.load64_splat(values.at(e))));
    for (let k = upperFirst; k < upperEnd; k += 2)
      largest = f64x2.pmax(largest, f64x2.abs(v128.load64_splat(values.at(upper[k + 1]))));
    const least = NEGLIGIBLE * f64x2.extract_lane(largest, 0);

    let count = 0;
    for (let e = first, k = upperFirst; k < upperEnd || e <= diagonal;) {
      let node: i32;
      let value: f64;
      if (k < upperEnd) {
        node = upper[k];
        value = values[upper[k + 1]];
        k += 2;
      } else {
        node = columns[e];
        value = values[e++];
      }
      node = select(node, row, abs(value) >= least);
      const label = labels[node];
      sums[label] += value * weights[node];
      reached[count] = label;
      count += (<i32>(marks[label] != row)) & (<i32>(label >= 0));
      marks[label] = row;
    }
    return count;
  }

  @inline
  addCoupling(row: i32, node: i32, block: Doubles, count: i32): i32 {
    const label = this.labels[node];
    if (label < 0) return count;
    const size = this.lower.block;
    const area = size * this.width;
    addBlockProduct(size, size, this.width, 1, block, this.weights.from(node * area), this.sums.from(label * area));
    this.reached[count] = label;
    count += <i32>(this.marks[label] != row);
    this.marks[label] = row;
    return count;
  }

  sumBlocks(row: i32): i32 {
    const lower = this.lower;
    let count = 0;
    for (let e = lower.starts[row]; e < lower.starts[row + 1]; e++)
      count = this.addCoupling(row, lower.columns[e], lower.blockAt(e), count);
    for (let k = this.upperStarts[row]; k < this.upperStarts[row + 1]; k++) {
      transposeBlock(lower.block, lower.blockAt(this.upper[2 * k + 1]), this.spare);
      count = this.addCoupling(row, this.upper[2 * k], this.spare, count);
    }
    return count;
  }

  /** A dense row stays as it is in T, or it would couple all aggregates to each other. */
  keepRow(row: i32): i32 {
    return <i32>((this.reached[0] = this.labels[row]) >= 0);
  }

  /** Turns the row of AT into one of P, and leaves zeros. */
  finishRow(row: i32, count: i32, toGlobal: Ints, columns: Ints, values: Doubles): void {
    const size = this.lower.block;
    const area = size * this.width;
    const own = this.weights.from(row * area);
    const inverse = this.inverses.from(row * size * size);
    for (let k = 0; k < count; k++) {
      const label = this.reached[k];
      const share = <f64>(label == this.labels[row]);
      const sum = this.sums.from(label * area);
      columns[k] = toGlobal[label];
      if (area == 1) {
        values[k] = share * own[0] - this.omega * inverse[0] * sum[0];
        sum[0] = 0;
      } else {
        scale(area, share, own, values.from(k * area));
        addBlockProduct(size, size, this.width, -this.omega, inverse, sum, values.from(k * area));
        sum.fill(0, area);
      }
    }
  }

  /** Gives every node a label and a block, also those that T leaves out. */
  spreadTentative(tentative: SingleBlocks, row: i32): void {
    const area = tentative.height * tentative.width;
    const entry = tentative.starts[row];
    if (entry == tentative.starts[row + 1]) return;
    this.labels[row] = tentative.columns[entry];
    promote(area, tentative.values.from(entry * area), this.weights.from(row * area));
  }
}

/**
 * Outputs the `owned` rows of P, with single-precision values as T has. ω is `damping` over the spectral radius, and
 * `inverses` are those of the diagonal blocks. Column k becomes `toGlobal[k]`. The other arguments are those of the
 * `Truncation`.
 */
export function smoothProlongator(
  lower: BlockMatrix,
  owned: i32,
  inverses: Doubles,
  damping: f64,
  tentative: SingleBlocks,
  columnCount: i32,
  toGlobal: Ints,
  small: f64,
  modes: Doubles,
  firstOwn: i32,
  ownCount: i32,
): void {
  const mark = scratchMark();
  const rows = lower.rows;
  const area = lower.block * tentative.width;
  const smoothing = scratchRecord<Smoothing>();
  smoothing.lower = lower;
  smoothing.inverses = inverses;
  smoothing.omega = damping / spectralRadius(lower, owned, inverses);
  smoothing.width = tentative.width;
  smoothing.labels = unsetInts(rows);
  smoothing.weights = zeroDoubles(rows * area);
  smoothing.sums = zeroDoubles((columnCount + 1) * area).from(area);
  smoothing.marks = unsetInts(columnCount + 1).from(1);
  smoothing.reached = scratchInts(columnCount + 1);
  smoothing.spare = scratchDoubles(lower.block * lower.block);
  for (let row = 0; row < rows; row++) smoothing.spreadTentative(tentative, row);

  const upperStarts = (smoothing.upperStarts = zeroInts(rows + 1));
  for (let row = 0; row < rows; row++) countColumns(lower, row, row, upperStarts.from(1));
  smoothing.upper = scratchInts(2 * accumulate(upperStarts, rows));
  for (let row = 0; row < rows; row++) smoothing.fileUpper(row);
  rewind(upperStarts, rows);

  const dense = denseDegree(rows, 2 * lower.starts[rows]);
  const starts = outputInts(owned + 1);
  const columns = Growing.withRoom(3 * <f64>owned);
  const values = Growing.withRoom(3 * <f64>owned * <f64>area);
  const whole = Growing.withRoom(0);
  const truncation = Truncation.inScratch(lower.block, tentative.width, small, modes, firstOwn, ownCount);
  for (let row = 0; row < owned; row++) {
    const degree = lower.starts[row + 1] - lower.starts[row] + upperStarts[row + 1] - upperStarts[row];
    let count =
      degree > dense ? smoothing.keepRow(row) : area == 1 ? smoothing.sumScalars(row) : smoothing.sumBlocks(row);
    const used = starts[row];
    const list = columns.reserveWords(used + count, used).from(used);
    const blocks = whole.reserve(count * area + 1, 0);
    smoothing.finishRow(row, count, toGlobal, list, blocks);
    if (smoothing.labels[row] >= 0 && count > 1) {
      const own = toGlobal[smoothing.labels[row]];
      const weights = smoothing.weights.from(row * area);
      count =
        area == 1
          ? truncation.applyToScalars(own, weights[0], count, list, blocks)
          : truncation.apply(own, weights, count, list, blocks);
    }
    const needed = <f64>(starts[row + 1] = used + count) * <f64>area;
    demote(count * area, blocks, changetype<Singles>(values.reserveWords(needed, used * area).from(used * area)));
  }
  outputCopy(columns.words, starts[owned]);
  outputCopy(values.words, starts[owned] * area);
  scratchRelease(mark);
}
