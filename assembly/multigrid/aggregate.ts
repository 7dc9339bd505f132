// Aggregates of strongly coupled nodes, and the near-null space on each (Vaněk, Mandel and Brezina, Computing 56, 1996).
import { addScaled, dot, scale } from "../dense/vector";
import { listByLabel } from "../graph/incidence";
import { accumulate, Doubles, Ints, rewind, Singles } from "../memory/arrays";
import {
  outputDoubles,
  outputInts,
  scratchDoubles,
  scratchInts,
  scratchMark,
  scratchRelease,
  unsetInts,
  zeroInts,
} from "../memory/scratch";
import { BlockMatrix } from "../sparse/matrix";

/** A node whose squared couplings are all below this is left to the smoother, as a penalty or identity row is. */
const UNCOUPLED: f32 = 1e-12;
/** A mode of which less than this fraction is new on an aggregate adds no coarse unknown there. */
const RANK_TOLERANCE = 1e-9;

/** A prime, so that a sample of rows does not follow the lines of a grid. */
const SAMPLE_STEP = 13;

/** The squared Frobenius norm of each diagonally scaled block of a row, and the largest at each node. */
function measureRow(
  lower: BlockMatrix,
  row: i32,
  owned: i32,
  roots: Doubles,
  strengths: Singles,
  largest: Singles,
): void {
  const size = lower.block;
  const columns = lower.columns;
  const own = roots.from(row * size);
  let most: f32 = 0;
  for (let e = lower.starts[row], end = lower.starts[row + 1]; e < end && columns[e] < min(row, owned); e++) {
    const column = columns[e];
    let total: f64 = 0;
    if (size == 1) {
      total = lower.values[e] * own[0] * roots[column];
      total *= total;
    } else {
      for (let j = 0, values = lower.blockAt(e); j < size; j++, values = values.from(size)) {
        const root = roots[column * size + j];
        for (let i = 0; i < size; i++) {
          const scaled = values[i] * own[i] * root;
          total += scaled * scaled;
        }
      }
    }
    // Non-negative floats sort like their bits.
    const bits = reinterpret<i32>((strengths[e] = <f32>total));
    most = reinterpret<f32>(max(reinterpret<i32>(most), bits));
    store<i32>(largest.at(column), max(load<i32>(largest.at(column)), bits));
  }
  largest[row] = most;
}

/** Marks the weak couplings of a row by a negative sign, and counts the strong ones at both ends. */
function countStrong(
  lower: BlockMatrix,
  row: i32,
  share: f32,
  strengths: Singles,
  largest: Singles,
  counts: Ints,
): void {
  const columns = lower.columns;
  const least = max(share * largest[row], UNCOUPLED);
  let count = 0;
  for (let e = lower.starts[row], end = lower.starts[row + 1] - 1; e < end; e++) {
    const strong = (<i32>(strengths[e] >= least)) & (<i32>(strengths[e] >= share * largest[columns[e]]));
    store<i32>(strengths.at(e), load<i32>(strengths.at(e)) | ((strong ^ 1) << 31));
    counts[columns[e]] += strong;
    count += strong;
  }
  counts[row] += count;
}

function fileStrong(lower: BlockMatrix, row: i32, strengths: Singles, cursors: Ints, neighbours: Ints): void {
  const columns = lower.columns;
  for (let e = lower.starts[row], end = lower.starts[row + 1] - 1; e < end; e++) {
    if (strengths[e] <= 0) continue;
    neighbours[cursors[row]++] = columns[e];
    neighbours[cursors[columns[e]]++] = row;
  }
}

function claim(node: i32, neighbours: Ints, count: i32, label: i32, labels: Ints): bool {
  for (let k = 0; k < count; k++) if (labels[neighbours[k]] >= 0) return false;
  for (let k = 0; k < count; k++) labels[neighbours[k]] = label;
  labels[node] = label;
  return true;
}

/**
 * Whether the rows have few couplings, all alike, as stencils of 5 or 7 points do. A node with its neighbours is then so
 * small an aggregate that the coarse level would cost more than the fine one.
 */
function isEvenStar(lower: BlockMatrix, owned: i32, strengths: Singles, largest: Singles): bool {
  let rows = 0;
  let couplings = 0;
  let uneven = 0;
  for (let row = 0; row < owned; row += SAMPLE_STEP, rows++) {
    for (let e = lower.starts[row], end = lower.starts[row + 1] - 1; e < end; e++, couplings++)
      uneven += <i32>(strengths[e] < largest[row] / 4);
  }
  return 2 * couplings < 7 * rows && 20 * uneven < couplings;
}

/** Adds the free neighbours of a root's neighbours to its aggregate. */
function widen(root: i32, starts: Ints, neighbours: Ints, labels: Ints): void {
  for (let e = starts[root]; e < starts[root + 1]; e++) {
    for (let f = starts[neighbours[e]], end = starts[neighbours[e] + 1]; f < end; f++)
      if (labels[neighbours[f]] < 0) labels[neighbours[f]] = labels[root];
  }
}

/** Offers each end of a row's couplings, if it has no aggregate, that of the other end. The strongest offer stands. */
function offerAggregates(
  lower: BlockMatrix,
  row: i32,
  strengths: Singles,
  labels: Ints,
  best: Singles,
  offers: Ints,
): void {
  const own = labels[row];
  for (let e = lower.starts[row], end = lower.starts[row + 1] - 1; e < end; e++) {
    const other = labels[lower.columns[e]];
    if ((own ^ other) >= 0) continue;
    const node = own < 0 ? row : lower.columns[e];
    if (abs(strengths[e]) <= best[node]) continue;
    best[node] = abs(strengths[e]);
    offers[node] = max(own, other);
  }
}

/**
 * Labels the `owned` nodes with their aggregates, or −1, and returns the number of aggregates. A coupling is strong if
 * it is at least `threshold` of the largest at both its ends, after scaling by `roots`, which are 1/√aᵢᵢ.
 */
export function aggregate(lower: BlockMatrix, owned: i32, roots: Doubles, threshold: f64, labels: Ints): i32 {
  const mark = scratchMark();
  const strengths = changetype<Singles>(scratchInts(lower.starts[lower.rows]));
  const largest = changetype<Singles>(zeroInts(lower.rows));
  const starts = zeroInts(owned + 1);
  const share = <f32>(threshold * threshold);
  for (let row = 0; row < lower.rows; row++) measureRow(lower, row, owned, roots, strengths, largest);
  for (let row = 0; row < owned; row++) countStrong(lower, row, share, strengths, largest, starts.from(1));
  const neighbours = scratchInts(accumulate(starts, owned));
  for (let row = 0; row < owned; row++) fileStrong(lower, row, strengths, starts, neighbours);
  rewind(starts, owned);

  const wide = lower.block == 1 && isEvenStar(lower, owned, strengths, largest);
  let count = 0;
  labels.fill(-1, owned);
  for (let node = 0; node < owned; node++) {
    const degree = starts[node + 1] - starts[node];
    if (degree == 0 || labels[node] >= 0 || !claim(node, neighbours.from(starts[node]), degree, count, labels))
      continue;
    if (wide) widen(node, starts, neighbours, labels);
    count++;
  }
  const best = changetype<Singles>(zeroInts(owned));
  const offers = unsetInts(owned);
  for (let row = 0; row < owned; row++) offerAggregates(lower, row, strengths, labels, best, offers);
  for (let node = 0; node < owned; node++) {
    if (labels[node] >= 0 || largest[node] < UNCOUPLED) continue;
    // A stiff node whose strong couplings all lead to ghosts must not be tied to soft neighbours.
    labels[node] = best[node] >= share * largest[node] ? offers[node] : count++;
  }
  scratchRelease(mark);
  return count;
}

/** A = QR by Gram-Schmidt, twice over, with Q in place and R row-major. A dependent column becomes zero. */
function factorQr(rows: i32, width: i32, a: Doubles, r: Doubles): void {
  for (let j = 0; j < width; j++) {
    const column = a.from(j * rows);
    const before = dot(rows, column, column);
    for (let step = 0; step < 2 * j; step++) {
      const k = step < j ? step : step - j;
      const share = dot(rows, a.from(k * rows), column);
      addScaled(rows, -share, a.from(k * rows), column);
      r[k * width + j] += share;
    }
    const after = dot(rows, column, column);
    const independent = after > RANK_TOLERANCE * RANK_TOLERANCE * before;
    r[j * width + j] = independent ? sqrt(after) : 0;
    scale(rows, independent ? 1 / sqrt(after) : 0, column, column);
  }
}

function copyModes(count: i32, members: Ints, height: i32, width: i32, modes: Doubles, a: Doubles, back: bool): void {
  const rows = count * height;
  for (let k = 0, row = 0; k < count; k++) {
    for (let i = 0, line = modes.from(members[k] * height * width); i < height; i++, row++, line = line.from(width)) {
      if (back) for (let j = 0; j < width; j++) line[j] = a[row + j * rows];
      else for (let j = 0; j < width; j++) a[row + j * rows] = line[j];
    }
  }
}

/**
 * Outputs the tentative prolongator: `modes`, a row-major `height` × `width` block for each node, made orthonormal on
 * each of the `count` aggregates. Their coordinates in the new bases go to the zeroed `coarseModes`. Spoils `modes`.
 */
export function tentativeProlongator(
  nodes: i32,
  labels: Ints,
  count: i32,
  height: i32,
  width: i32,
  modes: Doubles,
  coarseModes: Doubles,
): void {
  const mark = scratchMark();
  const area = height * width;
  const starts = zeroInts(count + 1);
  const members = scratchInts(nodes);
  listByLabel(nodes, labels, count, starts, members);
  let most = 0;
  for (let k = 0; k < count; k++) most = max(most, starts[k + 1] - starts[k]);
  const a = scratchDoubles(most * area);
  for (let k = 0; k < count; k++) {
    const length = starts[k + 1] - starts[k];
    copyModes(length, members.from(starts[k]), height, width, modes, a, false);
    factorQr(length * height, width, a, coarseModes.from(k * width * width));
    copyModes(length, members.from(starts[k]), height, width, modes, a, true);
  }
  const rowStarts = outputInts(nodes + 1);
  const columns = outputInts(starts[count]);
  const values = outputDoubles(starts[count] * area);
  for (let node = 0, e = 0; node < nodes; rowStarts[++node] = e) {
    if (labels[node] < 0) continue;
    for (let i = 0; i < area; i++) values[e * area + i] = modes[node * area + i];
    columns[e++] = labels[node];
  }
  scratchRelease(mark);
}
