// The lightest set of vertices that parts sources from sinks, by maximum flow (Dinic, Soviet Math. Dokl. 11, 1970).
//
// Vertex v is two nodes: its entrance 2v and its exit 2v + 1. At most its weight passes between them, and an edge carries
// any amount from an exit to an entrance. A node's arcs are the edges of its vertex, and after them the way to its twin.
import { Ints } from "../memory/arrays";
import { scratchInts, scratchMark, scratchRecord, scratchRelease, zeroInts } from "../memory/scratch";
import { SEPARATOR } from "./cut";
import { Graph } from "./graph";

/** A vertex may have both roles. */
export const SOURCE = 1;
export const SINK = 2;

@unmanaged
class Flow {
  graph: Graph;
  roles: Ints;
  /** What passes each vertex, and what enters it by each of its edges. */
  through: Ints;
  entering: Ints;
  /** Each node's distance from the sources over arcs with room, or −1. */
  levels: Ints;
  /** Each node's first arc that may still lead to a sink. */
  cursors: Ints;
  /** The queue of a search, or the path being followed. */
  nodes: Ints;

  @inline
  twinArc(node: i32): i32 {
    return this.graph.starts[(node >> 1) + 1];
  }

  @inline
  head(node: i32, arc: i32): i32 {
    return arc == this.twinArc(node) ? node ^ 1 : 2 * this.graph.neighbours[arc] + (~node & 1);
  }

  @inline
  room(node: i32, arc: i32): i32 {
    const v = node >> 1;
    if (arc == this.twinArc(node)) return node & 1 ? this.through[v] : this.graph.weights[v] - this.through[v];
    return node & 1 ? i32.MAX_VALUE : this.entering[arc];
  }

  @inline
  isSink(node: i32): bool {
    return (node & 1) != 0 && (this.roles[node >> 1] & SINK) != 0;
  }

  /** The first arc from `arc` on that has room and leads to a node of `level`, or −1. */
  @inline
  nextArc(node: i32, arc: i32, level: i32): i32 {
    const neighbours = this.graph.neighbours;
    const levels = this.levels;
    const entering = this.entering;
    const last = this.twinArc(node);
    if (node & 1) {
      for (; arc < last; arc++) if (levels[2 * neighbours[arc]] == level) return arc;
    } else if (this.through[node >> 1] > 0) {
      for (; arc < last; arc++) if (entering[arc] > 0 && levels[2 * neighbours[arc] + 1] == level) return arc;
    }
    return levels[node ^ 1] == level && this.room(node, last) > 0 ? last : -1;
  }

  send(node: i32, arc: i32, amount: i32): void {
    const graph = this.graph;
    const v = node >> 1;
    if (arc == this.twinArc(node)) this.through[v] += node & 1 ? -amount : amount;
    else if (!(node & 1)) this.entering[arc] -= amount;
    else {
      let back = graph.starts[graph.neighbours[arc]];
      while (graph.neighbours[back] != v) back++;
      this.entering[back] += amount;
    }
  }

  /** Finds the levels, and returns whether a sink has one. */
  search(): bool {
    const levels = this.levels;
    const queue = this.nodes;
    const size = this.graph.size;
    levels.fill(-1, 2 * size);
    let count = 0;
    for (let v = 0; v < size; v++) if (this.roles[v] & SOURCE) levels[(queue[count++] = 2 * v)] = 0;
    let open = false;
    for (let i = 0; i < count; i++) {
      const node = queue[i];
      let arc = (this.cursors[node] = this.graph.starts[node >> 1]);
      if (this.isSink(node)) open = true;
      else
        while ((arc = this.nextArc(node, arc, -1)) >= 0)
          levels[(queue[count++] = this.head(node, arc))] = levels[node] + 1;
    }
    return open;
  }

  /** Fills one path from `source` that climbs the levels to a sink. Returns whether there was one. */
  augment(source: i32): bool {
    const cursors = this.cursors;
    const path = this.nodes;
    let length = 0;
    for (let node = source; !this.isSink(node);) {
      const arc = this.nextArc(node, cursors[node], length + 1);
      if (arc >= 0) {
        cursors[node] = arc;
        path[length++] = node;
        node = this.head(node, arc);
      } else {
        this.levels[node] = -1;
        if (length == 0) return false;
        node = path[--length];
      }
    }
    let amount = i32.MAX_VALUE;
    for (let i = 0; i < length; i++) amount = min(amount, this.room(path[i], cursors[path[i]]));
    for (let i = 0; i < length; i++) this.send(path[i], cursors[path[i]], amount);
    return true;
  }
}

/** Of the lightest cuts, finds the one nearest the sources. It is labelled `SEPARATOR`, their side 0, and the rest 1. */
export function lightestCut(graph: Graph, roles: Ints, side: Ints): void {
  const mark = scratchMark();
  const size = graph.size;
  const flow = scratchRecord<Flow>();
  flow.graph = graph;
  flow.roles = roles;
  flow.through = zeroInts(size);
  flow.entering = zeroInts(graph.starts[size]);
  flow.levels = scratchInts(2 * size);
  flow.cursors = scratchInts(2 * size);
  flow.nodes = scratchInts(2 * size);
  while (flow.search()) for (let v = 0; v < size; v++) if (roles[v] & SOURCE) while (flow.augment(2 * v));
  for (let v = 0; v < size; v++) side[v] = flow.levels[2 * v + 1] >= 0 ? 0 : flow.levels[2 * v] >= 0 ? SEPARATOR : 1;
  scratchRelease(mark);
}
