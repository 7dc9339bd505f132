// The nodes that second-order elements have between their corners, found from coordinates alone.
import { joinLists, listAt, type Lists } from "../linear/lists.js";
import type { ElementSet, Problem } from "./problem.js";

/** A node this near to the mean of some corners, for their distance from it, lies on a straight edge or flat face. */
const STRAIGHT = 1e-7;
const SAMPLED_ELEMENTS = 40;
const MOST_NODES = 27;

/** Where a node lies among corners: an element's nodes from `start` on, and which of those are the corners. */
export interface Midpoints {
  /** For each node of the problem, −1, or the start of an element's nodes in `nodes`. */
  starts: Int32Array;
  nodes: Int32Array;
  /** For each node, which list of `corners` applies to it. */
  kinds: Uint8Array;
  corners: Lists;
}

function isMean(
  { coordinates, dimension }: Problem,
  node: number,
  nodes: Int32Array,
  start: number,
  corners: ArrayLike<number>,
): boolean {
  let [offset, reach] = [0, 0];
  for (let axis = 0; axis < dimension!; axis++) {
    const own = coordinates![node * dimension! + axis];
    let sum = 0;
    for (let k = 0; k < corners.length; k++) {
      const difference = coordinates![nodes[start + corners[k]] * dimension! + axis] - own;
      sum += difference;
      reach += Math.abs(difference);
    }
    offset += Math.abs(sum);
  }
  return offset < STRAIGHT * reach;
}

/** For each node of one element, the corners whose mean it is; none for a corner. */
function cornersWithin(problem: Problem, nodes: Int32Array): number[][] {
  const pairs = Array.from(nodes, (node, k) => {
    for (let i = 0; i < nodes.length; i++)
      for (let j = 0; j < i; j++) if (i !== k && j !== k && isMean(problem, node, nodes, 0, [i, j])) return [i, j];
    return undefined;
  });
  const expand = (k: number, depth: number): number[] =>
    depth > 0 && pairs[k] ? pairs[k].flatMap((end) => expand(end, depth - 1)) : [k];
  return pairs.map((pair, k) => (pair ? expand(k, 3) : []));
}

/** The fullest pattern among a few elements of one size, since some may be curved. */
function patternFor(problem: Problem, { starts, nodes }: ElementSet, first: number): number[][] {
  const size = starts[first + 1] - starts[first];
  const step = Math.ceil((starts.length - 1 - first) / SAMPLED_ELEMENTS);
  let best: number[][] = [];
  for (let e = first; e + 1 < starts.length && size <= MOST_NODES; e += step) {
    if (starts[e + 1] - starts[e] !== size) continue;
    const pattern = cornersWithin(problem, nodes.subarray(starts[e], starts[e + 1]));
    if (pattern.flat().length > best.flat().length) best = pattern;
  }
  return best;
}

/** None if the elements are of first order, or unknown. A node on a curved edge is not a midpoint. */
export function findMidpoints(problem: Problem): Midpoints | undefined {
  const { source, coordinates, size, block } = problem;
  if (!coordinates || !("elements" in source) || source.elements.starts.length < 2) return undefined;
  const { starts, nodes } = source.elements;
  const lists = patternFor(problem, source.elements, 0);
  if (lists.length === 0) return undefined;
  const corners = joinLists(lists);
  const found = { starts: new Int32Array(size / block).fill(-1), nodes, kinds: new Uint8Array(size / block), corners };
  const isCorner = new Uint8Array(size / block);
  const own = lists.map((_, k) => listAt(corners, k));
  const visit = (start: number): void => {
    for (let k = 0; k < own.length; k++) {
      const node = nodes[start + k];
      if (own[k].length === 0) isCorner[node] = 1;
      else if (found.starts[node] < 0 && isMean(problem, node, nodes, start, own[k]))
        [found.starts[node], found.kinds[node]] = [start, k];
    }
  };
  for (let e = 0; e + 1 < starts.length; e++) if (starts[e + 1] - starts[e] === own.length) visit(starts[e]);
  // Beside a finer element, one element's midpoint is another's corner.
  for (let node = isCorner.indexOf(1); node >= 0; node = isCorner.indexOf(1, node + 1)) found.starts[node] = -1;
  return found;
}
