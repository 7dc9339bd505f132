/** Numbers the edges and faces of a conforming mesh, which their count of corners and the three lowest identify. */
export class CornerTable {
  count = 0;
  /** For each node, the newest entry whose lowest corner it is. */
  private readonly heads: Int32Array;
  /** Four numbers for each entry: the next in its chain, the second and third corner, and the count of corners. */
  private entries = new Int32Array(1024);

  constructor(nodeCount: number) {
    this.heads = new Int32Array(nodeCount).fill(-1);
  }

  /** The number of the entry with the corners `nodes[offset + corner]`. A new one is added, or else gives −1. */
  find(nodes: Int32Array, offset: number, corners: number[], add = true): number {
    let [first, second, third] = [2 ** 31 - 1, 2 ** 31 - 1, 2 ** 31 - 1];
    for (const corner of corners) {
      const node = nodes[offset + corner];
      third = Math.min(third, Math.max(second, node));
      second = Math.min(second, Math.max(first, node));
      first = Math.min(first, node);
    }
    const { entries, heads } = this;
    for (let at = heads[first]; at >= 0; at = entries[4 * at])
      if (entries[4 * at + 1] === second && entries[4 * at + 2] === third && entries[4 * at + 3] === corners.length)
        return at;
    if (!add) return -1;
    if (4 * this.count === entries.length) (this.entries = new Int32Array(2 * entries.length)).set(entries);
    this.entries.set([heads[first], second, third, corners.length], 4 * this.count);
    return (heads[first] = this.count++);
  }
}
