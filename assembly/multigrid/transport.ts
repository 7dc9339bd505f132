// Coarsening for nonsymmetric matrices. Aggregates follow the strong couplings, whichever way those lead. The
// prolongator is smoothed only by the diffusion, which is what both directions of a coupling have in common. So it is
// that of smoothed aggregation where diffusion dominates, and piecewise constant where convection does, which keeps an
// upwind scheme upwind on the coarse level.
import { Doubles, Ints } from "../memory/arrays";
import {
  outputCopy,
  outputDoubles,
  outputInts,
  scratchDoubles,
  scratchInts,
  scratchMark,
  scratchRecord,
  scratchRelease,
  unsetInts,
} from "../memory/scratch";
import { BlockMatrix } from "../sparse/matrix";

/** A node's couplings to the others, in both directions, with the sign that makes those of a diffusion positive. */
@unmanaged
class Couplings {
  a: BlockMatrix;
  transposed: BlockMatrix;
  count: i32;
  nodes: Ints;
  inward: Doubles;
  outward: Doubles;
  diagonal: f64;

  static of(a: BlockMatrix, transposed: BlockMatrix): Couplings {
    const couplings = scratchRecord<Couplings>();
    couplings.a = a;
    couplings.transposed = transposed;
    couplings.nodes = scratchInts(a.rows);
    couplings.inward = scratchDoubles(a.rows);
    couplings.outward = scratchDoubles(a.rows);
    return couplings;
  }

  /** Those of `row` to the nodes below `limit`. */
  load(row: i32, limit: i32): void {
    const a = this.a;
    const transposed = this.transposed;
    const end = a.starts[row + 1];
    const transposedEnd = transposed.starts[row + 1];
    let count = 0;
    let diagonal: f64 = 0;
    for (let e = a.starts[row], f = transposed.starts[row]; ;) {
      const first = e < end ? a.columns[e] : limit;
      const second = f < transposedEnd ? transposed.columns[f] : limit;
      const node = min(first, second);
      if (node >= limit) break;
      this.nodes[count] = node;
      this.inward[count] = first == node ? -traceAt(a, e++) : 0;
      this.outward[count] = second == node ? -traceAt(transposed, f++) : 0;
      if (node == row) diagonal = -this.inward[count];
      else count++;
    }
    for (let k = 0; k < count && diagonal < 0; k++) {
      this.inward[k] = -this.inward[k];
      this.outward[k] = -this.outward[k];
    }
    this.count = count;
    this.diagonal = abs(diagonal);
  }
}

function traceAt(a: BlockMatrix, entry: i32): f64 {
  if (a.block == 1) return a.values[entry];
  let trace: f64 = 0;
  for (let i = 0; i < a.block; i++) trace += a.blockAt(entry)[i * (a.block + 1)];
  return trace;
}

function isIsolated(a: BlockMatrix, row: i32): bool {
  for (let e = a.starts[row]; e < a.starts[row + 1]; e++) if (a.columns[e] != row && traceAt(a, e) != 0) return false;
  return true;
}

function appendStrengths(couplings: Couplings, row: i32, isolated: Ints, columns: Ints, values: Doubles, to: i32): i32 {
  couplings.load(row, row + 1);
  for (let k = 0; k < couplings.count && !isolated[row]; k++) {
    columns[to] = couplings.nodes[k];
    values[to] = -0.5 * (couplings.inward[k] + couplings.outward[k]);
    to += (<i32>(values[to] < 0)) & (isolated[columns[to]] ^ 1);
  }
  columns[to] = row;
  values[to] = couplings.diagonal;
  return to + 1;
}

/**
 * Outputs the scalar lower triangle on which the `owned` nodes are aggregated: the diagonal and the negative entries of
 * the symmetric part. A node whose equation holds no other is left out of it.
 */
export function symmetricStrengths(a: BlockMatrix, transposed: BlockMatrix, owned: i32): void {
  const mark = scratchMark();
  const couplings = Couplings.of(a, transposed);
  const isolated = scratchInts(owned);
  for (let row = 0; row < owned; row++) isolated[row] = <i32>isIsolated(a, row);
  const starts = outputInts(owned + 1);
  const columns = scratchInts(a.starts[owned] + owned);
  const values = scratchDoubles(a.starts[owned] + owned);
  for (let row = 0; row < owned; row++)
    starts[row + 1] = appendStrengths(couplings, row, isolated, columns, values, starts[row]);
  outputCopy(columns, starts[owned]);
  outputDoubles(starts[owned]).copyFrom(values, starts[owned]);
  scratchRelease(mark);
}

/** Appends a row of weights whose first belongs to the node's own aggregate, and returns its end. */
function appendWeights(
  couplings: Couplings,
  own: i32,
  labels: Ints,
  damping: f64,
  least: f64,
  slots: Ints,
  columns: Ints,
  weights: Doubles,
  first: i32,
): i32 {
  let end = first + 1;
  let total: f64 = 0;
  columns[(slots[own] = first)] = own;
  weights[first] = 0;
  for (let k = 0; k < couplings.count; k++) {
    const diffusion = min(couplings.inward[k], couplings.outward[k]);
    const label = labels[couplings.nodes[k]];
    if (diffusion <= 0 || label < 0) continue;
    if (slots[label] < first || slots[label] >= end || columns[slots[label]] != label) {
      columns[(slots[label] = end++)] = label;
      weights[slots[label]] = 0;
    }
    weights[slots[label]] += diffusion;
    total += diffusion;
  }
  const factor = damping / max(couplings.diagonal, total);
  let kept = first + 1;
  weights[first] = 1;
  for (let e = kept; e < end; e++) {
    if (factor * weights[e] < least) continue;
    columns[kept] = columns[e];
    weights[first] -= weights[kept++] = factor * weights[e];
  }
  return kept;
}

/**
 * Outputs the prolongator from `count` aggregates to the `owned` nodes, whose blocks are multiples of the identity.
 * Weights below `least` go to the node's own aggregate.
 */
export function smoothByDiffusion(
  a: BlockMatrix,
  transposed: BlockMatrix,
  owned: i32,
  labels: Ints,
  count: i32,
  damping: f64,
  least: f64,
): void {
  const mark = scratchMark();
  const couplings = Couplings.of(a, transposed);
  const slots = unsetInts(count);
  const starts = outputInts(owned + 1);
  const columns = scratchInts(a.starts[owned] + owned);
  const weights = scratchDoubles(a.starts[owned] + owned);
  for (let row = 0, end = 0; row < owned; starts[++row] = end) {
    if (labels[row] < 0) continue;
    couplings.load(row, owned);
    end = appendWeights(couplings, labels[row], labels, damping, least, slots, columns, weights, end);
  }
  const block = a.block;
  outputCopy(columns, starts[owned]);
  const values = outputDoubles(starts[owned] * block * block);
  for (let e = 0; e < starts[owned]; e++)
    for (let i = 0; i < block; i++) values[(e * block + i) * block + i] = weights[e];
  scratchRelease(mark);
}
