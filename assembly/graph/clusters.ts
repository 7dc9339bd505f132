// Partitioning into parts so large that their shape matters little, for the price of two passes over the graph.
import { Ints } from "../memory/arrays";
import { scratchInts, scratchMark, scratchRelease, unsetInts, zeroInts } from "../memory/scratch";
import { Graph, scratchGraph } from "./graph";
import { partitionGraph } from "./partition";

/** A part is made of about so many clusters. */
const CLUSTERS_PER_PART = 1000;

/** Grows a cluster from the vertex at `members[first]`, until it has `wanted` members or no more room. Returns their end. */
function growCluster(graph: Graph, cluster: i32, wanted: i32, members: Ints, first: i32, clusters: Ints): i32 {
  const neighbours = graph.neighbours;
  let tail = first + 1;
  clusters[members[first]] = cluster;
  for (let head = first; head < tail && tail - first < wanted; head++) {
    const v = members[head];
    // A hub would take all that is left.
    for (let e = graph.starts[v], end = graph.starts[v + 1]; e < end && tail - first < 4 * wanted; e++)
      if (clusters[neighbours[e]] < 0) clusters[(members[tail++] = neighbours[e])] = cluster;
  }
  return tail;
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
  const starts = zeroInts(size + 1);
  const members = scratchInts(size);
  const wanted = size / partCount / CLUSTERS_PER_PART + 1;
  let count = 0;
  for (let v = 0; v < size; v++) {
    if (clusters[v] >= 0) continue;
    members[starts[count]] = v;
    starts[count + 1] = growCluster(graph, count, wanted, members, starts[count], clusters);
    count++;
  }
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
