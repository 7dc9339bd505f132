// Coarsening by heavy-edge matching (Karypis and Kumar, SIAM J. Sci. Comput. 20, 1998).
import { Ints } from "../memory/arrays";
import { scratchInts, scratchMark, scratchRelease, unsetInts } from "../memory/scratch";
import { Graph, scratchGraph } from "./graph";
import { randomBelow } from "./hashing";

/** Vertices are shuffled only within windows of this size, which stay in cache. */
const WINDOW = 1024;

function matchWindow(graph: Graph, first: i32, count: i32, heaviest: i32, visit: Ints, mate: Ints): void {
  const starts = graph.starts;
  const neighbours = graph.neighbours;
  const strengths = graph.strengths;
  const weights = graph.weights;
  for (let i = 0; i < count; i++) {
    const j = randomBelow(i + 1);
    visit[i] = visit[j];
    visit[j] = first + i;
  }
  let lonely = -1;
  for (let i = 0; i < count; i++) {
    const v = visit[i];
    if (mate[v] >= 0) continue;
    const room = heaviest - weights[v];
    let best = v;
    let strongest = 0;
    for (let e = starts[v], end = starts[v + 1]; e < end; e++) {
      const u = neighbours[e];
      const better = (<i32>(strengths[e] > strongest)) & (<i32>(mate[u] < 0)) & (<i32>(weights[u] <= room));
      best = select(u, best, better);
      strongest = select(strengths[e], strongest, better);
    }
    // Isolated vertices pair up with each other, or coarsening would stall on them.
    if (starts[v] == starts[v + 1]) {
      if (lonely >= 0 && weights[lonely] <= room) best = lonely;
      lonely = best == v ? v : -1;
    }
    mate[v] = best;
    mate[best] = v;
  }
}

/** Appends the edges of `v` to those of its coarse vertex. `slot` holds each coarse neighbour's last position. */
function mergeEdges(graph: Graph, v: i32, parent: Ints, coarse: Graph, count: i32, slot: Ints): i32 {
  const neighbours = graph.neighbours;
  const strengths = graph.strengths;
  const merged = coarse.neighbours;
  const sums = coarse.strengths;
  const own = parent[v];
  const first = coarse.starts[own];
  for (let e = graph.starts[v], end = graph.starts[v + 1]; e < end; e++) {
    const u = parent[neighbours[e]];
    if (u == own) continue;
    const fresh = slot[u] < first;
    const at = select(count, slot[u], fresh);
    slot[u] = at;
    merged[at] = u;
    sums[at] = select(0, sums[at], fresh) + strengths[e];
    count += <i32>fresh;
  }
  return count;
}

/** A graph of about half the size, in scratch, with no new vertex above `heaviest`. Fills in each vertex's `parent`. */
export function coarsen(graph: Graph, heaviest: i32, parent: Ints): Graph {
  const size = graph.size;
  const mate = unsetInts(size);
  const visit = scratchInts(WINDOW);
  for (let v = 0; v < size; v += WINDOW) matchWindow(graph, v, min(WINDOW, size - v), heaviest, visit, mate);
  let coarseSize = 0;
  for (let v = 0; v < size; v++) parent[v] = mate[v] >= v ? coarseSize++ : parent[mate[v]];

  const coarse = scratchGraph(coarseSize, graph.starts[size]);
  const mark = scratchMark();
  const slot = unsetInts(coarseSize);
  for (let v = 0, count = 0; v < size; v++) {
    const other = mate[v];
    if (other < v) continue;
    count = mergeEdges(graph, v, parent, coarse, count, slot);
    if (other != v) count = mergeEdges(graph, other, parent, coarse, count, slot);
    coarse.starts[parent[v] + 1] = count;
    coarse.weights[parent[v]] = graph.weights[v] + (other != v ? graph.weights[other] : 0);
  }
  scratchRelease(mark);
  return coarse;
}

/** Whether coarsening got far enough to be worth another level. */
export function hasShrunk(fine: Graph, coarse: Graph): bool {
  return coarse.size < fine.size - (fine.size >> 4);
}

/** Labels 0 a breadth-first region of about `weight` around a random vertex, and 1 the rest. */
export function growRegion(graph: Graph, weight: i32, side: Ints): void {
  const mark = scratchMark();
  const size = graph.size;
  const waiting = scratchInts(size);
  const reached = unsetInts(size);
  side.fill(1, size);
  for (let head = 0, tail = 0, seed = randomBelow(size); head < size - 1 && weight > 0; head++) {
    if (head == tail) {
      while (reached[seed] >= 0) seed = seed + 1 < size ? seed + 1 : 0;
      reached[seed] = 0;
      waiting[tail++] = seed;
    }
    const v = waiting[head];
    side[v] = 0;
    weight -= graph.weights[v];
    for (let e = graph.starts[v]; e < graph.starts[v + 1]; e++) {
      const u = graph.neighbours[e];
      if (reached[u] >= 0) continue;
      reached[u] = 0;
      waiting[tail++] = u;
    }
  }
  scratchRelease(mark);
}
