import { Ints } from "../memory/arrays";
import { scratchMark, scratchRelease, unsetInts } from "../memory/scratch";
import { ENTRY_RUN } from "../runs";
import { hashMask, mixBits } from "./hashing";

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
    for (let i = 0; i < count; i += ENTRY_RUN) lookUp(min(ENTRY_RUN, count - i), items.from(i), least, span, table);
  } else {
    const mask = 2 * hashMask(knownCount) + 1;
    const table = unsetInts(mask + 1);
    for (let i = 0; i < knownCount; i++) table[probe(known[i], known, table, mask)] = i;
    for (let i = 0; i < count; i++) items[i] = table[probe(items[i], known, table, mask)];
  }
  scratchRelease(mark);
}
