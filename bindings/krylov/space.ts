import { joinVectors } from "../linear/lists.js";
import type { Ranks } from "../parallel/ranks.js";
import type { Arena } from "../wasm/arena.js";
import type { Doubles, Ints } from "../wasm/block.js";

/**
 * Vectors of which this rank holds `size` entries, in the engine of `arena`. Each of its subdomains answers for one
 * range of them in a dot product. The ranges are summed in order, so no result depends on the number of ranks.
 */
export class VectorSpace {
  private readonly starts: Ints;
  private readonly ends: Ints;
  private readonly sums: Doubles;

  constructor(
    readonly arena: Arena,
    readonly ranks: Ranks,
    readonly size: number,
    starts: ArrayLike<number> = [0],
    ends: ArrayLike<number> = [size],
  ) {
    this.starts = arena.ints(starts);
    this.ends = arena.ints(ends);
    this.sums = arena.doubles(starts.length);
  }

  /** Where each of this rank's ranges starts and ends. */
  get ranges(): [start: number, end: number][] {
    return Array.from(this.starts.view, (start, k) => [start, this.ends.view[k]]);
  }

  /** The space of vectors that carry further entries behind these, which dot products ignore. */
  padded(size: number): VectorSpace {
    return Object.assign(Object.create(this) as VectorSpace, { size });
  }

  /** xᵀy of the whole vectors for each x, the same on every rank, for the price of one message. */
  async dots(xs: Doubles[], y: Doubles): Promise<number[]> {
    const { starts, ends, sums } = this;
    const own = new Float64Array(xs.length * sums.length);
    xs.forEach((x, k) => {
      this.arena.kernels.dotRanges(sums.length, starts, ends, x, y, sums);
      own.set(sums.view, k * sums.length);
    });
    const totals = xs.map(() => 0);
    for (const part of await this.ranks.allGather(own)) {
      const count = part.length / xs.length;
      part.forEach((term, i) => (totals[Math.floor(i / count)] += term));
    }
    await this.ranks.pause();
    return totals;
  }

  /** The `width` figures that `measure` finds on each range of each rank, one range after the other. */
  async measureRanges(
    width: number,
    measure: (start: number, length: number, figures: Doubles) => void,
  ): Promise<Float64Array> {
    const { starts, ends } = this;
    const own = this.arena.scoped((scratch) => {
      const figures = scratch.doubles(width * starts.length);
      for (let k = 0; k < starts.length; k++)
        measure(starts.view[k], ends.view[k] - starts.view[k], figures.part(width * k));
      return figures.copy();
    });
    return joinVectors(await this.ranks.allGather(own));
  }

  async dot(x: Doubles, y: Doubles): Promise<number> {
    return (await this.dots([x], y))[0];
  }

  async norm(x: Doubles): Promise<number> {
    return Math.sqrt(await this.dot(x, x));
  }

  /** y ← y + αx. */
  add(alpha: number, x: Doubles, y: Doubles): void {
    this.arena.kernels.addScaled(this.size, alpha, x, y);
  }

  /** y ← αx + βy. */
  combine(alpha: number, x: Doubles, beta: number, y: Doubles): void {
    this.arena.kernels.combine(this.size, alpha, x, beta, y, y);
  }

  /** y ← αx. */
  scale(alpha: number, x: Doubles, y: Doubles): void {
    this.arena.kernels.scale(this.size, alpha, x, y);
  }
}
