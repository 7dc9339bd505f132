// Classical coarsening of a scalar matrix: some nodes go on to the coarse level, and the others are interpolated from them
// along their strong couplings. The matrix is a shard's, with both triangles.
import { denseDegree } from "../graph/levels";
import { Doubles, Ints, Singles } from "../memory/arrays";
import {
  outputCopy,
  outputInts,
  scratchDoubles,
  scratchInts,
  scratchMark,
  scratchRecord,
  scratchRelease,
  unsetInts,
} from "../memory/scratch";
import { BlockMatrix } from "../sparse/matrix";
import { SingleBlocks } from "./transfer";

const FINE = -1;
const UNDECIDED = -2;
const COARSE = 0;
/** A row whose sum is this share of its diagonal is left to the smoother. */
const DOMINANT = 0.9;
/** A node is interpolated from at most so many others. */
const MOST_WEIGHTS = 4;

/** The entries of a row at or below this value are strong: the row depends on their columns. */
function strongLimit(a: BlockMatrix, row: i32, threshold: f64): f64 {
  const values = a.values;
  let lowest = f64x2.splat(0);
  let highest = lowest;
  let sum: f64 = 0;
  for (let e = a.starts[row], end = a.starts[row + 1]; e < end; e++) {
    const value = v128.load64_splat(values.at(e));
    lowest = f64x2.pmin(lowest, value);
    highest = f64x2.pmax(highest, value);
    sum += values[e];
  }
  const limit = threshold * f64x2.extract_lane(lowest, 0);
  return limit < 0 && sum < DOMINANT * f64x2.extract_lane(highest, 0) ? limit : -Infinity;
}

function strongLimits(a: BlockMatrix, threshold: f64): Doubles {
  const limits = scratchDoubles(a.rows);
  for (let row = 0; row < a.rows; row++) limits[row] = strongLimit(a, row, threshold);
  return limits;
}

/** The first pass of Ruge and Stüben (Multigrid Methods, SIAM 1987, chapter 4). Undecided nodes queue by their measure. */
@unmanaged
class Splitting {
  a: BlockMatrix;
  owned: i32;
  limits: Doubles;
  states: Ints;
  /** The undecided nodes that depend on each node, and twice the fine ones. */
  measures: Ints;
  /** Circular lists. That of measure m has its head at `owned + m`. */
  next: Ints;
  previous: Ints;
  top: i32;

  @inline
  enqueue(node: i32, measure: i32): void {
    const head = this.owned + measure;
    const last = this.previous[head];
    this.measures[node] = measure;
    this.next[last] = this.previous[head] = node;
    this.previous[node] = last;
    this.next[node] = head;
    if (measure > this.top) this.top = measure;
  }

  @inline
  dequeue(node: i32): void {
    this.next[this.previous[node]] = this.next[node];
    this.previous[this.next[node]] = this.previous[node];
  }

  enter(node: i32): void {
    const a = this.a;
    let measure = 0;
    for (let e = a.starts[node], end = a.starts[node + 1]; e < end; e++)
      measure += <i32>(a.values[e] <= this.limits[a.columns[e]]);
    this.enqueue(node, measure);
  }

  /** Changes the measure of the undecided nodes on which `node` depends. */
  reweigh(node: i32, change: i32): void {
    const a = this.a;
    const limit = this.limits[node];
    for (let e = a.starts[node], end = a.starts[node + 1]; e < end; e++) {
      const other = a.columns[e];
      if (a.values[e] > limit || other >= this.owned || this.states[other] != UNDECIDED) continue;
      this.dequeue(other);
      this.enqueue(other, this.measures[other] + change);
    }
  }

  makeCoarse(node: i32): void {
    const a = this.a;
    this.dequeue(node);
    this.states[node] = COARSE;
    for (let e = a.starts[node], end = a.starts[node + 1]; e < end; e++) {
      const other = a.columns[e];
      if (other >= this.owned || this.states[other] != UNDECIDED || a.values[e] > this.limits[other]) continue;
      this.dequeue(other);
      this.states[other] = FINE;
      this.reweigh(other, 1);
    }
    this.reweigh(node, -1);
  }
}

/**
 * Outputs the starts and the columns of the injection from the coarse nodes among the `owned` ones. A negative coupling
 * is strong if it is at least `threshold` of its row's largest.
 */
export function chooseCoarseNodes(a: BlockMatrix, owned: i32, threshold: f64): void {
  const mark = scratchMark();
  const dense = denseDegree(a.rows, a.starts[a.rows]);
  const heads = 2 * dense + 1;
  const splitting = scratchRecord<Splitting>();
  splitting.a = a;
  splitting.owned = owned;
  splitting.top = 0;
  splitting.measures = scratchInts(owned);
  splitting.previous = scratchInts(owned + heads);
  const limits = (splitting.limits = strongLimits(a, threshold));
  const states = (splitting.states = scratchInts(owned));
  const next = (splitting.next = scratchInts(owned + heads));
  for (let head = owned; head < owned + heads; head++) next[head] = splitting.previous[head] = head;
  for (let node = 0; node < owned; node++) {
    // Interpolation through a dense row would reach every node.
    if (a.starts[node + 1] - a.starts[node] > dense) states[node] = COARSE;
    else states[node] = limits[node] == -Infinity ? FINE : UNDECIDED;
    if (states[node] == UNDECIDED) splitting.enter(node);
  }
  while (splitting.top >= 0) {
    const node = next[owned + splitting.top];
    if (node < owned) splitting.makeCoarse(node);
    else splitting.top--;
  }
  const starts = outputInts(owned + 1);
  for (let node = 0; node < owned; node++) starts[node + 1] = starts[node] + <i32>(states[node] == COARSE);
  const columns = outputInts(starts[owned]);
  for (let k = 0; k < starts[owned]; k++) columns[k] = k;
  scratchRelease(mark);
}

/** "Extended+i" interpolation (De Sterck, Falgout, Nolting and Yang, Numer. Linear Algebra Appl. 15, 2008), row by row. */
@unmanaged
class Interpolator {
  a: BlockMatrix;
  limits: Doubles;
  /** Each node's number on the coarse level, or `FINE`. */
  labels: Ints;
  /** The last row that drew on each node. Those of the present row are its `sources`, and itself. */
  marks: Ints;
  sources: Ints;
  /** The row of A, once its other entries have been moved onto those nodes. */
  sums: Doubles;

  /** Adds the coarse nodes on which `node` depends to the sources of a row, and returns their new count. */
  addSources(row: i32, node: i32, count: i32): i32 {
    const columns = this.a.columns;
    const values = this.a.values;
    const marks = this.marks;
    const limit = this.limits[node];
    for (let e = this.a.starts[node], end = this.a.starts[node + 1]; e < end; e++) {
      const other = columns[e];
      const isNew = (<i32>(values[e] <= limit)) & (<i32>(this.labels[other] >= 0)) & (<i32>(marks[other] != row));
      marks[other] = select(row, marks[other], isNew);
      this.sources[count] = other;
      count += isNew;
    }
    return count;
  }

  /** Shares a row's `coupling` to a fine node among the marked nodes, in proportion to that node's couplings to them. */
  distribute(row: i32, node: i32, coupling: f64, shared: Ints): void {
    const columns = this.a.columns;
    const values = this.a.values;
    const marks = this.marks;
    let count = 0;
    for (let e = this.a.starts[node], end = this.a.starts[node + 1]; e < end; e++) {
      shared[count] = e;
      count += (<i32>(marks[columns[e]] == row)) & (<i32>(values[e] < 0));
    }
    let total: f64 = 0;
    for (let k = 0; k < count; k++) total += values[shared[k]];
    const factor = coupling / total;
    for (let k = 0; k < count; k++) this.sums[columns[shared[k]]] += factor * values[shared[k]];
  }

  /** Writes the row of a fine node, and returns its length. */
  interpolate(row: i32, columns: Ints, weights: Singles): i32 {
    const a = this.a;
    const sums = this.sums;
    const sources = this.sources;
    const limit = this.limits[row];
    const end = a.starts[row + 1];
    let count = this.addSources(row, row, 0);
    for (let e = a.starts[row]; e < end; e++)
      if (a.values[e] <= limit && this.labels[a.columns[e]] < 0) count = this.addSources(row, a.columns[e], count);
    this.marks[row] = row;
    sums[row] = 0;
    for (let k = 0; k < count; k++) sums[sources[k]] = 0;
    for (let e = a.starts[row]; e < end; e++) {
      const other = a.columns[e];
      if (this.marks[other] == row) sums[other] += a.values[e];
      else if (a.values[e] <= limit) this.distribute(row, other, a.values[e], sources.from(count));
      else sums[row] += a.values[e];
    }

    // The largest weights stay, and keep the sum of all.
    const kept = min(count, MOST_WEIGHTS);
    let total: f64 = 0;
    let keptTotal: f64 = 0;
    for (let k = 0; k < count; k++) total += sums[sources[k]];
    for (let k = 0; k < kept; k++) {
      let best = k;
      if (count > kept)
        for (let j = k + 1; j < count; j++) best = select(j, best, sums[sources[j]] < sums[sources[best]]);
      const source = sources[best];
      sources[best] = sources[k];
      keptTotal += sums[(sources[k] = source)];
    }
    if (!(sums[row] > 0 && keptTotal < 0)) return 0;
    const factor = -total / keptTotal / sums[row];
    for (let k = 0; k < kept; k++) {
      columns[k] = this.labels[sources[k]];
      weights[k] = <f32>(factor * sums[sources[k]]);
    }
    return kept;
  }
}

/** Outputs the `owned` rows of the prolongator, given the `injection` on all rows, whose column k becomes `toGlobal[k]`. */
export function interpolateClassically(
  a: BlockMatrix,
  owned: i32,
  threshold: f64,
  injection: SingleBlocks,
  toGlobal: Ints,
): void {
  const mark = scratchMark();
  const interpolator = scratchRecord<Interpolator>();
  interpolator.a = a;
  interpolator.limits = strongLimits(a, threshold);
  interpolator.marks = unsetInts(a.rows);
  interpolator.sources = scratchInts(2 * a.rows + 2);
  interpolator.sums = scratchDoubles(a.rows);
  const labels = (interpolator.labels = unsetInts(a.rows));
  for (let row = 0; row < a.rows; row++)
    if (injection.starts[row] < injection.starts[row + 1])
      labels[row] = toGlobal[injection.columns[injection.starts[row]]];
  const starts = outputInts(owned + 1);
  const columns = scratchInts(MOST_WEIGHTS * owned);
  const weights = changetype<Singles>(scratchInts(MOST_WEIGHTS * owned));
  for (let row = 0, used = 0; row < owned; starts[++row] = used) {
    if (labels[row] < 0) used += interpolator.interpolate(row, columns.from(used), weights.from(used));
    else {
      columns[used] = labels[row];
      weights[used++] = 1;
    }
  }
  outputCopy(columns, starts[owned]);
  outputCopy(changetype<Ints>(weights), starts[owned]);
  scratchRelease(mark);
}

/** The sum of the positive couplings in every `step`-th owned row of a lower triangle, scaled by `roots`, which are 1/√aᵢᵢ. */
export function positiveCouplings(lower: BlockMatrix, owned: i32, roots: Doubles, step: i32): f64 {
  let sum: f64 = 0;
  for (let row = 0; row < owned; row += step) {
    for (let e = lower.starts[row], end = lower.starts[row + 1] - 1; e < end; e++)
      sum += max(lower.values[e], 0) * roots[row] * roots[lower.columns[e]];
  }
  return sum;
}
