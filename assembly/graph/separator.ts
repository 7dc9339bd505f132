// Multilevel vertex separators, refined by Fiduccia-Mattheyses passes that move one way at a time
// (Hendrickson and Rothberg, SIAM J. Sci. Comput. 20, 1998). Sides are 0 and 1.
import { Ints } from "../memory/arrays";
import { scratchInts, scratchMark, scratchRecord, scratchRelease, zeroInts } from "../memory/scratch";
import { coarsen, growRegion, hasShrunk } from "./coarsen";
import { Graph, totalWeight } from "./graph";
import { Queue } from "./queue";

export const SEPARATOR = 2;
const COARSEST_SIZE = 60;
const STARTS = 4;
/** A search is repeated where the cubed weight of its separator, which the work goes by, is so many times the edges. */
const WORTH_REPEATING: f64 = 1000;

/** What `findSeparator` aims at: the share of the weight that one side may have, and the work that merits more tries. */
let largestShare: f64 = 0;
let notableWork: f64 = 0;

@unmanaged
class Cut {
  graph: Graph;
  side: Ints;
  /** Of side 0, side 1 and the separator. */
  weights: Ints;
  /** The separator's vertices, followed during a pass by those pulled into it. */
  members: Ints;
  memberCount: i32;
  /** A pass's changes in order: v for a move out of the separator, ~v for a pull into it. */
  log: Ints;
  queue: Queue;

  static of(graph: Graph, side: Ints): Cut {
    const cut = scratchRecord<Cut>();
    const size = graph.size;
    cut.graph = graph;
    cut.side = side;
    cut.weights = zeroInts(3);
    cut.members = scratchInts(size);
    cut.memberCount = 0;
    cut.log = scratchInts(2 * size);
    cut.queue = Queue.inScratch(size);
    for (let v = 0; v < size; v++) {
      cut.weights[side[v]] += graph.weights[v];
      if (side[v] == SEPARATOR) cut.members[cut.memberCount++] = v;
    }
    return cut;
  }

  /** The separator's weight against the geometric mean of the sides: a thinner cut may be less even. */
  cost(): f64 {
    const weights = this.weights;
    return (<f64>weights[SEPARATOR] + 0.01) / sqrt((<f64>weights[0] + 1e-6) * (<f64>weights[1] + 1e-6));
  }

  relabel(v: i32, to: i32): void {
    const weight = this.graph.weights[v];
    this.weights[this.side[v]] -= weight;
    this.weights[to] += weight;
    this.side[v] = to;
  }

  /** Queues v by what the separator loses if v leaves it. A newcomer no longer counts against its neighbours. */
  enqueue(v: i32, other: i32, newcomer: bool): void {
    const graph = this.graph;
    const neighbours = graph.neighbours;
    const weights = graph.weights;
    const side = this.side;
    const queue = this.queue;
    let gain = weights[v];
    for (let e = graph.starts[v], end = graph.starts[v + 1]; e < end; e++) {
      const u = neighbours[e];
      gain -= select(weights[u], 0, side[u] == other);
      if (newcomer && queue.has(u)) queue.put(u, queue.keyOf(u) + weights[v]);
    }
    queue.put(v, gain);
  }

  /** Pushes the separator away from side `to`, and keeps the best state seen. Returns whether that is a new one. */
  pass(to: i32): bool {
    const graph = this.graph;
    const side = this.side;
    const log = this.log;
    const other = 1 - to;
    const limit = <i32>(largestShare * <f64>(this.weights[0] + this.weights[1] + this.weights[SEPARATOR]));
    const patience = min(3 * this.memberCount, 300);
    for (let i = 0; i < this.memberCount; i++) this.enqueue(this.members[i], other, false);

    let best = this.cost();
    let logged = 0;
    let kept = 0;
    for (let idle = 0; this.queue.count > 0 && idle <= patience; idle++) {
      const v = this.queue.pop();
      if (this.weights[to] + graph.weights[v] > limit) break;
      this.relabel(v, to);
      log[logged++] = v;
      for (let e = graph.starts[v], end = graph.starts[v + 1]; e < end; e++) {
        const u = graph.neighbours[e];
        if (side[u] != other) continue;
        this.relabel(u, SEPARATOR);
        log[logged++] = ~u;
        this.members[this.memberCount++] = u;
        this.enqueue(u, other, true);
      }
      const cost = this.cost();
      if (cost < best) {
        best = cost;
        kept = logged;
        idle = 0;
      } else if (cost > 1.3 * best && idle > 20) break;
    }
    this.queue.clear();
    while (logged-- > kept) {
      if (log[logged] >= 0) this.relabel(log[logged], SEPARATOR);
      else this.relabel(~log[logged], other);
    }
    let count = 0;
    for (let i = 0; i < this.memberCount; i++) {
      if (side[this.members[i]] == SEPARATOR) this.members[count++] = this.members[i];
    }
    this.memberCount = count;
    return kept > 0;
  }
}

function refine(graph: Graph, side: Ints): f64 {
  const mark = scratchMark();
  const cut = Cut.of(graph, side);
  let to = cut.weights[0] < cut.weights[1] ? 0 : 1;
  for (let pass = 0, failures = 0; pass < 12 && failures < 2; pass++, to = 1 - to) {
    failures = cut.pass(to) ? 0 : failures + 1;
  }
  const cost = cut.cost();
  scratchRelease(mark);
  return cost;
}

function growSeparator(graph: Graph, side: Ints): f64 {
  growRegion(graph, totalWeight(graph) >> 1, side);
  for (let v = 0; v < graph.size; v++) {
    if (side[v] != 0) continue;
    for (let e = graph.starts[v]; e < graph.starts[v + 1]; e++) if (side[graph.neighbours[e]] == 1) side[v] = SEPARATOR;
  }
  return refine(graph, side);
}

function separatorCube(graph: Graph, side: Ints): f64 {
  let weight: f64 = 0;
  for (let v = 0; v < graph.size; v++) if (side[v] == SEPARATOR) weight += graph.weights[v];
  return weight * weight * weight;
}

/** The best of several separators: grown ones on a graph that is `coarsest`, else multilevel ones. */
function bestSeparator(graph: Graph, attempts: i32, coarsest: bool, heaviest: i32, side: Ints): f64 {
  const trial = scratchInts(graph.size);
  let best = Infinity;
  for (let attempt = 0; attempt < attempts; attempt++) {
    const cost = coarsest ? growSeparator(graph, trial) : separateByLevels(graph, heaviest, 0, trial);
    if (cost >= best) continue;
    best = cost;
    side.copyFrom(trial, graph.size);
    if (!coarsest && separatorCube(graph, side) < notableWork) break;
  }
  return best;
}

/** The search forks at the first level of at most `forkSize` vertices, where repeating it is cheap. */
function separateByLevels(graph: Graph, heaviest: i32, forkSize: i32, side: Ints): f64 {
  const mark = scratchMark();
  const size = graph.size;
  let cost: f64;
  if (size <= COARSEST_SIZE) cost = bestSeparator(graph, STARTS, true, heaviest, side);
  else if (size <= forkSize) cost = bestSeparator(graph, 5, false, heaviest, side);
  else {
    const parent = scratchInts(size);
    const coarse = coarsen(graph, heaviest, parent);
    const coarseSide = scratchInts(coarse.size);
    if (hasShrunk(graph, coarse)) separateByLevels(coarse, heaviest, forkSize, coarseSide);
    else bestSeparator(coarse, STARTS, true, heaviest, coarseSide);
    for (let v = 0; v < size; v++) side[v] = coarseSide[parent[v]];
    cost = refine(graph, side);
  }
  scratchRelease(mark);
  return cost;
}

/** Labels each vertex 0, 1 or `SEPARATOR`, so that no edge joins the two sides, and neither has more than `share`. */
export function findSeparator(graph: Graph, share: f64, side: Ints): void {
  largestShare = share;
  notableWork = WORTH_REPEATING * <f64>graph.starts[graph.size];
  const heaviest = max(2, (totalWeight(graph) / COARSEST_SIZE) * 2);
  separateByLevels(graph, heaviest, graph.size >> 3, side);
}
