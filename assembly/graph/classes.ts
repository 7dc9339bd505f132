// Interface classes: the sets of nodes that belong to the same two or more subdomains.
import { Ints } from "../memory/arrays";
import { scratchInts, scratchMark, scratchRelease, unsetInts, zeroInts } from "../memory/scratch";
import { hashMask, mixBits } from "./hashing";
import { groupByLabel, invertLists, selectLists } from "./incidence";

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
