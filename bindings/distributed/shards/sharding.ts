import { runWith } from "../../linear/lists.js";

/**
 * Nodes numbered shard after shard, and shards given to ranks in runs. A shard is a set of rows that one rank owns.
 */
export class Sharding {
  /** Rank r has the shards firstShards[r]..firstShards[r + 1]. */
  private readonly firstShards: Int32Array;

  /** Shard s has the nodes firsts[s]..firsts[s + 1]. `ranks` is a number of ranks with equal runs, or their `firstShards`. */
  constructor(
    readonly firsts: Int32Array,
    ranks: number | Int32Array,
  ) {
    this.firstShards =
      typeof ranks === "number"
        ? Int32Array.from({ length: ranks + 1 }, (_, rank) => Math.ceil((rank * this.count) / ranks))
        : ranks;
  }

  get count(): number {
    return this.firsts.length - 1;
  }

  get nodeCount(): number {
    return this.firsts[this.count];
  }

  firstShard(rank: number): number {
    return this.firstShards[rank];
  }

  firstNode(rank: number): number {
    return this.firsts[this.firstShard(rank)];
  }

  shardsOf(rank: number): number[] {
    const first = this.firstShard(rank);
    return Array.from({ length: this.firstShard(rank + 1) - first }, (_, i) => first + i);
  }

  rankOf(shard: number): number {
    return runWith(this.firstShards, shard);
  }

  shardOf(node: number): number {
    return runWith(this.firsts, node);
  }
}
