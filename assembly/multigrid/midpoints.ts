// The nodes that second-order elements have between their corners, and interpolation from the corners to them.
import { Doubles, Ints, Singles } from "../memory/arrays";
import { scratchMark, scratchRelease, zeroInts } from "../memory/scratch";

/** A node this near to the mean of some corners, for their distance from it, lies on a straight edge or flat face. */
const STRAIGHT = 1e-7;

@unmanaged
export class Midpoints {
  /** Those of all elements. */
  nodes: Ints;
  /** For each place in an element, the places of the corners whose mean it is; none for a corner. */
  cornerStarts: Ints;
  corners: Ints;
  /** For each node, where an element that has it as a midpoint starts in `nodes`, or −1; and its place there. */
  elements: Ints;
  places: Ints;
}

function isMean(dimension: i32, points: Doubles, node: i32, element: Ints, corners: Ints, count: i32): bool {
  let offset: f64 = 0;
  let reach: f64 = 0;
  for (let axis = 0; axis < dimension; axis++) {
    let sum: f64 = 0;
    for (let k = 0; k < count; k++) {
      const difference = points[element[corners[k]] * dimension + axis] - points[node * dimension + axis];
      sum += difference;
      reach += abs(difference);
    }
    offset += abs(sum);
  }
  return offset < STRAIGHT * reach;
}

/** Whether place k of an element lies halfway between two others, which are then in `ends`. */
export function findEnds(dimension: i32, points: Doubles, element: Ints, size: i32, k: i32, ends: Ints): bool {
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < i; j++) {
      ends[0] = i;
      ends[1] = j;
      if (i != k && j != k && isMean(dimension, points, element[k], element, ends, 2)) return true;
    }
  }
  return false;
}

function markElement(found: Midpoints, dimension: i32, points: Doubles, start: i32, size: i32, isCorner: Ints): void {
  const element = found.nodes.from(start);
  for (let k = 0; k < size; k++) {
    const node = element[k];
    const first = found.cornerStarts[k];
    const count = found.cornerStarts[k + 1] - first;
    if (count == 0) isCorner[node] = 1;
    else if (found.elements[node] < 0 && isMean(dimension, points, node, element, found.corners.from(first), count)) {
      found.elements[node] = start;
      found.places[node] = k;
    }
  }
}

/** Fills in `elements` and `places` from those of `count` elements that have `size` nodes. */
export function markMidpoints(
  found: Midpoints,
  nodeCount: i32,
  dimension: i32,
  points: Doubles,
  count: i32,
  starts: Ints,
  size: i32,
): void {
  const mark = scratchMark();
  const isCorner = zeroInts(nodeCount);
  found.elements.fill(-1, nodeCount);
  for (let e = 0; e < count; e++)
    if (starts[e + 1] - starts[e] == size) markElement(found, dimension, points, starts[e], size, isCorner);
  // Beside a finer element, one element's midpoint is another's corner.
  for (let node = 0; node < nodeCount; node++) if (isCorner[node]) found.elements[node] = -1;
  scratchRelease(mark);
}

/** Lists the positions of those of `count` nodes that are no midpoints, and returns how many. */
export function listCorners(found: Midpoints, count: i32, nodes: Ints, kept: Ints): i32 {
  let total = 0;
  for (let i = 0; i < count; i++) if (found.elements[nodes[i]] < 0) kept[total++] = i;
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

function appendRow(found: Midpoints, rows: Interpolation, row: i32, node: i32): void {
  const block = rows.block;
  const start = found.elements[node];
  const first = found.cornerStarts[found.places[node]];
  const count = start < 0 ? 1 : found.cornerStarts[found.places[node] + 1] - first;
  let used = rows.starts[row];
  for (let k = 0; k < count; k++) {
    const corner = start < 0 ? node : found.nodes[start + found.corners[first + k]];
    if (rows.numbers[corner] < 0) continue;
    for (let c = 0; c < block; c++) {
      const free = rows.status[node * block + c] != rows.fixed && rows.status[corner * block + c] != rows.fixed;
      rows.weights[used * block + c] = free ? 1 / <f32>count : 0;
    }
    rows.columns[used++] = rows.numbers[corner];
  }
  rows.starts[row + 1] = used;
}

/** Fills in the rows of `count` nodes. */
export function interpolateCorners(found: Midpoints, count: i32, nodes: Ints, rows: Interpolation): void {
  for (let row = 0; row < count; row++) appendRow(found, rows, row, nodes[row]);
}

/** Writes the diagonals of `count` zeroed blocks. */
export function spreadDiagonals(count: i32, block: i32, weights: Singles, blocks: Singles): void {
  for (let e = 0, k = 0; e < count; e++) for (let c = 0; c < block; c++, k++) blocks[k * block + c] = weights[k];
}
