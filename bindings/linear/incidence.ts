// The kernels on lists of lists, for lists outside an engine.
import { listCount, type Lists, listsOf } from "./lists.js";
import type { Arena } from "../wasm/arena.js";

/** For each item, the lists that have it, ascending. */
export function invertLists(arena: Arena, lists: Lists, itemCount: number): Lists {
  return arena.scoped((scratch) => {
    const [starts, items] = [scratch.ints(itemCount + 1), scratch.ints(lists.items.length)];
    arena.kernels.invertLists(
      listCount(lists),
      scratch.ints(lists.starts),
      scratch.ints(lists.items),
      itemCount,
      starts,
      items,
    );
    return listsOf(starts, items);
  });
}

/** For each group, the union of its members' lists. */
export function uniteLists(arena: Arena, groups: Lists, lists: Lists, itemCount: number): Lists {
  return arena.scoped((scratch) => {
    const [a, b, c, d, none] = [groups.starts, groups.items, lists.starts, lists.items, itemCount].map((list) =>
      scratch.ints(list),
    );
    const [starts, items] = scratch.collect((kernels) =>
      kernels.uniteLists(listCount(groups), a, b, c, d, itemCount, none),
    );
    return listsOf(starts, items);
  });
}

/** Colours such that no set has an item within the `reach` of another set of its colour. */
export function colourSets(sets: Int32Array[], reach: Int32Array[], itemCount: number): number[] {
  const covered: Uint8Array[] = [];
  return sets.map((items, s) => {
    let colour = covered.findIndex((marks) => !reach[s].some((item) => marks[item]));
    if (colour < 0) colour = covered.push(new Uint8Array(itemCount)) - 1;
    for (const item of items) covered[colour][item] = 1;
    return colour;
  });
}
