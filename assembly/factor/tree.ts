// The elimination tree (Liu, SIAM J. Matrix Anal. Appl. 11, 1990).
import { Ints, invertPermutation } from "../memory/arrays";
import { scratchInts, scratchMark, scratchRelease, unsetInts, zeroInts } from "../memory/scratch";
import { BlockMatrix } from "../sparse/matrix";

/** Hangs the subtrees of a row's earlier neighbours under it, shortening the paths in `ancestors`. */
function adoptSubtrees(a: BlockMatrix, row: i32, count: i32, positions: Ints, ancestors: Ints, parents: Ints): void {
  const columns = a.columns;
  const own = positions[row];
  for (let e = a.starts[row], end = a.starts[row + 1]; e < end && columns[e] < count; e++) {
    for (let v = positions[columns[e]]; v < own;) {
      const above = ancestors[v];
      ancestors[v] = own;
      if (above < 0) parents[v] = own;
      v = above < 0 ? own : above;
    }
  }
}

/**
 * Rearranges `order`, a permutation of the first `count` block rows, so that each subtree is a run that ends in its
 * root; the fill stays the same. Fills in each row's position and each position's parent, or −1.
 */
export function postorder(a: BlockMatrix, count: i32, order: Ints, positions: Ints, parents: Ints): void {
  const mark = scratchMark();
  const tree = unsetInts(count);
  const ancestors = unsetInts(count);
  invertPermutation(count, order, positions);
  for (let v = 0; v < count; v++) adoptSubtrees(a, order[v], count, positions, ancestors, tree);

  const sizes = zeroInts(count);
  for (let v = 0; v < count; v++) {
    sizes[v]++;
    if (tree[v] >= 0) sizes[tree[v]] += sizes[v];
  }
  // Each subtree takes the end of what is left of its parent's run.
  const places = scratchInts(count);
  const ends = ancestors;
  for (let v = count - 1, forestEnd = count; v >= 0; v--) {
    const parent = tree[v];
    places[v] = (parent < 0 ? forestEnd : ends[parent]) - 1;
    ends[v] = places[v];
    if (parent < 0) forestEnd -= sizes[v];
    else ends[parent] -= sizes[v];
    parents[places[v]] = parent < 0 ? -1 : places[parent];
    positions[order[v]] = places[v];
  }
  invertPermutation(count, positions, order);
  scratchRelease(mark);
}
