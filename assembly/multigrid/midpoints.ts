// The nodes that second-order elements have between their corners, and interpolation from the corners to them.
// `ends` has for each node the two that it lies halfway between, which may be midpoints too; or −1 for a corner.
import { Graph } from "../graph/graph";
import { listByLabel } from "../graph/incidence";
import { denseDegree } from "../graph/levels";
import { Doubles, Ints, Singles } from "../memory/arrays";
import { scratchInts, scratchMark, scratchRelease, unsetInts, zeroInts } from "../memory/scratch";

/** A node that is this near to the middle of two others, for its distance from them, is there but for rounding. */
const STRAIGHT = 1e-3;
/** The centre of a brick is three means away from the corners. */
const DEEPEST = 3;
const MOST_NODES = 27;

/** How far a node is from the middle of a and b, or infinity if that exceeds `bend` of its distance from them. */
function offsetOf(dimension: i32, points: Doubles, bend: f64, node: i32, a: i32, b: i32): f64 {
  let offset: f64 = 0;
  let reach: f64 = 0;
  for (let axis = 0; axis < dimension; axis++) {
    const first = points[a * dimension + axis] - points[node * dimension + axis];
    const second = points[b * dimension + axis] - points[node * dimension + axis];
    offset += abs(first + second);
    reach += abs(first) + abs(second);
  }
  // Among straight lines through the node, the shortest wins.
  return offset < bend * reach ? max(offset, STRAIGHT * reach) : Infinity;
}

/** Sets a node's `ends` to the pair of `others` that it lies best between, if there is one. */
export function findEnds(
  dimension: i32,
  points: Doubles,
  bend: f64,
  node: i32,
  others: Ints,
  count: i32,
  ends: Ints,
): void {
  let best = Infinity;
  for (let i = 0; i < count; i++) {
    for (let j = 0; j < i; j++) {
      const offset = offsetOf(dimension, points, bend, node, others[i], others[j]);
      if (!(offset < best)) continue;
      best = offset;
      ends[2 * node] = others[j];
      ends[2 * node + 1] = others[i];
    }
  }
}

function markElement(
  dimension: i32,
  points: Doubles,
  bend: f64,
  element: Ints,
  size: i32,
  pattern: Ints,
  isCorner: Ints,
  ends: Ints,
): void {
  for (let k = 0; k < size; k++) {
    const node = element[k];
    if (pattern[2 * k] < 0) isCorner[node] = 1;
    else if (ends[2 * node] < 0) {
      const a = element[pattern[2 * k]];
      const b = element[pattern[2 * k + 1]];
      if (offsetOf(dimension, points, bend, node, a, b) == Infinity) continue;
      ends[2 * node] = a;
      ends[2 * node + 1] = b;
    }
  }
}

/** Fills in unset `ends` from those of `count` elements that have `size` nodes. `pattern` has the ends of one element's places. */
export function markMidpoints(
  nodeCount: i32,
  dimension: i32,
  points: Doubles,
  bend: f64,
  count: i32,
  starts: Ints,
  nodes: Ints,
  size: i32,
  pattern: Ints,
  ends: Ints,
): void {
  const mark = scratchMark();
  const isCorner = zeroInts(nodeCount);
  for (let e = 0; e < count; e++)
    if (starts[e + 1] - starts[e] == size)
      markElement(dimension, points, bend, nodes.from(starts[e]), size, pattern, isCorner, ends);
  // Beside a finer element, one element's midpoint is another's corner.
  for (let node = 0; node < nodeCount; node++) if (isCorner[node]) ends[2 * node] = -1;
  scratchRelease(mark);
}

function degreeOf(graph: Graph, v: i32): i32 {
  return graph.starts[v + 1] - graph.starts[v];
}

/** Appends the neighbours of `outer` that have no neighbour outside its own. Returns the new count. */
function listContained(graph: Graph, outer: i32, marks: Ints, inners: Ints, outers: Ints, count: i32): i32 {
  const starts = graph.starts;
  const neighbours = graph.neighbours;
  marks[outer] = outer;
  for (let e = starts[outer]; e < starts[outer + 1]; e++) marks[neighbours[e]] = outer;
  for (let e = starts[outer]; e < starts[outer + 1]; e++) {
    const inner = neighbours[e];
    if (inner == outer || degreeOf(graph, inner) > degreeOf(graph, outer)) continue;
    let f = starts[inner];
    const end = starts[inner + 1];
    while (f < end && marks[neighbours[f]] == outer) f++;
    if (f < end) continue;
    inners[count] = inner;
    outers[count++] = outer;
  }
  return count;
}

/**
 * Without coordinates, the ends are the one pair of corners among the `others` that has no midpoint yet, or a diagonal of
 * a face. A node stays a corner where that is in doubt.
 */
function deduceEnds(graph: Graph, node: i32, others: Ints, count: i32, ends: Ints): void {
  let corners = 0;
  for (let i = 0; i < count; i++) {
    if (degreeOf(graph, others[i]) == degreeOf(graph, node)) return;
    corners += <i32>(ends[2 * others[i]] < 0);
  }
  let free = 0;
  for (let i = 0; i < count; i++) {
    for (let j = 0; j < i; j++) {
      const a = min(others[i], others[j]);
      const b = max(others[i], others[j]);
      let taken = ends[2 * a] >= 0 || ends[2 * b] >= 0;
      for (let k = 0; k < count && !taken; k++) taken = ends[2 * others[k]] == a && ends[2 * others[k] + 1] == b;
      if (taken) continue;
      free++;
      ends[2 * node] = a;
      ends[2 * node + 1] = b;
    }
  }
  if (free != 1 && !(free == 2 && corners == 4)) ends[2 * node] = -1;
}

/**
 * Fills in unset `ends` from the graph of a matrix. A midpoint's cells all have its two ends, so its neighbours are among
 * those of each. `dimension` is 0 if there are no `points`.
 */
export function findMidpointsInGraph(graph: Graph, dimension: i32, points: Doubles, bend: f64, ends: Ints): void {
  const mark = scratchMark();
  const size = graph.size;
  const dense = denseDegree(size, graph.starts[size]);
  const marks = unsetInts(size);
  const inners = scratchInts(graph.starts[size]);
  const outers = scratchInts(graph.starts[size]);
  let count = 0;
  for (let v = 0; v < size; v++)
    if (degreeOf(graph, v) <= dense) count = listContained(graph, v, marks, inners, outers, count);
  const starts = zeroInts(size + 1);
  const others = scratchInts(count);
  listByLabel(count, inners, size, starts, others);
  for (let k = 0; k < count; k++) others[k] = outers[others[k]];

  // A node's others have shorter lists than it, and so come first.
  const lengths = marks;
  for (let v = 0; v < size; v++) lengths[v] = starts[v + 1] - starts[v] < MOST_NODES ? starts[v + 1] - starts[v] : -1;
  const firsts = zeroInts(MOST_NODES + 1);
  const order = scratchInts(size);
  listByLabel(size, lengths, MOST_NODES, firsts, order);
  for (let k = firsts[2]; k < firsts[MOST_NODES]; k++) {
    const v = order[k];
    if (dimension > 0) findEnds(dimension, points, bend, v, others.from(starts[v]), lengths[v], ends);
    else deduceEnds(graph, v, others.from(starts[v]), lengths[v], ends);
  }
  scratchRelease(mark);
}

function depthOf(ends: Ints, node: i32, most: i32): i32 {
  if (ends[2 * node] < 0) return 0;
  return most == 0 ? 1 : 1 + max(depthOf(ends, ends[2 * node], most - 1), depthOf(ends, ends[2 * node + 1], most - 1));
}

/** Makes corners of the nodes that lie too many means away from any. Returns a bound on the corners that one node draws on. */
export function limitMidpoints(nodeCount: i32, ends: Ints): i32 {
  let deepest = 0;
  for (let node = 0; node < nodeCount; node++) {
    const depth = depthOf(ends, node, DEEPEST);
    if (depth > DEEPEST) ends[2 * node] = -1;
    else deepest = max(deepest, depth);
  }
  return 1 << deepest;
}

/** Lists the positions of those of `count` nodes that are no midpoints, and returns how many. */
export function listCorners(ends: Ints, count: i32, nodes: Ints, kept: Ints): i32 {
  let total = 0;
  for (let i = 0; i < count; i++) if (ends[2 * nodes[i]] < 0) kept[total++] = i;
  return total;
}

/** Sparse rows of diagonal blocks. They draw on the nodes that have `numbers`, and couple no unknown of status `fixed`. */
@unmanaged
export class Interpolation {
  block: i32;
  numbers: Ints;
  status: Ints;
  fixed: i32;
  starts: Ints;
  columns: Ints;
  weights: Singles;
}

/** Appends to the row of a node `weight` times the corners of `source`, from entry `used` on. Returns the row's new end. */
function appendCorners(ends: Ints, rows: Interpolation, node: i32, source: i32, weight: f32, used: i32): i32 {
  if (ends[2 * source] >= 0) {
    used = appendCorners(ends, rows, node, ends[2 * source], weight / 2, used);
    return appendCorners(ends, rows, node, ends[2 * source + 1], weight / 2, used);
  }
  if (rows.numbers[source] < 0) return used;
  const block = rows.block;
  for (let c = 0; c < block; c++) {
    const free = rows.status[node * block + c] != rows.fixed && rows.status[source * block + c] != rows.fixed;
    rows.weights[used * block + c] = free ? weight : 0;
  }
  rows.columns[used] = rows.numbers[source];
  return used + 1;
}

/** Fills in the rows of `count` nodes. */
export function interpolateCorners(ends: Ints, count: i32, nodes: Ints, rows: Interpolation): void {
  for (let row = 0; row < count; row++)
    rows.starts[row + 1] = appendCorners(ends, rows, nodes[row], nodes[row], 1, rows.starts[row]);
}

/** Writes the diagonals of `count` zeroed blocks. */
export function spreadDiagonals(count: i32, block: i32, weights: Singles, blocks: Singles): void {
  for (let e = 0, k = 0; e < count; e++) for (let c = 0; c < block; c++, k++) blocks[k * block + c] = weights[k];
}
