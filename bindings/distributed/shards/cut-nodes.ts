// Cutting the nodes into shards, each in an order that keeps neighbours close in memory.
import { type ElementSet, freeNodes, type Problem } from "../../input/problem.js";
import { sampleAt } from "../../input/structure.js";
import { type Lists, listsOf, startsOf } from "../../linear/lists.js";
import type { Arena } from "../../wasm/arena.js";
import type { Ints } from "../../wasm/block.js";
import { LARGE_PART, partitionElements, partitionGraph } from "../partition.js";

export type Groups = [starts: Ints, items: Ints];

const SAMPLED_NODES = 500;
/** A numbering is scattered if most nodes have a neighbour that is further away in it than this share of all. */
const FAR = 1 / 4;
/** Runs of a numbering serve as shards if at most this share of the nodes lie on their borders. */
const MOST_ON_BORDERS = 0.2;
/** The same for elements, of which a partitioner could make better shards than thin slabs at little cost. */
const MOST_ELEMENTS_ACROSS = 0.02;

/** The share of the nodes in `order` that have a neighbour whose place in it is `apart` from theirs. Hubs do not count. */
function shareApart(arena: Arena, graph: Groups, order: Int32Array, apart: (a: number, b: number) => boolean): number {
  const [starts, neighbours] = graph.map(({ view }) => view);
  const dense = arena.kernels.denseDegree(starts.length - 1, neighbours.length);
  const places = new Int32Array(starts.length - 1).fill(-1);
  for (let k = 0; k < order.length; k++) if (starts[order[k] + 1] - starts[order[k]] <= dense) places[order[k]] = k;
  let count = 0;
  for (let k = 0; k < SAMPLED_NODES; k++) {
    const place = sampleAt(k, order.length);
    const own = neighbours.subarray(starts[order[place]], starts[order[place] + 1]);
    count += Number(own.some((node) => places[node] >= 0 && apart(place, places[node])));
  }
  return count / SAMPLED_NODES;
}

/** The nodes in `order`, grouped by their labels. Islands, such as identity rows, are parts of their own, and are merged. */
function groupParts(arena: Arena, order: Int32Array, labels: Int32Array, found: number, count: number): Lists {
  const own = arena.ints(order.map((node) => labels[node]));
  const { starts, items } = listsOf(
    ...arena.collect<Groups>((kernels) => kernels.groupByLabel(own.length, own, found)),
  );
  const least = items.length / count / 2;
  const kept = [0];
  for (const start of starts)
    if (start - kept[kept.length - 1] >= least && items.length - start >= least) kept.push(start);
  return { starts: Int32Array.from([...kept, items.length]), items: items.map((k) => order[k]) };
}

function cutByCoordinates(arena: Arena, { coordinates, dimension }: Problem, free: Int32Array, count: number): Lists {
  const { kernels } = arena;
  const [points, sizes, places] = [arena.ints(free), arena.ints(count), arena.doubles(coordinates!)];
  kernels.bisectPoints(points.length, points, places, dimension!, count, sizes);
  const starts = startsOf(sizes.view);
  sizes.copy().forEach((size, s) => kernels.orderLocally(size, points.part(starts[s]), places, dimension!));
  return { starts, items: points.copy() };
}

function equalRuns(order: Int32Array, count: number): Lists {
  const run = order.length / count;
  return { starts: Int32Array.from({ length: count + 1 }, (_, s) => Math.round(s * run)), items: order };
}

/** Whether nearly all elements have their nodes close together in the numbering, against the length of a run. */
function areCompact({ starts, nodes }: ElementSet, run: number): boolean {
  let across = 0;
  for (let k = 0; k < SAMPLED_NODES; k++) {
    const e = sampleAt(k, starts.length - 1);
    const own = nodes.subarray(starts[e], starts[e + 1]);
    across += Math.min(
      1,
      (own.reduce((a, b) => Math.max(a, b), 0) - own.reduce((a, b) => Math.min(a, b), own[0])) / run,
    );
  }
  return across <= MOST_ELEMENTS_ACROSS * SAMPLED_NODES;
}

/** Large shards need no partitioner where runs of the caller's numbering will do, or of a breadth-first one. */
function cutGraph(arena: Arena, graph: Groups, free: Int32Array, count: number): Lists {
  const [starts, neighbours] = graph;
  let order = free;
  if (free.length > LARGE_PART * count) {
    if (shareApart(arena, graph, order, (a, b) => Math.abs(a - b) > FAR * free.length) > 0.5) {
      const nodes = arena.ints(free);
      const record = arena.record("Graph", { size: starts.length - 1, starts, neighbours });
      arena.kernels.orderByLevels(record, nodes.length, nodes);
      order = nodes.copy();
    }
    const run = free.length / count;
    if (
      count === 1 ||
      shareApart(arena, graph, order, (a, b) => Math.floor(a / run) !== Math.floor(b / run)) <= MOST_ON_BORDERS
    )
      return equalRuns(order, count);
  }
  if (count === 1) return { starts: startsOf([free.length]), items: free };
  const { parts, count: found } = partitionGraph(arena, starts, neighbours, count);
  return groupParts(arena, order, parts.copy(), found, count);
}

/** The nodes that are not `fixed`, shard by shard. `lists` are the elements, or else the graph. */
export function cutNodes(arena: Arena, problem: Problem, fixed: Uint8Array, lists: Groups, count: number): Lists {
  const { coordinates, dimension, source } = problem;
  const free = freeNodes(fixed);
  if (free.length > LARGE_PART * count && "elements" in source && areCompact(source.elements, fixed.length / count))
    return equalRuns(free, count);
  if (count > 1 && coordinates && dimension) return cutByCoordinates(arena, problem, free, count);
  if (!("elements" in source)) return cutGraph(arena, lists, free, count);
  if (count === 1) return { starts: startsOf([free.length]), items: free };
  const { parts, count: found } = partitionElements(arena, problem, ...lists, {
    count,
    exact: false,
    coarse: !dimension,
  });
  const { starts, nodes } = source.elements;
  const [labels, given] = [new Int32Array(fixed.length), parts.view];
  for (let e = 0; e < given.length; e++) for (let k = starts[e]; k < starts[e + 1]; k++) labels[nodes[k]] = given[e];
  return groupParts(arena, free, labels, found, count);
}
