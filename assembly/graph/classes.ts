// Interface classes: the sets of nodes that belong to the same two or more subdomains.
import { Ints } from "../memory/arrays";
import { scratchInts, scratchMark, scratchRelease, unsetInts, zeroInts } from "../memory/scratch";
import { groupByLabel, invertLists, selectLists } from "./incidence";
import { hashMask, mixBits } from "./graph";

/** The slot of `table` that holds a node with the same subdomains as `node`, or else a free one. */
function findSlot(node: i32, starts: Ints, owners: Ints, table: Ints, mask: i32): i32 {
  const length = starts[node + 1] - starts[node];
  let hash: u32 = 0;
  for (let k = starts[node]; k < starts[node + 1]; k++) hash += mixBits(owners[k]);
  let slot = (<i32>(hash ^ (hash >> 16))) & mask;
  for (; table[slot] >= 0; slot = (slot + 1) & mask) {
    const other = table[slot];
    if (starts[other + 1] - starts[other] != length) continue;
    if (memory.compare(owners.at(starts[other]), owners.at(starts[node]), length << 2) == 0) break;
  }
  return slot;
}

/**
 * From the nodes of each subdomain, outputs three lists of lists, each as starts and items, and all ascending:
 * the subdomains of each class, the nodes of each class, and the interior nodes of each subdomain.
 * Classes are numbered in the order of their lowest subdomain.
 */
export function classifyInterface(count: i32, starts: Ints, nodes: Ints, nodeCount: i32): void {
  const mark = scratchMark();
  const ownerStarts = zeroInts(nodeCount + 1);
  const owners = scratchInts(starts[count]);
  invertLists(count, starts, nodes, nodeCount, ownerStarts, owners);
  const classOf = unsetInts(nodeCount);
  const soleOwner = unsetInts(nodeCount);
  const mask = hashMask(min(nodeCount, starts[count] >> 1));
  const table = unsetInts(mask + 1);
  const examples = scratchInts(nodeCount);
  let classCount = 0;
  for (let subdomain = 0; subdomain < count; subdomain++) {
    for (let k = starts[subdomain]; k < starts[subdomain + 1]; k++) {
      const node = nodes[k];
      if (ownerStarts[node + 1] - ownerStarts[node] == 1) soleOwner[node] = subdomain;
      else if (classOf[node] < 0) {
        const slot = findSlot(node, ownerStarts, owners, table, mask);
        if (table[slot] < 0) {
          table[slot] = node;
          examples[classCount] = node;
          classOf[node] = classCount++;
        } else classOf[node] = classOf[table[slot]];
      }
    }
  }
  selectLists(classCount, examples, ownerStarts, owners);
  groupByLabel(nodeCount, classOf, classCount);
  groupByLabel(nodeCount, soleOwner, count);
  scratchRelease(mark);
}

const RUN = 4096;

function lookUp(count: i32, items: Ints, least: i32, span: u32, table: Ints): void {
  for (let i = 0; i < count; i++) items[i] = table[min<u32>(items[i] - least, span)];
}

/** The slot of a hash table of positions in `known` that has the item, or else a free one. */
function probe(item: i32, known: Ints, table: Ints, mask: i32): i32 {
  let slot = (<i32>(mixBits(item) >> 4)) & mask;
  while (table[slot] >= 0 && known[table[slot]] != item) slot = (slot + 1) & mask;
  return slot;
}

/** Replaces each of `items` by its position in `known`, or −1. */
export function locateItems(count: i32, items: Ints, knownCount: i32, known: Ints): void {
  const mark = scratchMark();
  let least = i32.MAX_VALUE;
  let most = -1;
  for (let i = 0; i < knownCount; i++) {
    least = min(least, known[i]);
    most = max(most, known[i]);
  }
  const span = max(0, most - least + 1);
  if (span >> 3 <= count) {
    const table = unsetInts(span + 1);
    for (let i = 0; i < knownCount; i++) table[known[i] - least] = i;
    for (let i = 0; i < count; i += RUN) lookUp(min(RUN, count - i), items.from(i), least, span, table);
  } else {
    const mask = 2 * hashMask(knownCount) + 1;
    const table = unsetInts(mask + 1);
    for (let i = 0; i < knownCount; i++) table[probe(known[i], known, table, mask)] = i;
    for (let i = 0; i < count; i++) items[i] = table[probe(items[i], known, table, mask)];
  }
  scratchRelease(mark);
}
