// The nodes that second-order elements have between their corners, found from coordinates alone.
import type { ElementSet, Problem } from "../../input/problem.js";
import { joinLists, pick, sequence, unknownsOf } from "../../linear/lists.js";
import type { Arena } from "../../wasm/arena.js";
import type { KernelRecord } from "../../wasm/record.js";

const SAMPLED_ELEMENTS = 40;
const MOST_NODES = 27;

export interface Midpoints {
  /** What kernels take. */
  record: KernelRecord<"Midpoints">;
  /** The most corners that one node lies between. */
  mostCorners: number;
}

/** For each node of one element, the corners whose mean it is; none for a corner. */
function cornersWithin(arena: Arena, { coordinates, dimension }: Problem, nodes: Int32Array): number[][] {
  const points = arena.doubles(pick(coordinates!, unknownsOf(nodes, dimension!)));
  const [element, ends] = [arena.ints(sequence(nodes.length)), arena.ints(2)];
  const pairs = Array.from(nodes, (_, k) =>
    arena.kernels.findEnds(dimension!, points, element, nodes.length, k, ends) ? [...ends.view] : undefined,
  );
  const expand = (k: number, depth: number): number[] =>
    depth > 0 && pairs[k] ? pairs[k].flatMap((end) => expand(end, depth - 1)) : [k];
  return pairs.map((pair, k) => (pair ? expand(k, 3) : []));
}

/** The fullest pattern among a few elements of the first one's size, since some may be curved. */
function commonPattern(arena: Arena, problem: Problem, { starts, nodes }: ElementSet): number[][] {
  const size = starts[1] - starts[0];
  const step = Math.ceil((starts.length - 1) / SAMPLED_ELEMENTS);
  let best: number[][] = [];
  for (let e = 0; e + 1 < starts.length && size <= MOST_NODES; e += step) {
    if (starts[e + 1] - starts[e] !== size) continue;
    const pattern = cornersWithin(arena, problem, nodes.subarray(starts[e], starts[e + 1]));
    if (pattern.flat().length > best.flat().length) best = pattern;
  }
  return best;
}

/** None if the elements are of first order, or unknown. A node on a curved edge is not a midpoint. */
export function findMidpoints(arena: Arena, problem: Problem): Midpoints | undefined {
  const { source, coordinates, dimension, size, block } = problem;
  if (!coordinates || !("elements" in source) || source.elements.starts.length < 2) return undefined;
  const { starts, nodes } = source.elements;
  const pattern = commonPattern(arena, problem, source.elements);
  if (pattern.length === 0) return undefined;
  const corners = joinLists(pattern);
  const nodeCount = size / block;
  const record = arena.record("Midpoints", {
    nodes: arena.ints(nodes),
    cornerStarts: arena.ints(corners.starts),
    corners: arena.ints(corners.items),
    elements: arena.ints(nodeCount),
    places: arena.ints(nodeCount),
  });
  arena.scoped((scratch) => {
    const [points, bounds] = [scratch.doubles(coordinates), scratch.ints(starts)];
    arena.kernels.markMidpoints(record, nodeCount, dimension!, points, starts.length - 1, bounds, pattern.length);
  });
  return { record, mostCorners: Math.max(...pattern.map(({ length }) => length)) };
}
