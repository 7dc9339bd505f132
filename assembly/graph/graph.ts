import { Ints } from "../memory/arrays";
import { scratchInts, scratchRecord } from "../memory/scratch";

/** An undirected graph without loops. Vertex v has `neighbours[starts[v]..starts[v + 1]]`. */
@unmanaged
export class Graph {
  size: i32;
  starts: Ints;
  neighbours: Ints;
  /** Of the edges, beside `neighbours`. @optional for kernels that only walk the graph. */
  strengths: Ints;
  /** Of the vertices. @optional likewise. */
  weights: Ints;
}

export function scratchGraph(size: i32, edges: i32): Graph {
  const graph = scratchRecord<Graph>();
  graph.size = size;
  graph.starts = scratchInts(size + 1);
  graph.neighbours = scratchInts(edges);
  graph.strengths = scratchInts(edges);
  graph.weights = scratchInts(size);
  graph.starts[0] = 0;
  return graph;
}

export function totalWeight(graph: Graph): i32 {
  const weights = graph.weights;
  let total = 0;
  for (let v = 0, size = graph.size; v < size; v++) total += weights[v];
  return total;
}

function appendInduced(graph: Graph, vertex: i32, local: Ints, induced: Graph, index: i32): void {
  const neighbours = graph.neighbours;
  const strengths = graph.strengths;
  const keptNeighbours = induced.neighbours;
  const keptStrengths = induced.strengths;
  let count = induced.starts[index];
  for (let e = graph.starts[vertex], end = graph.starts[vertex + 1]; e < end; e++) {
    const neighbour = local[neighbours[e]];
    keptNeighbours[count] = neighbour;
    keptStrengths[count] = strengths[e];
    count += <i32>(neighbour >= 0);
  }
  induced.starts[index + 1] = count;
  induced.weights[index] = graph.weights[vertex];
}

/** The subgraph on `vertices`, in scratch. `local` is −1 for every other vertex before, and for all of them after. */
export function inducedGraph(graph: Graph, count: i32, vertices: Ints, local: Ints): Graph {
  const starts = graph.starts;
  let edges = 0;
  for (let i = 0; i < count; i++) {
    local[vertices[i]] = i;
    edges += starts[vertices[i] + 1] - starts[vertices[i]];
  }
  const induced = scratchGraph(count, edges + 1);
  for (let i = 0; i < count; i++) appendInduced(graph, vertices[i], local, induced, i);
  for (let i = 0; i < count; i++) local[vertices[i]] = -1;
  return induced;
}
