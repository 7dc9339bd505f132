import type { Operator } from "../../krylov/contract.js";
import { VectorSpace } from "../../krylov/space.js";
import { startsOf } from "../../linear/lists.js";
import type { Doubles } from "../../wasm/block.js";
import type { Split } from "./split.js";

/** How interface values reach into the subdomains: by a solve, as their mean, or not at all. */
export type Extension = "harmonic" | "mean" | "none";

/** A rank's share of vectors on all unknowns: each of its interiors, then its interface. */
export class WholeSystem extends VectorSpace {
  private readonly firsts: Int32Array;
  private readonly load: Doubles;
  private readonly ones: Doubles;

  constructor(private readonly split: Split) {
    const { space, subdomains } = split.structures;
    const firsts = startsOf(subdomains.map(({ x }) => x.interior.length));
    super(space.arena, space.vectors.ranks, firsts.at(-1)! + space.size, firsts.subarray(0, -1), firsts.subarray(1));
    this.firsts = firsts;
    this.load = space.arena.doubles(space.size);
    this.ones = space.arena.doubles(subdomains.reduce((most, { x }) => Math.max(most, x.whole.length), 0)).fill(1);
  }

  override async dots(xs: Doubles[], y: Doubles): Promise<number[]> {
    const inside = await super.dots(xs, y);
    const shared = await this.split.structures.space.vectors.dots(
      xs.map((x) => this.boundary(x)),
      this.boundary(y),
    );
    return inside.map((sum, k) => sum + shared[k]);
  }

  readonly multiply: Operator = async (x, y) => {
    const { structures } = this.split;
    structures.space.spread(this.boundary(y.set(x)));
    await structures.forEach((subdomain, local, i) => subdomain.multiply(this.interior(y, i), local));
    await structures.space.assemble(this.boundary(y));
  };

  /** B_I⁻¹ + E M⁻¹ Eᵀ, for the subdomain solvers B_I⁻¹, the extension E and the interface preconditioner M⁻¹. */
  preconditioner(extension: Extension, onInterface: Operator): Operator {
    const { load, ones, split } = this;
    const { structures } = split;
    const { space } = structures;
    const { kernels } = space.arena;
    const share = (values: Doubles, i: number): number =>
      extension === "mean" ? kernels.dot(values.length, ones, values) / split.boundaryCounts[i] : 0;
    return async (r, z) => {
      z.set(r);
      await structures.forEach((subdomain, local, i) => {
        if (extension === "harmonic") subdomain.condense(this.interior(r, i), local);
        else local.fill(share(this.interior(r, i), i));
      });
      await space.assemble(load);
      space.vectors.add(1, this.boundary(r), load);
      await onInterface(load, this.boundary(z));
      space.spread(this.boundary(z));
      await structures.forEach((subdomain, local, i) => {
        const [interior, mean] = [this.interior(z, i), share(local, i)];
        subdomain.extend(interior, extension === "harmonic" ? local : local.fill(0));
        if (mean !== 0) kernels.addScaled(interior.length, mean, ones, interior);
      });
    };
  }

  private interior(x: Doubles, i: number): Doubles {
    return x.part(this.firsts[i], this.firsts[i + 1] - this.firsts[i]);
  }

  private boundary(x: Doubles): Doubles {
    return x.part(this.firsts.at(-1)!);
  }
}
