// Minimum degree on the quotient graph, with the approximate degrees of Amestoy, Davis and Duff (SIAM J. Matrix Anal.
// Appl. 17, 1996), scored by mean local fill after Rothberg and Eisenstat (ibid. 19, 1998).
// An eliminated vertex becomes a clique; vertices with equal neighbourhoods merge into one.
import { Ints } from "../memory/arrays";
import { scratchInts, scratchMark, scratchRecord, scratchRelease, unsetInts, zeroInts } from "../memory/scratch";
import { Graph, totalWeight } from "./graph";
import { hashMask } from "./hashing";
import { Queue } from "./queue";

@unmanaged
class Quotient {
  /** Vertices from here on count in degrees, but are never eliminated. */
  eliminable: i32;
  remainingWeight: i32;
  /** Vertex v lists its cliques and then its other neighbours in `lists[starts[v]..]`, shrinking in place. */
  starts: Ints;
  lists: Ints;
  cliqueCounts: Ints;
  lengths: Ints;
  /** 0 once eliminated or merged. */
  weights: Ints;
  degrees: Ints;
  /** Per clique: the address of its members, their number, their weight (0 once absorbed), and the weight of those
   *  outside the newest clique. */
  members: Ints;
  memberCounts: Ints;
  cliqueWeights: Ints;
  outside: Ints;
  /** Equal to `stamp` for the members of the newest clique, and for the cliques that meet it. */
  marks: Ints;
  stamp: i32;
  /** Merged vertices form a ring. */
  ring: Ints;
  hashes: Ints;
  buckets: Ints;
  chain: Ints;
  queue: Queue;
  gathered: Ints;
  order: Ints;
  ordered: i32;
}

function emit(q: Quotient, v: i32): void {
  q.remainingWeight -= q.weights[v];
  q.weights[v] = 0;
  let u = v;
  do {
    q.order[q.ordered++] = u;
    u = q.ring[u];
  } while (u != v);
}

function gatherUnmarked(q: Quotient, list: Ints, length: i32, count: i32): i32 {
  const weights = q.weights;
  const marks = q.marks;
  const gathered = q.gathered;
  const stamp = q.stamp;
  for (let i = 0; i < length; i++) {
    const v = list[i];
    if (weights[v] == 0 || marks[v] == stamp) continue;
    marks[v] = stamp;
    gathered[count++] = v;
  }
  return count;
}

/** Gathers the pivot's neighbours, direct or through cliques, and absorbs those cliques. */
function formClique(q: Quotient, pivot: i32): i32 {
  const list = q.lists.from(q.starts[pivot]);
  const cliques = q.cliqueCounts[pivot];
  let count = 0;
  for (let i = 0; i < cliques; i++) {
    const clique = list[i];
    if (q.cliqueWeights[clique] == 0) continue;
    q.cliqueWeights[clique] = 0;
    count = gatherUnmarked(q, changetype<Ints>(q.members[clique]), q.memberCounts[clique], count);
  }
  return gatherUnmarked(q, list.from(cliques), q.lengths[pivot] - cliques, count);
}

function discountOutside(q: Quotient, v: i32): void {
  const list = q.lists.from(q.starts[v]);
  const marks = q.marks;
  const outside = q.outside;
  const cliqueWeights = q.cliqueWeights;
  const weight = q.weights[v];
  for (let i = 0, cliques = q.cliqueCounts[v], stamp = q.stamp; i < cliques; i++) {
    const clique = list[i];
    outside[clique] = select(outside[clique], cliqueWeights[clique], marks[clique] == stamp) - weight;
    marks[clique] = stamp;
  }
}

/** Drops from v's list what the pivot's clique covers, and adds that clique. Returns a bound on the rest's weight. */
function pruneList(q: Quotient, v: i32, pivot: i32): i32 {
  const list = q.lists.from(q.starts[v]);
  const weights = q.weights;
  const marks = q.marks;
  const cliques = q.cliqueCounts[v];
  let kept = 0;
  let beyond = 0;
  let hash = 0;
  for (let i = 0; i < cliques; i++) {
    const clique = list[i];
    if (q.outside[clique] <= 0) q.cliqueWeights[clique] = 0;
    if (q.cliqueWeights[clique] == 0) continue;
    beyond += q.outside[clique];
    hash += clique;
    list[kept++] = clique;
  }
  const keptCliques = kept;
  for (let i = cliques, length = q.lengths[v], stamp = q.stamp; i < length; i++) {
    const u = list[i];
    const keep = (<i32>(weights[u] != 0)) & (<i32>(marks[u] != stamp));
    beyond += weights[u] & -keep;
    hash += u & -keep;
    list[kept] = u;
    kept += keep;
  }
  // There is room: v reached the pivot through an entry that has just gone.
  list[kept] = list[keptCliques];
  list[keptCliques] = pivot;
  q.cliqueCounts[v] = keptCliques + 1;
  q.lengths[v] = kept + 1;
  q.hashes[v] = hash;
  return beyond;
}

function haveEqualLists(q: Quotient, u: i32, v: i32): bool {
  const length = q.lengths[v];
  if (q.hashes[u] != q.hashes[v] || q.lengths[u] != length) return false;
  const first = q.lists.from(q.starts[u]);
  const second = q.lists.from(q.starts[v]);
  const stamp = ++q.stamp;
  for (let i = 0; i < length; i++) q.marks[first[i]] = stamp;
  for (let i = 0; i < length; i++) if (q.marks[second[i]] != stamp) return false;
  return true;
}

function mergeTwins(q: Quotient, count: i32): void {
  const mask = hashMask(count);
  q.buckets.fill(-1, mask + 1);
  for (let i = 0; i < count; i++) {
    const v = q.gathered[i];
    if (q.weights[v] == 0) continue;
    const bucket = q.hashes[v] & mask;
    let twin = q.buckets[bucket];
    while (twin >= 0 && !(twin < q.eliminable == v < q.eliminable && haveEqualLists(q, twin, v))) twin = q.chain[twin];
    if (twin < 0) {
      q.chain[v] = q.buckets[bucket];
      q.buckets[bucket] = v;
      continue;
    }
    q.weights[twin] += q.weights[v];
    q.weights[v] = 0;
    const next = q.ring[twin];
    q.ring[twin] = q.ring[v];
    q.ring[v] = next;
  }
}

/** Queues v by the fill per unit of its weight, given that `joined` of its degree is a clique already. */
function enqueue(q: Quotient, v: i32, joined: i32): void {
  if (v >= q.eliminable) return;
  const degree = <f32>q.degrees[v];
  const fill = (degree * degree - <f32>joined * <f32>joined) / <f32>q.weights[v];
  // The bits of a non-negative float sort like the float.
  q.queue.put(v, -reinterpret<i32>(max<f32>(fill, 0)));
}

function eliminate(q: Quotient, pivot: i32): void {
  const gathered = q.gathered;
  const weights = q.weights;
  q.stamp++;
  emit(q, pivot);
  const count = formClique(q, pivot);
  for (let i = 0; i < count; i++) discountOutside(q, gathered[i]);
  let weight = 0;
  for (let i = 0; i < count; i++) {
    const v = gathered[i];
    const beyond = pruneList(q, v, pivot);
    if (beyond == 0 && v < q.eliminable) emit(q, v);
    q.degrees[v] = min(q.degrees[v], beyond);
    weight += weights[v];
  }
  mergeTwins(q, count);
  const members = scratchInts(count);
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const v = gathered[i];
    if (weights[v] == 0) continue;
    members[kept++] = v;
    q.degrees[v] = min(q.degrees[v] + weight, q.remainingWeight) - weights[v];
    enqueue(q, v, weight - weights[v]);
  }
  q.members[pivot] = changetype<i32>(members);
  q.memberCounts[pivot] = kept;
  q.cliqueWeights[pivot] = weight;
}

/** Orders the first `eliminable` vertices. The others are a halo: they are eliminated later, by someone else. */
export function minimumDegree(graph: Graph, eliminable: i32, order: Ints): void {
  const mark = scratchMark();
  const size = graph.size;
  const q = scratchRecord<Quotient>();
  q.eliminable = eliminable;
  q.remainingWeight = totalWeight(graph);
  q.starts = graph.starts;
  q.lists = scratchInts(graph.starts[size]);
  q.lists.copyFrom(graph.neighbours, graph.starts[size]);
  q.weights = scratchInts(size);
  q.weights.copyFrom(graph.weights, size);
  q.cliqueCounts = zeroInts(size);
  q.lengths = scratchInts(size);
  q.degrees = zeroInts(size);
  q.members = scratchInts(size);
  q.memberCounts = scratchInts(size);
  q.cliqueWeights = zeroInts(size);
  q.outside = scratchInts(size);
  q.marks = unsetInts(size);
  q.stamp = 0;
  q.ring = scratchInts(size);
  q.hashes = scratchInts(size);
  q.buckets = scratchInts(hashMask(size) + 1);
  q.chain = scratchInts(size);
  q.queue = Queue.inScratch(size);
  q.gathered = scratchInts(size);
  q.order = order;
  q.ordered = 0;
  for (let v = 0; v < size; v++) {
    q.lengths[v] = q.starts[v + 1] - q.starts[v];
    q.ring[v] = v;
    for (let e = q.starts[v]; e < q.starts[v + 1]; e++) q.degrees[v] += q.weights[q.lists[e]];
    enqueue(q, v, 0);
  }
  while (q.ordered < eliminable) {
    const pivot = q.queue.pop();
    if (q.weights[pivot] != 0) eliminate(q, pivot);
  }
  scratchRelease(mark);
}
