import type { Operator } from "../krylov/contract.js";
import type { Ranks } from "../parallel/ranks.js";
import type { Doubles } from "../wasm/block.js";
import type { InterfaceSpace } from "./interface-space.js";
import { shareOut } from "./shares.js";
import type { Subdomain } from "./subdomain.js";
import { Weights } from "./weights.js";
import type { WholeVectors } from "./whole-vectors.js";

export type WeightKind = "counting" | "stiffness" | "coefficient";

/** Added to each proposed weight, so that subdomains share equally where all propose 0. */
const LEAST_WEIGHT = 1e-300;

/** A rank's subdomains as parts of one matrix. Whole vectors exist on the root alone, and are `undefined` elsewhere. */
export class Substructures {
  /** This rank's part of a whole vector: each interior, then the interface. */
  private readonly share: Doubles;
  private readonly interiors: Doubles[];
  private readonly boundary: Doubles;
  private readonly load: Doubles;

  constructor(
    private readonly ranks: Ranks,
    readonly space: InterfaceSpace,
    readonly subdomains: Subdomain[],
    private readonly whole: WholeVectors,
  ) {
    const lengths = subdomains.map(({ x }) => x.interior.length);
    this.share = space.arena.doubles(lengths.reduce((sum, length) => sum + length, space.size));
    let used = 0;
    this.interiors = lengths.map((length) => this.share.part((used += length) - length, length));
    this.boundary = this.share.part(used);
    this.load = space.arena.doubles(space.size);
  }

  /** y ← Σ Rᵢᵀ Sᵢ Rᵢ x. */
  readonly schur: Operator = async (x, y) => {
    this.space.spread(x);
    await this.forEach((subdomain, local) => subdomain.applySchur(local));
    await this.space.assemble(y);
  };

  get interiorSize(): number {
    return this.share.length - this.space.size;
  }

  /** The same product, with the harmonic extension of x, interior after interior, in `extension`. */
  async schurExtending(x: Doubles, y: Doubles, extension: Doubles): Promise<void> {
    let used = 0;
    this.space.spread(x);
    await this.forEach((subdomain, local) => {
      subdomain.applySchur(local);
      extension.set(subdomain.y.interior, used);
      used += subdomain.y.interior.length;
    });
    this.space.vectors.arena.kernels.scale(used, -1, extension, extension);
    await this.space.assemble(y);
  }

  /** Runs `work` on each subdomain, with its interface vector. */
  async forEach(work: (subdomain: Subdomain, local: Doubles, index: number) => void): Promise<void> {
    for (let i = 0; i < this.subdomains.length; i++) {
      work(this.subdomains[i], this.space.locals[i], i);
      if (i % 8 === 0) await this.ranks.pause();
    }
  }

  /**
   * Solves Ax = b, given a solver for the interface problem that is left when the interiors are eliminated. If that one
   * leaves the harmonic extension of its solution in `extension`, no closing solve is needed.
   */
  async solve(
    b: Float64Array | undefined,
    solveInterface: Operator,
    extension?: Doubles,
  ): Promise<Float64Array | undefined> {
    const { space, load, boundary, interiors, share } = this;
    const { kernels } = space.arena;
    await this.whole.distribute(b, share);
    await this.forEach((subdomain, local, i) => {
      subdomain.condense(interiors[i], local);
      if (extension) interiors[i].set(subdomain.y.interior);
    });
    await space.assemble(load);
    kernels.addScaled(space.size, 1, boundary, load);
    await solveInterface(load, boundary);
    if (extension) kernels.addScaled(extension.length, 1, extension, share);
    else {
      space.spread(boundary);
      await this.forEach((subdomain, local, i) => subdomain.extend(interiors[i], local));
    }
    return this.whole.collect(share);
  }

  async multiply(x: Float64Array | undefined): Promise<Float64Array | undefined> {
    await this.whole.distribute(x, this.share);
    this.space.spread(this.boundary);
    await this.forEach((subdomain, local, i) => subdomain.multiply(this.interiors[i], local));
    await this.space.assemble(this.boundary);
    return this.whole.collect(this.share);
  }

  /** The size of each equation: for a definite matrix, its diagonal. */
  async diagonal(): Promise<Float64Array | undefined> {
    await this.forEach(({ scales }, local, i) => {
      this.interiors[i].set(scales.interior);
      local.set(scales.boundary);
    });
    await this.space.assemble(this.boundary);
    return this.whole.collect(this.share);
  }

  /** Each subdomain's diagonal weights on its interface, in its own engine. They sum to 1 at each unknown. */
  weights(kind: WeightKind): Promise<Weights[]> {
    return this.weightsFrom(({ diagonal, coefficient }) => {
      const stiffness = diagonal.boundary.copy();
      return kind === "stiffness" ? stiffness : stiffness.fill(kind === "counting" ? 1 : coefficient);
    });
  }

  /** Such weights, in proportion to what each subdomain proposes. */
  async weightsFrom(propose: (subdomain: Subdomain, index: number) => Float64Array): Promise<Weights[]> {
    const { space, subdomains } = this;
    const own = subdomains.map((subdomain, i) =>
      subdomain.arena.doubles(propose(subdomain, i).map((weight) => weight + LEAST_WEIGHT)),
    );
    await shareOut(space, own);
    return own.map((diagonal, i) => new Weights(subdomains[i].arena, diagonal));
  }
}
