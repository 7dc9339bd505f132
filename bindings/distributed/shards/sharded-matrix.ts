import type { Operator } from "../../krylov/contract.js";
import { withMany, withScratch } from "../../krylov/many.js";
import { VectorSpace } from "../../krylov/space.js";
import { addManyProducts, type BlockMatrix } from "../../linear/block-matrix.js";
import type { Ranks } from "../../parallel/ranks.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";
import { Halo } from "./halo.js";
import type { Sharding } from "./sharding.js";

/** The matrix on a shard's own nodes, followed by its ghosts: other shards' nodes near it. */
export class Shard {
  /** The number of own nodes. */
  readonly owned: number;
  /** Two local vectors, and their parts on the own nodes. */
  readonly x: Doubles;
  readonly y: Doubles;
  readonly ownX: Doubles;
  readonly ownY: Doubles;

  /** `matrix` is a lower block triangle where the whole is symmetric. */
  constructor(
    readonly arena: Arena,
    readonly matrix: BlockMatrix,
    readonly ghosts: Int32Array,
    /** The caller's number for a local unknown, where there is one. */
    readonly globalUnknown: (local: number) => number | undefined = () => undefined,
  ) {
    this.owned = matrix.rows - ghosts.length;
    [this.x, this.y] = [arena.doubles(matrix.size), arena.doubles(matrix.size)];
    [this.ownX, this.ownY] = [this.x, this.y].map((vector) => vector.part(0, this.owned * matrix.block));
  }
}

/** A matrix whose rows are spread over the ranks. A rank's vectors hold the own nodes of its shards, in order. */
export class ShardedMatrix {
  readonly space: VectorSpace;
  private readonly offsets: number[] = [0];

  private constructor(
    arena: Arena,
    ranks: Ranks,
    readonly sharding: Sharding,
    readonly shards: Shard[],
    readonly block: number,
    readonly symmetric: boolean,
    readonly halo: Halo,
  ) {
    const { offsets } = this;
    shards.forEach(({ ownX }, i) => offsets.push(offsets[i] + ownX.length));
    this.space = new VectorSpace(arena, ranks, offsets[shards.length], offsets.slice(0, -1), offsets.slice(1));
  }

  static async build(
    arena: Arena,
    ranks: Ranks,
    sharding: Sharding,
    shards: Shard[],
    { block, symmetric }: { block: number; symmetric: boolean },
  ): Promise<ShardedMatrix> {
    const halo = await Halo.build(
      arena,
      ranks,
      sharding,
      shards.map(({ ghosts }) => ghosts),
      block,
    );
    return new ShardedMatrix(arena, ranks, sharding, shards, block, symmetric, halo);
  }

  readonly multiply = withMany(
    (x, y) => this.product(x, y, false),
    (x, y, width) => this.productMany(x, y, width),
  );
  readonly multiplyTransposed: Operator = (x, y) => this.product(x, y, true);

  /** The entries of a rank's vector, or multivector, that its i-th shard owns. */
  partOf(vector: Doubles, i: number, width = 1): Doubles {
    return vector.part(this.offsets[i] * width, (this.offsets[i + 1] - this.offsets[i]) * width);
  }

  /** Runs `work` on each of this rank's shards, and leaves room for an abort in between. */
  async forEach(work: (shard: Shard, i: number) => void | Promise<void>): Promise<void> {
    for (const [i, shard] of this.shards.entries()) {
      await work(shard, i);
      await this.space.ranks.pause();
    }
  }

  /** As `forEach`, with two local multivectors that last as long as each call, and start with any values. */
  forEachWide(width: number, work: (shard: Shard, i: number, x: Doubles, y: Doubles) => void): Promise<void> {
    return this.forEach((shard, i) => {
      const length = shard.matrix.size * width;
      shard.arena.scoped((scratch) => work(shard, i, scratch.room(length), scratch.room(length)));
    });
  }

  /** Fills the local x of the i-th shard from a vector whose halo has been fetched. */
  localize(vector: Doubles, i: number): Doubles {
    const { x, ownX } = this.shards[i];
    return x.set(this.partOf(vector, i)).set(this.halo.locals[i], ownX.length);
  }

  private productMany(x: Doubles, y: Doubles, width: number): Promise<void> {
    return withScratch(this.space.arena, async (scratch) => {
      const ghosts = this.halo.copiesOf(scratch, width);
      await this.halo.fetch(x, ghosts);
      await this.forEachWide(width, ({ matrix }, i, local, image) => {
        const own = this.partOf(x, i, width);
        addManyProducts(matrix, local.set(own).set(ghosts.locals[i], own.length), image.fill(0), width, this.symmetric);
        this.partOf(y, i, width).set(image.part(0, own.length));
      });
    });
  }

  private async product(x: Doubles, y: Doubles, transpose: boolean): Promise<void> {
    await this.halo.fetch(x);
    await this.forEach((shard, i) => {
      shard.matrix.multiply(this.localize(x, i), shard.y, this.symmetric, transpose);
      this.partOf(y, i).set(shard.ownY);
    });
  }
}
