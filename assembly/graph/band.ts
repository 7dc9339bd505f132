// The best separator within a band around a given one (Ashcraft and Liu, SIAM J. Matrix Anal. Appl. 19, 1998). It takes
// out the wide bulges that moves of single vertices cannot.
import { Ints } from "../memory/arrays";
import { scratchInts, scratchMark, scratchRelease, unsetInts, zeroInts } from "../memory/scratch";
import { Cut, SEPARATOR } from "./cut";
import { Graph, inducedGraph } from "./graph";
import { lightestCut, SINK, SOURCE } from "./lightest-cut";

/** The band takes at most so many times the separator's weight from each side, and this fraction of the side. */
const DEPTH: f64 = 4;
const FRACTION_OF_SIDE = 0.7;

/** Extends the cut's members breadth first to a band, and marks where that ends on each side. Returns its size. */
function growBand(cut: Cut, sourceSide: i32, local: Ints, roles: Ints): i32 {
  const graph = cut.graph;
  const weights = cut.weights;
  const band = cut.members;
  const room = scratchInts(2);
  for (let s = 0; s < 2; s++) {
    const wanted = min(DEPTH * <f64>weights[SEPARATOR], FRACTION_OF_SIDE * <f64>weights[s]);
    room[s] = min(<i32>wanted, cut.limit - weights[1 - s]);
  }
  let count = cut.memberCount;
  for (let i = 0; i < count; i++) local[band[i]] = i;
  for (let i = 0; i < count; i++) {
    for (let e = graph.starts[band[i]], end = graph.starts[band[i] + 1]; e < end; e++) {
      const u = graph.neighbours[e];
      if (local[u] >= 0) continue;
      const side = cut.side[u];
      if (room[side] < graph.weights[u]) roles[i] |= side == sourceSide ? SOURCE : SINK;
      else {
        room[side] -= graph.weights[u];
        local[u] = count;
        band[count++] = u;
      }
    }
  }
  return count;
}

/** Replaces the separator by the lightest one of its band, if that costs less and leaves no side above `fraction`. */
export function cutBand(graph: Graph, fraction: f64, side: Ints): void {
  const mark = scratchMark();
  const trial = scratchInts(graph.size);
  trial.copyFrom(side, graph.size);
  const cut = Cut.of(graph, fraction, trial);
  const weights = cut.weights;
  const before = cut.cost();
  // Of equally light cuts, the one nearest the sources is found, which then evens out the sides.
  const heavier = weights[0] < weights[1] ? 1 : 0;
  const local = unsetInts(graph.size);
  const roles = zeroInts(graph.size);
  const count = growBand(cut, heavier, local, roles);
  const found = scratchInts(count);
  lightestCut(inducedGraph(graph, count, cut.members, local), roles, found);
  for (let i = 0; i < count; i++) cut.relabel(cut.members[i], found[i] == SEPARATOR ? SEPARATOR : found[i] ^ heavier);
  if (cut.cost() < before && max(weights[0], weights[1]) <= cut.limit) side.copyFrom(trial, graph.size);
  scratchRelease(mark);
}
