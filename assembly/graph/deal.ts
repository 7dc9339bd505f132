// Dealing elements to the groups that own their nodes.
import { accumulate, Ints, rewind } from "../memory/arrays";
import { outputInts, scratchInts, scratchMark, scratchRecord, scratchRelease, unsetInts } from "../memory/scratch";

/**
 * Counts a list, or files it, under each group that has one of its items; and again under those in `mixed` if there are
 * several. `latest` has the last list that each group has met.
 */
function dealList(
  list: i32,
  items: Ints,
  length: i32,
  labels: Ints,
  latest: Ints,
  met: Ints,
  all: Filing,
  mixed: Filing,
): void {
  let count = 0;
  for (let k = 0; k < length; k++) {
    const group = labels[items[k]];
    if (latest[group] != list && group >= 0) latest[(met[count++] = group)] = list;
  }
  for (let k = 0; k < count; k++) {
    all.file(met[k], list);
    if (count > 1) mixed.file(met[k], list);
  }
}

/** Lists that are first counted, and then filled. */
@unmanaged
class Filing {
  starts: Ints;
  items: Ints | null;

  @inline
  file(group: i32, item: i32): void {
    const items = this.items;
    if (items) items[this.starts[group]++] = item;
    else this.starts[group + 1]++;
  }
}

/**
 * For each of some disjoint groups of items, finds the lists that have an item in it, and those among them that also
 * reach another group. Outputs the starts of both, and then the numbers of both.
 */
export function dealLists(
  count: i32,
  starts: Ints,
  items: Ints,
  itemCount: i32,
  groupCount: i32,
  groupStarts: Ints,
  members: Ints,
): void {
  const mark = scratchMark();
  const labels = unsetInts(itemCount);
  for (let group = 0; group < groupCount; group++) {
    for (let m = groupStarts[group]; m < groupStarts[group + 1]; m++) labels[members[m]] = group;
  }
  const met = scratchInts(groupCount);
  const all = scratchRecord<Filing>();
  const mixed = scratchRecord<Filing>();
  all.starts = outputInts(groupCount + 1);
  mixed.starts = outputInts(groupCount + 1);
  all.items = mixed.items = null;
  for (let pass = 0; pass < 2; pass++) {
    const latest = unsetInts(groupCount + 1).from(1);
    for (let i = 0; i < count; i++)
      dealList(i, items.from(starts[i]), starts[i + 1] - starts[i], labels, latest, met, all, mixed);
    if (pass > 0) break;
    all.items = outputInts(accumulate(all.starts, groupCount));
    mixed.items = outputInts(accumulate(mixed.starts, groupCount));
  }
  rewind(all.starts, groupCount);
  rewind(mixed.starts, groupCount);
  scratchRelease(mark);
}
