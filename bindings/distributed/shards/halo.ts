import { joinLists, sequence, unknownsOf } from "../../linear/lists.js";
import type { Ranks } from "../../parallel/ranks.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles, Ints } from "../../wasm/block.js";
import type { Sharding } from "./sharding.js";

/** Compressed rows of single-precision blocks. */
export interface Rows {
  starts: Int32Array;
  columns: Int32Array;
  values: Float32Array;
}

/** What passes between this rank and another, or itself. */
interface Link {
  rank: number;
  /** This rank's nodes of which the other has copies; and the places of this rank's copies of the other's nodes. */
  servedNodes: Int32Array;
  copyNodes: Int32Array;
  /** The same two lists as entries of a rank's vector, and of its copies. */
  served: Ints;
  copies: Ints;
}

/** Copies the rows `first` to `end` of `source` to their place from row `count` of `target` on. */
function copyRows(target: Rows, count: number, source: Rows, first: number, end: number, area: number): void {
  const [from, to] = [source.starts[first], source.starts[end]];
  target.columns.set(source.columns.subarray(from, to), target.starts[count]);
  target.values.set(source.values.subarray(from * area, to * area), target.starts[count] * area);
}

function pickedStarts(sources: Rows[], from: Int32Array, picks: Int32Array): Int32Array {
  const starts = new Int32Array(picks.length + 1);
  for (let k = 0; k < picks.length; k++) {
    const own = sources[from[k]].starts;
    starts[k + 1] = starts[k] + own[picks[k] + 1] - own[picks[k]];
  }
  return starts;
}

/** Row `picks[k]` of `sources[from[k]]`, for each k. */
function joinRows(sources: Rows[], from: Int32Array, picks: Int32Array, area: number): Rows {
  const starts = pickedStarts(sources, from, picks);
  const count = starts[picks.length];
  const joined = { starts, columns: new Int32Array(count), values: new Float32Array(count * area) };
  for (let first = 0, end = 1; first < picks.length; first = end++) {
    while (end < picks.length && picks[end] === picks[end - 1] + 1 && from[end] === from[first]) end++;
    copyRows(joined, first, sources[from[first]], picks[first], picks[end - 1] + 1, area);
  }
  return joined;
}

/** Room for the copies of one vector, or of a multivector. */
export interface Copies {
  width: number;
  all: Doubles;
  /** Each user's. */
  locals: Doubles[];
  /** One for each link. */
  buffers: Doubles[];
}

/** Copies of chosen nodes of a sharded vector: one list of them for each of this rank's users. */
export class Halo {
  /** Each user's copies. */
  readonly locals: Doubles[];
  private readonly single: Copies;

  private constructor(
    arena: Arena,
    private readonly ranks: Ranks,
    private readonly sharding: Sharding,
    private readonly starts: Int32Array,
    private readonly block: number,
    private readonly links: Link[],
  ) {
    this.single = this.copiesOf(arena, 1);
    this.locals = this.single.locals;
  }

  static async build(
    arena: Arena,
    ranks: Ranks,
    sharding: Sharding,
    wanted: Int32Array[],
    block: number,
  ): Promise<Halo> {
    const { starts, items } = joinLists(wanted);
    const all = sequence(items.length);
    const places = Array.from({ length: ranks.count }, (_, rank) => {
      const [first, end] = [sharding.firstNode(rank), sharding.firstNode(rank + 1)];
      return all.filter((k) => items[k] >= first && items[k] < end);
    });
    const requests = await ranks.allToAll((rank) => places[rank].map((k) => items[k]));
    const firstNode = sharding.firstNode(ranks.index);
    const links = requests.flatMap((servedNodes, rank): Link[] => {
      const copyNodes = places[rank];
      if (servedNodes.length + copyNodes.length === 0) return [];
      const served = arena.ints(
        unknownsOf(
          servedNodes.map((node) => node - firstNode),
          block,
        ),
      );
      const copies = arena.ints(unknownsOf(copyNodes, block));
      return [{ rank, servedNodes, copyNodes, served, copies }];
    });
    return new Halo(arena, ranks, sharding, starts, block, links);
  }

  /** Zeros, in the halo's own engine. */
  copiesOf(arena: Arena, width: number): Copies {
    const { starts, links } = this;
    const pitch = this.block * width;
    const all = arena.doubles(starts[starts.length - 1] * pitch);
    return {
      width,
      all,
      locals: Array.from(starts.subarray(1), (end, i) => all.part(starts[i] * pitch, (end - starts[i]) * pitch)),
      buffers: links.map(({ served, copies }) => arena.doubles(Math.max(served.length, copies.length) * width)),
    };
  }

  /** Sets the copies from x. */
  fetch(x: Doubles, copies = this.single): Promise<void> {
    return this.move(copies, x, copies.all, false);
  }

  /** Adds the copies to y, in the order of their users. */
  addInto(y: Doubles, copies = this.single): Promise<void> {
    return this.move(copies, copies.all, y, true);
  }

  /** Each user's rows of a sharded matrix with `area` entries in a block, given those of this rank's shards. */
  async fetchRows(own: Rows[], area: number): Promise<Rows[]> {
    const { sharding, links, starts } = this;
    const firstShard = sharding.firstShard(this.ranks.index);
    const served = links.map(({ servedNodes }) => {
      const shards = servedNodes.map((node) => sharding.shardOf(node));
      const picks = servedNodes.map((node, k) => node - sharding.firsts[shards[k]]);
      return joinRows(
        own,
        shards.map((shard) => shard - firstShard),
        picks,
        area,
      );
    });
    const replies = await this.ranks.exchange(
      links.map(({ rank }) => rank),
      (position) => served[position],
    );
    const [from, picks] = [new Int32Array(starts[starts.length - 1]), new Int32Array(starts[starts.length - 1])];
    links.forEach(({ copyNodes }, position) =>
      copyNodes.forEach((place, k) => ((from[place] = position), (picks[place] = k))),
    );
    return this.locals.map((_, i) =>
      joinRows(replies, from.subarray(starts[i], starts[i + 1]), picks.subarray(starts[i], starts[i + 1]), area),
    );
  }

  private async move({ width, buffers }: Copies, source: Doubles, target: Doubles, add: boolean): Promise<void> {
    const { links, ranks } = this;
    const { kernels } = source.engine;
    const [from, to] = add ? (["copies", "served"] as const) : (["served", "copies"] as const);
    const replies = await ranks.exchange(
      links.map(({ rank }) => rank),
      (position) => {
        const [{ rank, [from]: places }, buffer] = [links[position], buffers[position]];
        if (width > 1) kernels.gatherRows(places.length, places, width, source, buffer);
        else kernels.gather(places.length, places, source, buffer);
        return rank === ranks.index ? undefined : buffer.view.slice(0, places.length * width);
      },
    );
    links.forEach(({ [to]: places }, position) => {
      const buffer = buffers[position].set(replies[position] ?? []);
      if (width > 1) kernels.scatterRows(places.length, places, width, add, buffer, target);
      else (add ? kernels.scatterAdd : kernels.scatter)(places.length, places, buffer, target);
    });
  }
}
