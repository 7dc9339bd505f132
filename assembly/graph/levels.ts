// Breadth-first levels of the nodes of a matrix.
import { Ints } from "../memory/arrays";
import { outputCopy, scratchInts, scratchMark, scratchRelease, zeroInts } from "../memory/scratch";
import { Graph } from "./graph";

function listNodes(columns: Ints, length: i32, block: i32, node: i32, marks: Ints, list: Ints, count: i32): i32 {
  marks[node] = node;
  for (let e = 0; e < length; e++) {
    const other = block == 1 ? columns[e] : columns[e] / block;
    list[count] = other;
    count += <i32>(marks[other] != node);
    marks[other] = node;
  }
  return count;
}

/**
 * Outputs the neighbours of the nodes from `first` to `end` in a scalar pattern whose nodes have `block` rows each, and
 * continues their `starts`. `columns` begins with those of node `first`; `marks` is −1 before the first call.
 */
export function nodeNeighbours(
  first: i32,
  end: i32,
  block: i32,
  rowStarts: Ints,
  columns: Ints,
  marks: Ints,
  starts: Ints,
): void {
  const mark = scratchMark();
  const offset = rowStarts[first * block];
  const list = scratchInts(rowStarts[end * block] - offset + 1);
  let count = 0;
  for (let node = first; node < end; node++) {
    const start = rowStarts[node * block];
    count = listNodes(
      columns.from(start - offset),
      rowStarts[(node + 1) * block] - start,
      block,
      node,
      marks,
      list,
      count,
    );
    starts[node + 1] = starts[first] + count;
  }
  outputCopy(list, count);
  scratchRelease(mark);
}

function visit(graph: Graph, v: i32, levels: Ints, queue: Ints, tail: i32): i32 {
  const neighbours = graph.neighbours;
  for (let e = graph.starts[v], end = graph.starts[v + 1]; e < end; e++) {
    if (levels[neighbours[e]] >= 0) continue;
    levels[neighbours[e]] = levels[v] + 1;
    queue[tail++] = neighbours[e];
  }
  return tail;
}

/**
 * Spreads from the first `seeds` vertices of `queue` for at most `depth` levels, and returns how many it then holds.
 * `levels` is −1 for each vertex that may be entered, and gets the distance of those that are.
 * Reads only `size`, `starts` and `neighbours` of the graph.
 */
export function spreadLevels(graph: Graph, seeds: i32, depth: i32, queue: Ints, levels: Ints): i32 {
  let tail = seeds;
  for (let k = 0; k < seeds; k++) levels[queue[k]] = 0;
  for (let head = 0; head < tail && levels[queue[head]] < depth; head++)
    tail = visit(graph, queue[head], levels, queue, tail);
  return tail;
}

/** A vertex with more neighbours than this is a hub, such as the node of a rigid body: it is near to everything. */
export function denseDegree(size: i32, edges: i32): i32 {
  return max(200, 10 * (edges / max(size, 1)));
}

/** Reorders `count` vertices by breadth-first search, one component after the other, with the hubs last. */
export function orderByLevels(graph: Graph, count: i32, vertices: Ints): void {
  const mark = scratchMark();
  const dense = denseDegree(graph.size, graph.starts[graph.size]);
  const levels = zeroInts(graph.size);
  const queue = scratchInts(count);
  let end = count;
  for (let k = 0; k < count; k++) {
    const v = vertices[k];
    if (graph.starts[v + 1] - graph.starts[v] > dense) queue[--end] = v;
    else levels[v] = -1;
  }
  for (let k = 0, done = 0; done < end; k++) {
    if (levels[vertices[k]] >= 0) continue;
    queue[done] = vertices[k];
    done += spreadLevels(graph, 1, i32.MAX_VALUE, queue.from(done), levels);
  }
  vertices.copyFrom(queue, count);
  scratchRelease(mark);
}
