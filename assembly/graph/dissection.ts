// Nested dissection: each separator is ordered after the two sides that it parts.
import { accumulate, Ints, rewind } from "../memory/arrays";
import { scratchInts, scratchMark, scratchRelease, unsetInts, zeroInts } from "../memory/scratch";
import { SEPARATOR } from "./cut";
import { Graph, inducedGraph, scratchGraph } from "./graph";
import { minimumDegree } from "./minimum-degree";
import { findSeparator } from "./separator";

/** Uneven cuts are thinner. Parts for different ranks must be even, though. */
const LARGEST_FRACTION = 0.7;
const EVEN_FRACTION = 0.505;
/** A separator is thin below this thickness. */
const THIN: f64 = 8;
/** Beside a thin separator, as in a plane, further cuts take longer than they save in parts up to this size. */
const THIN_LEAF = 3000;

/** The unknowns for each unit of weight, in the present dissection. */
let unknownsPerWeight = 1;

/** Reorders `vertices` by minimum degree, which sees their other neighbours as a halo. */
function orderLeaf(graph: Graph, count: i32, vertices: Ints, local: Ints): void {
  const mark = scratchMark();
  const starts = graph.starts;
  const neighbours = graph.neighbours;
  let edges = 0;
  for (let i = 0; i < count; i++) edges += starts[vertices[i] + 1] - starts[vertices[i]];
  const members = scratchInts(min(graph.size, count + edges));
  const leaf = scratchGraph(min(graph.size, count + edges), 2 * edges);
  members.copyFrom(vertices, count);
  for (let i = 0; i < count; i++) local[vertices[i]] = i;

  let size = count;
  for (let i = 0; i < count; i++) {
    leaf.starts[i + 1] = starts[members[i] + 1] - starts[members[i]];
    for (let e = starts[members[i]], end = starts[members[i] + 1]; e < end; e++) {
      const u = neighbours[e];
      if (local[u] < 0) {
        members[size] = u;
        local[u] = size++;
        leaf.starts[size] = 0;
      }
      if (local[u] >= count) leaf.starts[local[u] + 1]++;
    }
  }
  leaf.size = size;
  accumulate(leaf.starts, size);
  for (let i = 0; i < count; i++) {
    for (let e = starts[members[i]], end = starts[members[i] + 1]; e < end; e++) {
      const u = local[neighbours[e]];
      leaf.neighbours[leaf.starts[i]++] = u;
      if (u >= count) leaf.neighbours[leaf.starts[u]++] = i;
    }
  }
  rewind(leaf.starts, size);
  for (let i = 0; i < size; i++) {
    leaf.weights[i] = graph.weights[members[i]];
    local[members[i]] = -1;
  }
  minimumDegree(leaf, count, vertices);
  for (let i = 0; i < count; i++) vertices[i] = members[vertices[i]];
  scratchRelease(mark);
}

/** Sorts `vertices` into side 0, side 1 and separator, and leaves where each of the three ends in `ends`. Returns the thickness. */
function split(graph: Graph, count: i32, vertices: Ints, local: Ints, fraction: f64, ends: Ints): f64 {
  const mark = scratchMark();
  const side = scratchInts(count);
  const thickness = findSeparator(inducedGraph(graph, count, vertices, local), fraction, unknownsPerWeight, side);
  const unsorted = scratchInts(count);
  unsorted.copyFrom(vertices, count);
  for (let i = 0; i < count; i++) ends[side[i] + 1]++;
  accumulate(ends, SEPARATOR + 1);
  for (let i = 0; i < count; i++) vertices[ends[side[i]]++] = unsorted[i];
  scratchRelease(mark);
  return thickness;
}

function dissect(graph: Graph, count: i32, vertices: Ints, leafSize: i32, local: Ints): void {
  const mark = scratchMark();
  const ends = zeroInts(4);
  const thickness = count > leafSize ? split(graph, count, vertices, local, LARGEST_FRACTION, ends) : 0;
  if (ends[0] == 0 || ends[0] == ends[1]) orderLeaf(graph, count, vertices, local);
  else {
    if (count <= 2 * THIN_LEAF && thickness > 0 && thickness < THIN) leafSize = max(leafSize, THIN_LEAF);
    dissect(graph, ends[0], vertices, leafSize, local);
    dissect(graph, ends[1] - ends[0], vertices.from(ends[0]), leafSize, local);
  }
  scratchRelease(mark);
}

/** Reorders `vertices` in place. Parts of at most `leafSize` vertices are left to minimum degree. */
export function nestedDissection(graph: Graph, count: i32, vertices: Ints, leafSize: i32, block: i32): void {
  const mark = scratchMark();
  unknownsPerWeight = block;
  dissect(graph, count, vertices, leafSize, unsetInts(graph.size));
  scratchRelease(mark);
}

/**
 * Labels `vertices` with the parts from `first` to `end`, or with separators between those. Separators are numbered
 * from `next` on, each after those within its sides. Returns the next free number.
 */
function cutRecursively(
  graph: Graph,
  count: i32,
  vertices: Ints,
  first: i32,
  end: i32,
  next: i32,
  local: Ints,
  labels: Ints,
): i32 {
  if (end - first == 1) {
    for (let i = 0; i < count; i++) labels[vertices[i]] = first;
    return next;
  }
  const ends = zeroInts(4);
  const middle = (first + end + 1) >> 1;
  if (count > 1)
    split(graph, count, vertices, local, (2 * EVEN_FRACTION * <f64>(middle - first)) / <f64>(end - first), ends);
  const larger = ends[0] >= ends[1] - ends[0] ? 0 : 1;
  for (let side = 0; side < 2; side++) {
    const start = side == 0 ? 0 : ends[0];
    const low = side == larger ? first : middle;
    next = cutRecursively(
      graph,
      ends[side] - start,
      vertices.from(start),
      low,
      side == larger ? middle : end,
      next,
      local,
      labels,
    );
  }
  for (let i = ends[1]; i < count; i++) labels[vertices[i]] = next;
  return next + 1;
}

/** Labels the vertices with `partCount` parts of equal weight, and from there on with the separators between them. */
export function cutIntoParts(graph: Graph, vertices: Ints, partCount: i32, block: i32, labels: Ints): void {
  unknownsPerWeight = block;
  cutRecursively(graph, graph.size, vertices, 0, partCount, partCount, unsetInts(graph.size), labels);
}
