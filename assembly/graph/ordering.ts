// From a matrix pattern to a fill-reducing order.
import { Ints } from "../memory/arrays";
import { scratchInts, scratchMark, scratchRelease, unsetInts } from "../memory/scratch";
import { BlockMatrix } from "../sparse/matrix";
import { singletons } from "./components";
import { cutIntoParts, nestedDissection } from "./dissection";
import { Graph, scratchGraph } from "./graph";
import { hashMask, mixBits, seedRandom } from "./hashing";

function rowHash(matrix: BlockMatrix, row: i32): i32 {
  const columns = matrix.columns;
  let hash: u32 = 0;
  for (let e = matrix.starts[row], end = matrix.starts[row + 1]; e < end; e++) hash += mixBits(columns[e]);
  return <i32>(hash ^ (hash >> 16));
}

function haveEqualPatterns(matrix: BlockMatrix, first: i32, second: i32): bool {
  const starts = matrix.starts;
  const length = starts[first + 1] - starts[first];
  if (length == 0 || length != starts[second + 1] - starts[second]) return false;
  return memory.compare(matrix.columns.at(starts[first]), matrix.columns.at(starts[second]), length << 2) == 0;
}

/** Gives rows with equal patterns one vertex, and rings them up in `next`. Returns the number of vertices. */
function groupRows(matrix: BlockMatrix, rows: i32, eliminated: i32, vertexOf: Ints, leaders: Ints, next: Ints): i32 {
  const mark = scratchMark();
  const mask = hashMask(eliminated);
  const table = unsetInts(mask + 1);
  const hashes = scratchInts(eliminated);
  let count = 0;
  for (let row = 0; row < rows; row++) {
    let twin = -1;
    if (row < eliminated) {
      hashes[row] = rowHash(matrix, row);
      let slot = hashes[row] & mask;
      while (table[slot] >= 0 && hashes[table[slot]] != hashes[row]) slot = (slot + 1) & mask;
      if (table[slot] < 0) table[slot] = row;
      else if (haveEqualPatterns(matrix, table[slot], row)) twin = table[slot];
    }
    if (twin < 0) {
      next[row] = row;
      leaders[count] = row;
      vertexOf[row] = count++;
    } else {
      next[row] = next[twin];
      next[twin] = row;
      vertexOf[row] = vertexOf[twin];
    }
  }
  scratchRelease(mark);
  return count;
}

function appendVertex(matrix: BlockMatrix, rows: i32, vertexOf: Ints, leaders: Ints, graph: Graph, v: i32): void {
  const columns = matrix.columns;
  const row = leaders[v];
  let count = graph.starts[v];
  for (let e = matrix.starts[row], end = matrix.starts[row + 1]; e < end && columns[e] < rows; e++) {
    const u = vertexOf[columns[e]];
    if (u == v || leaders[u] != columns[e]) continue;
    graph.neighbours[count] = u;
    graph.strengths[count++] = 1;
  }
  graph.starts[v + 1] = count;
}

/**
 * Orders the first `eliminated` block rows of the leading `rows` × `rows` part of a symmetric pattern, by nested
 * dissection down to parts of `leafSize` vertices and by minimum degree within those. Returns the number of
 * edges that are left once rows with equal patterns are merged, which is what the time goes by.
 */
export function orderRows(matrix: BlockMatrix, rows: i32, eliminated: i32, leafSize: i32, order: Ints): i32 {
  const mark = scratchMark();
  seedRandom();
  const vertexOf = scratchInts(rows);
  const leaders = scratchInts(rows);
  const next = scratchInts(rows);
  const size = groupRows(matrix, rows, eliminated, vertexOf, leaders, next);
  const graph = scratchGraph(size, matrix.starts[rows]);
  graph.weights.clear(size);
  for (let row = 0; row < rows; row++) graph.weights[vertexOf[row]]++;
  for (let v = 0; v < size; v++) appendVertex(matrix, rows, vertexOf, leaders, graph, v);

  // Nearly full rows would make minimum degree quadratic, and belong last anyway.
  const crowded = max(100, <i32>(10 * sqrt(<f64>size)));
  const count = size - (rows - eliminated);
  const vertices = scratchInts(count);
  let sparse = 0;
  for (let v = 0, last = count; v < count; v++) {
    if (graph.starts[v + 1] - graph.starts[v] <= crowded) vertices[sparse++] = v;
    else {
      vertices[--last] = v;
      graph.weights[v] = 0;
    }
  }
  nestedDissection(graph, sparse, vertices, leafSize, matrix.block);
  for (let i = 0, ordered = 0; i < count; i++) {
    const leader = leaders[vertices[i]];
    let row = leader;
    do {
      order[ordered++] = row;
      row = next[row];
    } while (row != leader);
  }
  const edges = graph.starts[size];
  scratchRelease(mark);
  return edges;
}

/** Labels the block rows with `partCount` parts of equal size, and from there on with the separators between them. */
export function cutRows(matrix: BlockMatrix, partCount: i32, labels: Ints): void {
  const mark = scratchMark();
  seedRandom();
  const size = matrix.rows;
  const vertices = singletons(size);
  const graph = scratchGraph(size, matrix.starts[size]);
  graph.weights.fill(1, size);
  for (let v = 0; v < size; v++) appendVertex(matrix, size, vertices, vertices, graph, v);
  cutIntoParts(graph, vertices, partCount, matrix.block, labels);
  scratchRelease(mark);
}
