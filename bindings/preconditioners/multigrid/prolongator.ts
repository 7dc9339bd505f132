import type { Rows } from "../../distributed/shards/halo.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles, Ints, Singles } from "../../wasm/block.js";
import type { KernelRecord } from "../../wasm/record.js";

/** A shard's rows of a map from coarse nodes of `width` unknowns to fine ones of `height`, in single precision. */
export class Prolongator {
  /** What kernels take. */
  readonly record: KernelRecord<"SingleBlocks">;

  constructor(
    readonly arena: Arena,
    readonly height: number,
    readonly width: number,
    readonly starts: Ints,
    readonly columns: Ints,
    readonly values: Singles,
  ) {
    this.record = arena.record("SingleBlocks", { height, width, starts, columns, values });
  }

  /** Copies rows into a child of `parent`, and rounds them. */
  static rounded(
    parent: Arena,
    height: number,
    width: number,
    starts: Ints,
    columns: Ints,
    values: Doubles,
  ): Prolongator {
    const arena = parent.child();
    const singles = arena.singles(values.length);
    arena.kernels.demote(values.length, values, singles);
    return new Prolongator(arena, height, width, arena.ints(starts), arena.ints(columns), singles);
  }

  /** Views, which last until the engine next allocates. */
  get rows(): Rows {
    return { starts: this.starts.view, columns: this.columns.view, values: this.values.view };
  }

  /**
   * Replaces these rows by themselves and those of the `ghosts`, with their columns numbered from 0 in the order of
   * `coarseNodes`. Columns come as numbers below `total`.
   */
  extend(parent: Arena, ghosts: Rows, total: number): { prolongator: Prolongator; coarseNodes: Int32Array } {
    const arena = parent.child();
    const { height, width } = this;
    const count = this.columns.length;
    const starts = arena.ints(this.starts.length + ghosts.starts.length - 1).set(this.starts);
    starts.set(
      ghosts.starts.map((start) => start + count),
      this.starts.length - 1,
    );
    const columns = arena
      .ints(count + ghosts.columns.length)
      .set(this.columns)
      .set(ghosts.columns, count);
    const values = arena
      .singles(columns.length * height * width)
      .set(this.values)
      .set(ghosts.values, this.values.length);
    this.arena.dispose();
    const coarseNodes = arena.scoped((scratch) =>
      scratch.collect((kernels) => kernels.localizeIndices(columns.length, columns, total, 0, 0))[0].copy(),
    );
    return { prolongator: new Prolongator(arena, height, width, starts, columns, values), coarseNodes };
  }

  /** The record of a copy in double precision, for products with matrices. */
  promoted(arena: Arena): KernelRecord<"Blocks"> {
    const { starts, height, width, columns } = this;
    const values = arena.doubles(this.values.length);
    arena.kernels.promote(values.length, this.values, values);
    return arena.record("Blocks", { rows: starts.length - 1, height, width, starts, columns, values });
  }
}
