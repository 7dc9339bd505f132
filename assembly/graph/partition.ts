// Multilevel k-way partitioning (Karypis and Kumar, J. Parallel Distrib. Comput. 48, 1998): coarsen, bisect the
// coarsest graph recursively, and refine on the way back by Fiduccia-Mattheyses passes.
import { Ints } from "../memory/arrays";
import { scratchInts, scratchMark, scratchRecord, scratchRelease, unsetInts, zeroInts } from "../memory/scratch";
import { coarsen, growRegion, hasShrunk } from "./coarsen";
import { absorbFragments, splitIntoComponents } from "./components";
import { Graph, inducedGraph, totalWeight } from "./graph";
import { seedRandom } from "./hashing";
import { Queue } from "./queue";

const COARSEST_PER_PART = 24;
const IMBALANCE = 1.1;
const NO_MOVE = i32.MIN_VALUE;

@unmanaged
class Refiner {
  graph: Graph;
  parts: Ints;
  /** How much weight each part may still take; negative when it is over its limit. */
  room: Ints;
  limits: Ints;
  /** Strength of one vertex's edges into each part; zero between uses. */
  pull: Ints;
  /** The pass in which each vertex last moved. */
  moved: Ints;
  /** Pairs of a vertex and the part that it left. */
  log: Ints;
  queue: Queue;
  /** Where `bestGain` would send its vertex. */
  destination: i32;

  /** The largest drop in cut strength among the moves of v that respect or improve the balance. */
  bestGain(v: i32): i32 {
    const graph = this.graph;
    const neighbours = graph.neighbours;
    const parts = this.parts;
    const pull = this.pull;
    const own = parts[v];
    const first = graph.starts[v];
    const end = graph.starts[v + 1];
    let foreign = 0;
    for (let e = first; e < end; e++) foreign |= parts[neighbours[e]] ^ own;
    // The cut would gain from draining a part altogether, so each keeps half of its limit.
    if (!foreign || 2 * (this.room[own] + graph.weights[v]) > this.limits[own]) return NO_MOVE;
    for (let e = first; e < end; e++) pull[parts[neighbours[e]]] += graph.strengths[e];
    const needed = graph.weights[v] + min(0, this.room[own] + 1);
    const stay = pull[own];
    let best = NO_MOVE;
    for (let e = first; e < end; e++) {
      const part = parts[neighbours[e]];
      const gain = pull[part] - stay;
      if (part != own && pull[part] > 0 && gain > best && this.room[part] >= needed) {
        best = gain;
        this.destination = part;
      }
      pull[part] = 0;
    }
    return best;
  }

  /** Returns by how much the move lowers the weight above the limits. */
  move(v: i32, to: i32): i32 {
    const room = this.room;
    const from = this.parts[v];
    const before = min(room[from], 0) + min(room[to], 0);
    room[from] += this.graph.weights[v];
    room[to] -= this.graph.weights[v];
    this.parts[v] = to;
    return min(room[from], 0) + min(room[to], 0) - before;
  }

  enqueue(v: i32): void {
    const gain = this.bestGain(v);
    if (gain != NO_MOVE) this.queue.put(v, gain);
  }

  /** Moves each vertex at most once, and keeps the best state seen. Returns whether that is a new one. */
  pass(number: i32): bool {
    const graph = this.graph;
    const queue = this.queue;
    for (let v = 0; v < graph.size; v++) this.enqueue(v);
    const patience = max(25, queue.count >> 1);
    let logged = 0;
    let kept = 0;
    for (let score = 0, idle = 0; queue.count > 0 && idle < patience; idle++) {
      const v = queue.pop();
      const gain = this.bestGain(v);
      if (gain == NO_MOVE) continue;
      this.log[logged++] = v;
      this.log[logged++] = this.parts[v];
      this.moved[v] = number;
      score += gain + this.move(v, this.destination);
      if (score >= 0) {
        kept = logged;
        if (score > 0) idle = 0;
        score = 0;
      }
      for (let e = graph.starts[v]; e < graph.starts[v + 1]; e++) {
        if (this.moved[graph.neighbours[e]] != number) this.enqueue(graph.neighbours[e]);
      }
    }
    queue.clear();
    for (; logged > kept; logged -= 2) this.move(this.log[logged - 2], this.log[logged - 1]);
    return kept > 0;
  }
}

function refine(graph: Graph, partCount: i32, limits: Ints, parts: Ints): void {
  const mark = scratchMark();
  const size = graph.size;
  const refiner = scratchRecord<Refiner>();
  refiner.graph = graph;
  refiner.parts = parts;
  refiner.limits = limits;
  refiner.room = scratchInts(partCount);
  refiner.room.copyFrom(limits, partCount);
  refiner.pull = zeroInts(partCount);
  refiner.moved = unsetInts(size);
  refiner.log = scratchInts(2 * size);
  refiner.queue = Queue.inScratch(size);
  for (let v = 0; v < size; v++) refiner.room[parts[v]] -= graph.weights[v];
  for (let pass = 0; pass < 5; pass++) if (!refiner.pass(pass)) break;
  scratchRelease(mark);
}

function cutStrength(graph: Graph, parts: Ints): i32 {
  let cut = 0;
  for (let v = 0; v < graph.size; v++) {
    for (let e = graph.starts[v]; e < graph.starts[v + 1]; e++) {
      if (parts[graph.neighbours[e]] > parts[v]) cut += graph.strengths[e];
    }
  }
  return cut;
}

function growBisection(graph: Graph, limits: Ints, parts: Ints): void {
  const trial = scratchInts(graph.size);
  for (let attempt = 0, best = i32.MAX_VALUE; attempt < 4; attempt++) {
    growRegion(graph, <i32>(<f64>limits[0] / IMBALANCE), trial);
    refine(graph, 2, limits, trial);
    const cut = cutStrength(graph, trial);
    if (cut >= best) continue;
    best = cut;
    parts.copyFrom(trial, graph.size);
  }
}

/** Shares `vertices` among the parts from `firstPart` on. */
function bisectRecursively(
  graph: Graph,
  count: i32,
  vertices: Ints,
  firstPart: i32,
  partCount: i32,
  parts: Ints,
): void {
  if (partCount == 1 || count <= partCount) {
    for (let i = 0; i < count; i++) parts[vertices[i]] = firstPart + (partCount == 1 ? 0 : i);
    return;
  }
  const mark = scratchMark();
  const piece = inducedGraph(graph, count, vertices, unsetInts(graph.size));
  const half = partCount >> 1;
  const limits = scratchInts(2);
  const unitLimit = (IMBALANCE * <f64>totalWeight(piece)) / <f64>partCount;
  limits[0] = <i32>ceil(unitLimit * <f64>half);
  limits[1] = <i32>ceil(unitLimit * <f64>(partCount - half));
  const side = scratchInts(count);
  partitionByLevels(piece, 2, limits, side);
  const sorted = scratchInts(count);
  let low = 0;
  for (let i = 0, high = count; i < count; i++) sorted[side[i] == 0 ? low++ : --high] = vertices[i];
  bisectRecursively(graph, low, sorted, firstPart, half, parts);
  bisectRecursively(graph, count - low, sorted.from(low), firstPart + half, partCount - half, parts);
  scratchRelease(mark);
}

function partitionByLevels(graph: Graph, partCount: i32, limits: Ints, parts: Ints): void {
  const mark = scratchMark();
  const size = graph.size;
  const parent = scratchInts(size);
  const heaviest = max(2, (2 * limits[0]) / COARSEST_PER_PART);
  const coarse = size / COARSEST_PER_PART > partCount ? coarsen(graph, heaviest, parent) : graph;
  if (hasShrunk(graph, coarse)) {
    const coarseParts = scratchInts(coarse.size);
    partitionByLevels(coarse, partCount, limits, coarseParts);
    for (let v = 0; v < size; v++) parts[v] = coarseParts[parent[v]];
  } else if (partCount == 2) growBisection(graph, limits, parts);
  else {
    for (let v = 0; v < size; v++) parent[v] = v;
    bisectRecursively(graph, size, parent, 0, partCount, parts);
  }
  refine(graph, partCount, limits, parts);
  scratchRelease(mark);
}

/**
 * Cuts a graph into about `partCount` connected parts of equal weight, and returns their number: islands of the graph
 * add to it, and parts that stay empty do not count. Parts with close numbers lie close together.
 */
export function partitionGraph(graph: Graph, partCount: i32, parts: Ints): i32 {
  const mark = scratchMark();
  seedRandom();
  parts.clear(graph.size);
  if (partCount > 1 && graph.size > 1) {
    const limits = scratchInts(partCount);
    limits.fill(<i32>ceil((IMBALANCE * <f64>totalWeight(graph)) / <f64>partCount), partCount);
    partitionByLevels(graph, partCount, limits, parts);
    absorbFragments(graph, partCount, parts);
  }
  scratchRelease(mark);
  return splitIntoComponents(graph, partCount, parts);
}
