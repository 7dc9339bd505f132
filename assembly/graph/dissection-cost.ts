// The operations of a Cholesky factorization, estimated from one branch of a nested dissection by breadth-first levels.
// That takes about four passes over the graph, where an ordering takes hundreds.
import { Ints } from "../memory/arrays";
import { scratchInts, scratchMark, scratchRecord, scratchRelease, zeroInts } from "../memory/scratch";
import { Graph } from "./graph";
import { denseDegree, spreadLevels } from "./levels";

/** A piece of at most so many vertices is eliminated as one front. */
const LEAF = 8;

/** A piece of the graph, and the vertices of earlier separators that touch it. */
@unmanaged
class Branch {
  graph: Graph;
  vertices: Ints;
  size: i32;
  border: Ints;
  borderSize: i32;
  /** Negative where a search may enter. */
  levels: Ints;
  queue: Ints;

  open(list: Ints, count: i32): void {
    for (let k = 0; k < count; k++) this.levels[list[k]] = -1;
  }

  /** Shrinks the piece to its largest component, in the order of a search. */
  keepLargest(): void {
    let first = 0;
    let most = 0;
    this.open(this.vertices, this.size);
    for (let k = 0, done = 0; done < this.size; k++) {
      if (this.levels[this.vertices[k]] >= 0) continue;
      this.queue[done] = this.vertices[k];
      const count = spreadLevels(this.graph, 1, i32.MAX_VALUE, this.queue.from(done), this.levels);
      if (count > most) first = done;
      most = max(most, count);
      done += count;
    }
    this.vertices.copyFrom(this.queue.from(first), (this.size = most));
  }

  /** Moves the vertices of the border that touch those in `list` to its front, and returns how many they are. */
  touching(list: Ints, count: i32): i32 {
    const graph = this.graph;
    let found = 0;
    this.open(list, count);
    for (let k = 0; k < this.borderSize; k++) {
      const v = this.border[k];
      let e = graph.starts[v];
      while (e < graph.starts[v + 1] && this.levels[graph.neighbours[e]] >= 0) e++;
      if (e == graph.starts[v + 1]) continue;
      this.border[k] = this.border[found];
      this.border[found++] = v;
    }
    for (let k = 0; k < count; k++) this.levels[list[k]] = 0;
    return found;
  }

  /** Cuts the piece at the middle level of a search from its far end, goes on with one side, and returns the cut's size. */
  halve(): i32 {
    const queue = this.queue;
    const levels = this.levels;
    this.open(this.vertices, this.size);
    queue[0] = this.vertices[this.size - 1];
    const count = spreadLevels(this.graph, 1, i32.MAX_VALUE, queue, levels);
    // One-way edges can keep a search from a vertex.
    for (let k = 0; k < this.size && count < this.size; k++)
      levels[this.vertices[k]] = max(levels[this.vertices[k]], 0);
    const middle = levels[queue[count >> 1]];
    let first = count >> 1;
    let end = first;
    while (first > 0 && levels[queue[first - 1]] == middle) first--;
    while (end < count && levels[queue[end]] == middle) end++;
    // Those that touch nothing beyond the level belong to the near side.
    for (let k = first; k < end; k++) {
      const v = queue[k];
      let e = this.graph.starts[v];
      while (e < this.graph.starts[v + 1] && levels[this.graph.neighbours[e]] <= middle) e++;
      if (e < this.graph.starts[v + 1] || end == count) continue;
      queue[k] = queue[first];
      queue[first++] = v;
    }
    for (let k = 0; k < count; k++) levels[queue[k]] = 0;
    this.border.from(this.borderSize).copyFrom(queue.from(first), end - first);
    this.borderSize += end - first;
    const near = end == count || this.touching(queue, first) >= this.touching(queue.from(end), count - end);
    this.size = near ? first : count - end;
    this.vertices.copyFrom(near ? queue : queue.from(end), this.size);
    return end - first;
  }
}

function frontOperations(pivots: f64, border: f64): f64 {
  return pivots * ((pivots * pivots) / 3 + border * (pivots + border));
}

/** For nodes of one unknown. Reads only `size`, `starts` and `neighbours`. */
export function estimateOperations(graph: Graph): f64 {
  const mark = scratchMark();
  const dense = denseDegree(graph.size, graph.starts[graph.size]);
  const branch = scratchRecord<Branch>();
  branch.graph = graph;
  branch.vertices = scratchInts(graph.size);
  branch.border = scratchInts(graph.size);
  branch.queue = scratchInts(graph.size);
  branch.levels = zeroInts(graph.size);
  branch.size = branch.borderSize = 0;
  for (let v = 0; v < graph.size; v++) {
    if (graph.starts[v + 1] - graph.starts[v] > dense) branch.border[branch.borderSize++] = v;
    else branch.vertices[branch.size++] = v;
  }
  let operations = frontOperations(branch.borderSize, 0);
  // Every piece at a depth is taken to cost what this one does, for its share of the vertices that are left.
  for (let left = <f64>branch.size; branch.size > 0;) {
    branch.keepLargest();
    const border = (branch.borderSize = branch.touching(branch.vertices, branch.size));
    const pieces = left / <f64>branch.size;
    const isLeaf = branch.size <= LEAF;
    const pivots = isLeaf ? branch.size : branch.halve();
    operations += pieces * frontOperations(pivots, border);
    left -= pieces * <f64>pivots;
    if (isLeaf) break;
  }
  scratchRelease(mark);
  return operations;
}
