// Partitioning into parts so large that their shape matters little, for the price of two passes over the graph.
import { Ints } from "../memory/arrays";
import { scratchInts, scratchMark, scratchRelease, unsetInts, zeroInts } from "../memory/scratch";
import { Graph, scratchGraph } from "./graph";
import { listByLabel } from "./incidence";
import { partitionGraph } from "./partition";

function claimNeighbours(graph: Graph, v: i32, cluster: i32, clusters: Ints): void {
  const neighbours = graph.neighbours;
  clusters[v] = cluster;
  for (let e = graph.starts[v], end = graph.starts[v + 1]; e < end; e++) {
    if (clusters[neighbours[e]] < 0) clusters[neighbours[e]] = cluster;
  }
}

/** Adds the edges of v to those of its cluster, the last so far of the `quotient`. Returns the new end of those. */
function addEdges(graph: Graph, v: i32, clusters: Ints, quotient: Graph, end: i32, slots: Ints): i32 {
  const own = clusters[v];
  for (let e = graph.starts[v], last = graph.starts[v + 1]; e < last; e++) {
    const other = clusters[graph.neighbours[e]];
    if (other == own) continue;
    if (slots[other] < quotient.starts[own]) {
      quotient.neighbours[(slots[other] = end++)] = other;
      quotient.strengths[slots[other]] = 0;
    }
    quotient.strengths[slots[other]]++;
  }
  return end;
}

/** As `partitionGraph`, but it moves whole neighbourhoods. Reads only `size`, `starts` and `neighbours`. */
export function partitionClusters(graph: Graph, partCount: i32, parts: Ints): i32 {
  const mark = scratchMark();
  const size = graph.size;
  const clusters = unsetInts(size);
  let count = 0;
  for (let v = 0; v < size; v++) if (clusters[v] < 0) claimNeighbours(graph, v, count++, clusters);
  const starts = zeroInts(count + 1);
  const members = scratchInts(size);
  listByLabel(size, clusters, count, starts, members);
  const quotient = scratchGraph(count, graph.starts[size]);
  const slots = unsetInts(count);
  for (let c = 0, end = 0; c < count; quotient.starts[++c] = end) {
    for (let m = starts[c]; m < starts[c + 1]; m++) end = addEdges(graph, members[m], clusters, quotient, end, slots);
    quotient.weights[c] = starts[c + 1] - starts[c];
  }
  const found = partitionGraph(quotient, min(partCount, count), slots);
  for (let v = 0; v < size; v++) parts[v] = slots[clusters[v]];
  scratchRelease(mark);
  return found;
}
