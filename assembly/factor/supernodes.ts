// Supernodes of a postordered pattern. A vertex is a block row at its position, or after those a column of the border.
import { Ints } from "../memory/arrays";
import { scratchInts, scratchRecord, unsetInts, zeroDoubles } from "../memory/scratch";
import { BlockMatrix } from "../sparse/matrix";

@unmanaged
export class Supernodes {
  matrix: BlockMatrix;
  border: BlockMatrix | null;
  /** The block rows of the matrix that take part. */
  rows: i32;
  positions: Ints;
  count: i32;
  /** Supernode s has the vertices firsts[s]..firsts[s + 1]. */
  firsts: Ints;
  supernodeOf: Ints;
  /** The address and length of the unsorted vertices that the first column of each supernode reaches. */
  lists: Ints;
  listLengths: Ints;
  /** The unknowns in each supernode, and below it. */
  widths: Ints;
  heights: Ints;
  /** The newest supernode whose list holds each vertex. */
  marks: Ints;
  pending: Ints;
  pendingLength: i32;

  @inline
  reach(vertex: i32, own: i32, stamp: i32): void {
    if (vertex > own && this.marks[vertex] != stamp) {
      this.marks[vertex] = stamp;
      this.pending[this.pendingLength++] = vertex;
    }
  }

  /** Adds the row's later neighbours that do not carry `stamp` to the pending list. */
  reachNeighbours(row: i32, stamp: i32): void {
    const matrix = this.matrix;
    const columns = matrix.columns;
    const positions = this.positions;
    const own = positions[row];
    for (let e = matrix.starts[row], end = matrix.starts[row + 1]; e < end && columns[e] < this.rows; e++) {
      this.reach(positions[columns[e]], own, stamp);
    }
    const border = this.border;
    if (!border) return;
    for (let e = border.starts[row * matrix.block]; e < border.starts[(row + 1) * matrix.block]; e++) {
      this.reach(this.rows + border.columns[e], own, stamp);
    }
  }

  reachList(supernode: i32, own: i32, stamp: i32): void {
    const list = changetype<Ints>(this.lists[supernode]);
    for (let k = 0, length = this.listLengths[supernode]; k < length; k++) this.reach(list[k], own, stamp);
  }

  /** Starts a supernode at `vertex`, with the pending list. */
  open(vertex: i32): void {
    const supernode = this.count++;
    const length = this.pendingLength;
    const list = scratchInts(length);
    let height = 0;
    for (let k = 0; k < length; k++) {
      list[k] = this.pending[k];
      height += list[k] < this.rows ? this.matrix.block : 1;
    }
    this.firsts[supernode] = vertex;
    this.lists[supernode] = changetype<i32>(list);
    this.listLengths[supernode] = length;
    this.widths[supernode] = this.matrix.block;
    this.heights[supernode] = height;
  }
}

/** The maximal runs of the first `eliminated` vertices that form a chain of only children with nested patterns. */
export function findSupernodes(
  matrix: BlockMatrix,
  rows: i32,
  eliminated: i32,
  border: BlockMatrix | null,
  borderSize: i32,
  order: Ints,
  positions: Ints,
  parents: Ints,
): Supernodes {
  const found = scratchRecord<Supernodes>();
  found.matrix = matrix;
  found.border = border;
  found.rows = rows;
  found.positions = positions;
  found.count = 0;
  found.firsts = scratchInts(eliminated + 1);
  found.supernodeOf = scratchInts(eliminated);
  found.lists = scratchInts(eliminated);
  found.listLengths = scratchInts(eliminated);
  found.widths = scratchInts(eliminated);
  found.heights = scratchInts(eliminated);
  found.marks = unsetInts(rows + borderSize);
  found.pending = scratchInts(rows + borderSize);
  const lastChild = unsetInts(eliminated);
  const siblings = scratchInts(eliminated);
  for (let v = 0; v < eliminated; v++) {
    const child = lastChild[v];
    let continues = child >= 0 && siblings[child] < 0;
    found.pendingLength = 0;
    if (continues) {
      found.reachNeighbours(order[v], found.count - 1);
      continues = found.pendingLength == 0;
    }
    if (continues) {
      found.widths[found.count - 1] += matrix.block;
      found.heights[found.count - 1] -= matrix.block;
    } else {
      found.pendingLength = 0;
      found.reachNeighbours(order[v], found.count);
      for (let c = child; c >= 0; c = siblings[c]) found.reachList(found.supernodeOf[c], v, found.count);
      found.open(v);
    }
    found.supernodeOf[v] = found.count - 1;
    if (parents[v] >= 0) {
      siblings[v] = lastChild[parents[v]];
      lastChild[parents[v]] = v;
    }
  }
  found.firsts[found.count] = eliminated;
  return found;
}

/** Narrow panels run far below the tile's speed, so they may buy width with a larger fraction of stored zeros. */
function toleratedZeros(width: i32): f64 {
  return width <= 4 ? 0.6 : width <= 12 ? 0.25 : width <= 32 ? 0.1 : 0.03;
}

/** Merges children into parents where few zeros result. Returns the topmost supernode of each one's merged group. */
export function amalgamate(found: Supernodes, parents: Ints): Ints {
  const widths = found.widths;
  const heights = found.heights;
  const tops = scratchInts(found.count);
  const zeros = zeroDoubles(found.count);
  for (let child = 0; child < found.count; child++) {
    tops[child] = child;
    const parentVertex = parents[found.firsts[child + 1] - 1];
    if (parentVertex < 0) continue;
    const parent = found.supernodeOf[parentVertex];
    const width = widths[child] + widths[parent];
    const added = <f64>widths[child] * <f64>(widths[parent] + heights[parent] - heights[child]);
    const total = zeros[child] + zeros[parent] + added;
    const entries = <f64>width * (0.5 * <f64>(width + 1) + <f64>heights[parent]);
    // A wide parent must not swallow a small child just because the zeros vanish in its own bulk.
    const modest = added <= <f64>widths[child] * <f64>(heights[child] + 16);
    if (added > 0 && (!modest || total > toleratedZeros(width) * entries)) continue;
    tops[child] = parent;
    widths[parent] = width;
    zeros[parent] = total;
  }
  for (let s = found.count - 1; s >= 0; s--) tops[s] = tops[tops[s]];
  return tops;
}
