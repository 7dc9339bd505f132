/**
 * Nodes numbered shard after shard, and shards dealt to ranks in runs. A shard is a set of rows that one rank owns.
 * The shards do not depend on the number of ranks, so neither does any result.
 */
export class Sharding {
  /** Shard s has the nodes firsts[s]..firsts[s + 1]. */
  constructor(
    readonly firsts: Int32Array,
    private readonly rankCount: number,
  ) {}

  get count(): number {
    return this.firsts.length - 1;
  }

  get nodeCount(): number {
    return this.firsts[this.count];
  }

  firstShard(rank: number): number {
    return Math.ceil((rank * this.count) / this.rankCount);
  }

  firstNode(rank: number): number {
    return this.firsts[this.firstShard(rank)];
  }

  shardsOf(rank: number): number[] {
    const first = this.firstShard(rank);
    return Array.from({ length: this.firstShard(rank + 1) - first }, (_, i) => first + i);
  }

  rankOf(shard: number): number {
    return Math.floor((shard * this.rankCount) / this.count);
  }

  shardOf(node: number): number {
    let [low, high] = [0, this.count];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (this.firsts[middle] <= node) low = middle;
      else high = middle;
    }
    return low;
  }
}
