// Breadth-first levels of the nodes of a matrix.
import { Ints } from "../memory/arrays";
import { outputCopy, scratchInts, scratchMark, scratchRelease, unsetInts } from "../memory/scratch";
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

/** Σs³ over the graph's components, where s is the size of the level that halves one: a separator found in one pass. */
export function separatorCubes(graph: Graph): f64 {
  const mark = scratchMark();
  const levels = unsetInts(graph.size);
  const queue = scratchInts(graph.size);
  let cubes: f64 = 0;
  for (let v = 0; v < graph.size; v++) {
    if (levels[v] >= 0) continue;
    queue[0] = v;
    const count = spreadLevels(graph, 1, graph.size, queue, levels);
    let width: f64 = 0;
    for (let k = 0; k < count; k++) width += <f64>(<i32>(levels[queue[k]] == levels[queue[count >> 1]]));
    cubes += width * width * width;
  }
  scratchRelease(mark);
  return cubes;
}
