// Cutting a graph into connected parts, and a set of elements into subdomains that are connected across faces.
import { type Problem, summedMatrix } from "../input/problem.js";
import { joinLists, type Lists } from "../linear/lists.js";
import type { Arena } from "../wasm/arena.js";
import type { Ints } from "../wasm/block.js";

export interface Partition {
  parts: Ints;
  count: number;
  /** Cut along a grid, so that many subdomains have one pattern. */
  regular: boolean;
}

export interface PartitionRequest {
  count: number;
  /** The caller chose the count, so it is not rounded to suit a grid. */
  exact: boolean;
  /** The elements are subdomains of a finer level. */
  coarse: boolean;
  /** Smooths the borders of a graph's parts. That can halve balancing's iterations, but adds up to a quarter to BDDC's. */
  smooth?: boolean;
}

/** Parts of more vertices than this are not worth refining vertex by vertex. */
export const LARGE_PART = 10_000;

/** A matrix's pattern enters the engine so many nodes at a time, which spares a whole copy. */
const STAGED_NODES = 1024;

/** The cuts along each axis of a grid, or none if `count` boxes would be far from cubes. */
export function chooseCuts(layers: number[], { count, exact }: PartitionRequest): number[] | undefined {
  const cuts = layers.map(() => 1);
  let remaining = count;
  const axes = [...layers.keys()].sort((a, b) => layers[a] - layers[b]);
  axes.forEach((axis, done) => {
    const volume = axes.slice(done).reduce((product, other) => product * layers[other], 1);
    const ideal = layers[axis] * (remaining / volume) ** (1 / (axes.length - done));
    const allowed = Array.from({ length: layers[axis] }, (_, i) => i + 1).filter(
      (cut) => !exact || remaining % cut === 0,
    );
    cuts[axis] = allowed.reduce((best, cut) =>
      Math.abs(Math.log(cut / ideal)) < Math.abs(Math.log(best / ideal)) ? cut : best,
    );
    remaining /= cuts[axis];
  });
  const sides = layers.map((layerCount, axis) => layerCount / cuts[axis]);
  const shortestCut = Math.min(...sides.filter((_, axis) => cuts[axis] > 1));
  return (!exact || remaining === 1) && Math.max(...sides) <= 3 * shortestCut ? cuts : undefined;
}

/** Cuts a grid or voxel mesh into boxes, which have far fewer interface classes than a graph's ragged parts. */
function cutIntoBoxes(
  arena: Arena,
  problem: Problem,
  starts: Ints,
  nodes: Ints,
  request: PartitionRequest,
  parts: Ints,
): number {
  const { dimension, coordinates } = problem;
  if (!coordinates || !dimension) return 0;
  return arena.scoped((scratch) => {
    const points = scratch.doubles(coordinates);
    const layers = Array.from({ length: dimension }, () => scratch.ints(parts.length));
    const layerCounts: number[] = [];
    let most = 2 * parts.length;
    for (let axis = 0; axis < dimension; axis++) {
      const [nodeCount, along] = [points.length / dimension, points.part(axis)];
      layerCounts.push(
        arena.kernels.findLayers(parts.length, starts, nodes, nodeCount, along, dimension, most, layers[axis]),
      );
      if (layerCounts[axis] === 0) return 0;
      most = Math.floor(most / layerCounts[axis]);
    }
    const cuts = chooseCuts(layerCounts, request);
    cuts?.forEach((cut, axis) => arena.kernels.cutLayers(parts.length, layers[axis], layerCounts[axis], cut, parts));
    return cuts?.reduce((product, cut) => product * cut) ?? 0;
  });
}

export function partitionElements(
  arena: Arena,
  problem: Problem,
  starts: Ints,
  nodes: Ints,
  request: PartitionRequest,
): Partition {
  const size = starts.length - 1;
  const parts = arena.ints(size);
  return arena.scoped((scratch) => {
    const { kernels } = scratch;
    // Subdomains have faces of very different sizes, where cells have equal ones.
    const [fraction, least] = request.coarse ? [0.25, 1] : [0.55, problem.dimension ?? 1];
    const nodeCount = problem.size / problem.block;
    const [edgeStarts, neighbours] = scratch.collect(() =>
      kernels.faceGraph(size, starts, nodes, nodeCount, fraction, least),
    );
    const faces = scratch.record("Graph", { size, starts: edgeStarts, neighbours });
    const given = "elements" in problem.source ? problem.source.elements.parts : undefined;
    const labels = given
      ? 1 + parts.set(given).view.reduce((most, part) => Math.max(most, part), 0)
      : cutIntoBoxes(scratch, problem, starts, nodes, request, parts);
    if (labels > 0) return { parts, count: kernels.splitIntoComponents(faces, labels, parts), regular: !given };
    const cut = partitionGraph(scratch, edgeStarts, neighbours, request.count);
    parts.set(cut.parts);
    const count = request.smooth ? kernels.smoothBorders(faces, starts, nodes, nodeCount, cut.count, parts) : cut.count;
    return { parts, count, regular: false };
  });
}

export function partitionGraph(arena: Arena, starts: Ints, neighbours: Ints, count: number): Partition {
  const size = starts.length - 1;
  const parts = arena.ints(size);
  return arena.scoped((scratch) => {
    if (size > LARGE_PART * count) {
      return {
        parts,
        count: arena.kernels.partitionClusters(scratch.record("Graph", { size, starts, neighbours }), count, parts),
        regular: false,
      };
    }
    const ones = scratch.ints(Math.max(size, neighbours.length)).fill(1);
    const graph = scratch.record("Graph", { size, starts, neighbours, strengths: ones, weights: ones });
    return {
      parts,
      count: arena.kernels.partitionGraph(graph, Math.max(1, Math.min(count, size)), parts),
      regular: false,
    };
  });
}

/** The choice of a method, the cut and the coarsening all ask for the graph of one problem. */
const nodeGraphs = new WeakMap<Problem["source"], Lists>();

function nodeGraph(arena: Arena, problem: Problem): Lists {
  const { size, block, source } = problem;
  const { rowStarts, columns } = summedMatrix(problem);
  if (block === 1) return { starts: rowStarts, items: columns };
  const nodes = size / block;
  if (nodeGraphs.get(source)?.starts.length === nodes + 1) return nodeGraphs.get(source)!;
  return arena.scoped((scratch) => {
    const [firsts, marks, starts] = [scratch.ints(rowStarts), scratch.ints(nodes).fill(-1), scratch.ints(nodes + 1)];
    const lists: Int32Array[] = [];
    for (let first = 0; first < nodes; first += STAGED_NODES) {
      const end = Math.min(nodes, first + STAGED_NODES);
      scratch.scoped((stage) => {
        const staged = stage.ints(columns.subarray(rowStarts[first * block], rowStarts[end * block]));
        const [list] = stage.collect((kernels) =>
          kernels.nodeNeighbours(first, end, block, firsts, staged, marks, starts),
        );
        lists.push(list.copy());
      });
    }
    const graph = { starts: starts.copy(), items: joinLists(lists).items };
    nodeGraphs.set(source, graph);
    return graph;
  });
}

/**
 * The graph of the nodes of a problem that is not given by elements. Unless it is made `strict`, that of a symmetric
 * matrix may have loops, and one-way edges where a zero is stored on one side only.
 */
export function graphOf(arena: Arena, problem: Problem, strict = !problem.symmetric): [starts: Ints, neighbours: Ints] {
  const { starts, items } = nodeGraph(arena, problem);
  if (!strict) return [arena.ints(starts), arena.ints(items)];
  return arena.scoped((scratch) => {
    const [firsts, targets] = [scratch.ints(starts), scratch.ints(items)];
    return arena.collect<[Ints, Ints]>((kernels) => kernels.symmetricGraph(starts.length - 1, firsts, targets));
  });
}
