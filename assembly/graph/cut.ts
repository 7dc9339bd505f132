// A vertex separator between sides 0 and 1, and Fiduccia-Mattheyses passes that move it one way at a time
// (Hendrickson and Rothberg, SIAM J. Sci. Comput. 20, 1998).
import { Ints } from "../memory/arrays";
import { scratchInts, scratchMark, scratchRecord, scratchRelease, zeroInts } from "../memory/scratch";
import { Graph } from "./graph";
import { Queue } from "./queue";

export const SEPARATOR = 2;

@unmanaged
export class Cut {
  graph: Graph;
  side: Ints;
  /** Of side 0, side 1 and the separator. */
  weights: Ints;
  /** The most that a side may weigh. */
  limit: i32;
  /** The separator's vertices, followed during a pass by those pulled into it. */
  members: Ints;
  memberCount: i32;
  /** A pass's changes in order: v for a move out of the separator, ~v for a pull into it. */
  log: Ints;
  queue: Queue;

  static of(graph: Graph, fraction: f64, side: Ints): Cut {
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
    cut.limit = <i32>(fraction * <f64>(cut.weights[0] + cut.weights[1] + cut.weights[SEPARATOR]));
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
    const patience = min(3 * this.memberCount, 300);
    for (let i = 0; i < this.memberCount; i++) this.enqueue(this.members[i], other, false);

    let best = this.cost();
    let logged = 0;
    let kept = 0;
    for (let idle = 0; this.queue.count > 0 && idle <= patience; idle++) {
      const v = this.queue.pop();
      if (this.weights[to] + graph.weights[v] > this.limit) break;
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

/** Improves a separator by passes to either side in turn, and returns its cost. */
export function refine(graph: Graph, fraction: f64, side: Ints): f64 {
  const mark = scratchMark();
  const cut = Cut.of(graph, fraction, side);
  let to = cut.weights[0] < cut.weights[1] ? 0 : 1;
  for (let pass = 0, failures = 0; pass < 12 && failures < 2; pass++, to = 1 - to) {
    failures = cut.pass(to) ? 0 : failures + 1;
  }
  const cost = cut.cost();
  scratchRelease(mark);
  return cost;
}
