// The nodes that second-order elements have between their corners, found from the elements or from the graph alone.
import { graphOf } from "../../distributed/partition.js";
import { type ElementSet, type Problem, summedMatrix } from "../../input/problem.js";
import { hasNestedNodes, sampleAt } from "../../input/structure.js";
import { pick, sequence, unknownsOf } from "../../linear/lists.js";
import type { Arena } from "../../wasm/arena.js";
import type { Ints } from "../../wasm/block.js";

const [SAMPLED_ELEMENTS, SAMPLED_NODES] = [40, 200];
const MOST_NODES = 27;
/** A node's offset from the middle of its ends, for its distance from them. An arc of θ radians has about θ/4. */
const BEND = 0.1;

/** For each place in an element of the first one's size, the ends that it has in most of a few elements, or −1 twice. */
function commonPattern(arena: Arena, { coordinates, dimension }: Problem, { starts, nodes }: ElementSet): number[] {
  const size = starts[1] - starts[0];
  const step = Math.ceil((starts.length - 1) / SAMPLED_ELEMENTS);
  const places = arena.ints(sequence(size));
  const votes = Array.from({ length: size }, (): number[][] => []);
  for (let e = 0; e + 1 < starts.length; e += step) {
    if (starts[e + 1] - starts[e] !== size) continue;
    const points = arena.doubles(pick(coordinates!, unknownsOf(nodes.subarray(starts[e], starts[e + 1]), dimension!)));
    const ends = arena.ints(2 * size).fill(-1);
    votes.forEach((own, k) => {
      arena.kernels.findEnds(dimension!, points, BEND, k, places, size, ends);
      own.push([...ends.view.subarray(2 * k, 2 * k + 2)]);
    });
  }
  return votes.flatMap((own) => {
    const found = own.filter(([first]) => first >= 0);
    const support = ([a, b]: number[]): number => found.filter(([c, d]) => a === c && b === d).length;
    return 4 * found.length > own.length ? found.reduce((a, b) => (support(b) > support(a) ? b : a)) : [-1, -1];
  });
}

function endsInElements(arena: Arena, problem: Problem, elements: ElementSet): Ints | undefined {
  const { coordinates, dimension, size, block } = problem;
  const { starts, nodes } = elements;
  const pattern = arena.scoped((scratch) => commonPattern(scratch, problem, elements));
  if (pattern.every((end) => end < 0)) return undefined;
  const ends = arena.ints((2 * size) / block).fill(-1);
  arena.scoped((scratch) => {
    const [points, lists] = [scratch.doubles(coordinates!), [scratch.ints(starts), scratch.ints(nodes)] as const];
    const [count, places] = [starts.length - 1, scratch.ints(pattern)];
    arena.kernels.markMidpoints(
      size / block,
      dimension!,
      points,
      BEND,
      count,
      ...lists,
      pattern.length / 2,
      places,
      ends,
    );
  });
  return ends;
}

/** The graph in which the nodes of each element are all neighbours. */
function elementGraph(arena: Arena, { starts, nodes }: ElementSet, nodeCount: number): Ints[] {
  const lists = [arena.ints(starts), arena.ints(nodes)] as const;
  const inverse = [arena.ints(nodeCount + 1), arena.ints(nodes.length)] as const;
  const none = arena.ints(nodeCount);
  arena.kernels.invertLists(starts.length - 1, ...lists, nodeCount, ...inverse);
  return arena.collect((kernels) => kernels.uniteLists(nodeCount, ...inverse, ...lists, nodeCount, none));
}

/** A hierarchical basis has the graph of a nodal one, but the caller's near-null space tells them apart. */
function keepsModes({ modes, block }: Problem, ends: Int32Array): boolean {
  if (!("vectors" in modes)) return true;
  let [error, total] = [0, 0];
  for (let k = 0; k < SAMPLED_NODES; k++) {
    const node = sampleAt(k, ends.length / 2);
    for (let c = 0; c < block && ends[2 * node] >= 0; c++) {
      const [own, a, b] = [node, ends[2 * node], ends[2 * node + 1]].map((one) => modes.vectors[0][one * block + c]);
      error += Math.abs(a + b - 2 * own);
      total += Math.abs(a) + Math.abs(b);
    }
  }
  return error <= BEND * total;
}

function endsInGraph(arena: Arena, problem: Problem): Ints | undefined {
  const { source, coordinates, dimension } = problem;
  const size = problem.size / problem.block;
  const ends = arena.ints(2 * size).fill(-1);
  arena.scoped((scratch) => {
    const [starts, neighbours] =
      "elements" in source ? elementGraph(scratch, source.elements, size) : graphOf(scratch, problem);
    const [graph, points] = [scratch.record("Graph", { size, starts, neighbours }), scratch.doubles(coordinates ?? 0)];
    arena.kernels.findMidpointsInGraph(graph, coordinates ? dimension! : 0, points, BEND, ends);
  });
  return keepsModes(problem, ends.view) ? ends : undefined;
}

/**
 * For each node, the two that it lies between, or −1 for a corner. None if the problem is of first order. The graph
 * tells only where the problem is `whole`, since ranks that each see a part of it could disagree.
 */
export function findMidpoints(arena: Arena, problem: Problem, whole: boolean): Ints | undefined {
  const { source, coordinates, size, block } = problem;
  if (!("elements" in source))
    return whole && size > 0 && hasNestedNodes(summedMatrix(problem), block) ? endsInGraph(arena, problem) : undefined;
  const { starts } = source.elements;
  const nodesPerElement = starts[1] - starts[0];
  if (!(nodesPerElement <= MOST_NODES)) return undefined;
  if (coordinates) return endsInElements(arena, problem, source.elements);
  // Wedges and bricks of first order have about as many nodes as cells, or fewer.
  const mayBeQuadratic = nodesPerElement > 8 || (nodesPerElement >= 6 && size / block > 1.5 * starts.length);
  return whole && mayBeQuadratic ? endsInGraph(arena, problem) : undefined;
}
