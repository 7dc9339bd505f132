import { Ints } from "../memory/arrays";
import { scratchInts, scratchMark, scratchRelease, unsetInts, zeroInts } from "../memory/scratch";
import { Graph } from "./graph";

/** The representative of a set in a union-find forest whose roots point to themselves. */
function findRoot(forest: Ints, v: i32): i32 {
  while (forest[v] != v) {
    forest[v] = forest[forest[v]];
    v = forest[v];
  }
  return v;
}

/** Joins two sets under the smaller representative. */
export function unite(forest: Ints, u: i32, v: i32): void {
  const first = findRoot(forest, u);
  const second = findRoot(forest, v);
  forest[max(first, second)] = min(first, second);
}

export function singletons(size: i32): Ints {
  const forest = scratchInts(size);
  for (let v = 0; v < size; v++) forest[v] = v;
  return forest;
}

function uniteWithinPart(graph: Graph, v: i32, parts: Ints, forest: Ints): void {
  const neighbours = graph.neighbours;
  for (let e = graph.starts[v], end = graph.starts[v + 1]; e < end; e++) {
    if (parts[neighbours[e]] == parts[v]) unite(forest, v, neighbours[e]);
  }
}

/**
 * Gives each connected piece of each part a number of its own, in the order of the parts, and returns their count.
 * Reads only `size`, `starts` and `neighbours` of the graph.
 */
export function splitIntoComponents(graph: Graph, partCount: i32, parts: Ints): i32 {
  const mark = scratchMark();
  const size = graph.size;
  const forest = singletons(size);
  for (let v = 0; v < size; v++) uniteWithinPart(graph, v, parts, forest);
  const next = zeroInts(partCount + 1);
  for (let v = 0; v < size; v++) if (forest[v] == v) next[parts[v] + 1]++;
  for (let part = 0; part < partCount; part++) next[part + 1] += next[part];
  for (let v = 0; v < size; v++) parts[v] = forest[v] == v ? next[parts[v]]++ : parts[forest[v]];
  const count = next[partCount];
  scratchRelease(mark);
  return count;
}

/** Hands every piece of a part but its largest to a neighbour, so that only the graph's own islands stay apart. */
export function absorbFragments(graph: Graph, partCount: i32, parts: Ints): void {
  const mark = scratchMark();
  const size = graph.size;
  const pieces = scratchInts(size);
  pieces.copyFrom(parts, size);
  const pieceCount = splitIntoComponents(graph, partCount, pieces);
  const sizes = zeroInts(pieceCount);
  const largest = unsetInts(partCount);
  for (let v = 0; v < size; v++) {
    sizes[pieces[v]]++;
    if (largest[parts[v]] < 0 || sizes[pieces[v]] > sizes[largest[parts[v]]]) largest[parts[v]] = pieces[v];
  }
  const adopter = unsetInts(pieceCount);
  for (let part = 0; part < partCount; part++) if (largest[part] >= 0) adopter[largest[part]] = part;
  for (let changed = true; changed;) {
    changed = false;
    for (let v = 0; v < size; v++) {
      for (let e = graph.starts[v]; e < graph.starts[v + 1] && adopter[pieces[v]] < 0; e++) {
        adopter[pieces[v]] = adopter[pieces[graph.neighbours[e]]];
        if (adopter[pieces[v]] >= 0) changed = true;
      }
    }
  }
  for (let v = 0; v < size; v++) if (adopter[pieces[v]] >= 0) parts[v] = adopter[pieces[v]];
  scratchRelease(mark);
}
