import { ANCHORED } from "../input/problem.js";
import type { Operator } from "../krylov/contract.js";
import { VectorSpace } from "../krylov/space.js";
import { indicesOf, joinLists, startsOf } from "../linear/lists.js";
import type { Doubles } from "../wasm/block.js";
import type { InterfaceSpace } from "./interface-space.js";
import { normalizeWeights } from "./partition-of-unity.js";
import type { Subdomain } from "./subdomain.js";
import type { DistributedSystem, Transfer } from "./system.js";
import { Weights } from "./weights.js";

export type WeightKind = "counting" | "stiffness" | "coefficient";

/** Added to each proposed weight, so that subdomains share equally where all propose 0. */
const LEAST_WEIGHT = 1e-300;

/** A matrix as the sum of its subdomains. A rank's vectors hold each of its interiors, and then its part of the interface. */
export class Substructures implements DistributedSystem {
  readonly space: VectorSpace;
  readonly scales: Doubles;
  readonly anchors: Int32Array;
  /** Where each interior starts in a vector, and after them the interface. */
  private readonly firsts: Int32Array;
  private readonly load: Doubles;

  private constructor(
    readonly interfaceSpace: InterfaceSpace,
    readonly subdomains: Subdomain[],
    readonly symmetric: boolean,
    readonly vectors: Transfer,
  ) {
    const { arena, size, ownedRanges } = interfaceSpace;
    const firsts = (this.firsts = startsOf(subdomains.map(({ x }) => x.interior.length)));
    const inside = this.interiorSize;
    // In a dot product each subdomain answers for its interior and its own classes.
    const starts = subdomains.flatMap((_, i) => [firsts[i], inside + ownedRanges.starts[i]]);
    const ends = subdomains.flatMap((_, i) => [firsts[i + 1], inside + ownedRanges.ends[i]]);
    this.space = new VectorSpace(arena, interfaceSpace.vectors.ranks, inside + size, starts, ends);
    this.scales = arena.doubles(inside + size);
    this.load = arena.doubles(size);
    const anchors = subdomains.map(({ piece, x: { interior } }, i) =>
      indicesOf(piece.status, ANCHORED).map((k) =>
        k < interior.length ? firsts[i] + k : inside + interfaceSpace.placeOf(i, k - interior.length),
      ),
    );
    this.anchors = Int32Array.from(new Set(joinLists(anchors).items));
  }

  static async build(
    interfaceSpace: InterfaceSpace,
    subdomains: Subdomain[],
    { symmetric, vectors }: Pick<DistributedSystem, "symmetric" | "vectors">,
  ): Promise<Substructures> {
    const system = new Substructures(interfaceSpace, subdomains, symmetric, vectors);
    await system.forEach(({ scales }, local, i) => {
      system.interior(system.scales, i).set(scales.interior);
      local.set(scales.boundary);
    });
    await interfaceSpace.assemble(system.boundary(system.scales));
    return system;
  }

  readonly multiply: Operator = async (x, y) => {
    this.interfaceSpace.spread(this.boundary(y.set(x)));
    await this.forEach((subdomain, local, i) => subdomain.multiply(this.interior(y, i), local));
    await this.interfaceSpace.assemble(this.boundary(y));
  };

  /** y ← Σ Rᵢᵀ Sᵢ Rᵢ x. */
  readonly schur: Operator = async (x, y) => {
    this.interfaceSpace.spread(x);
    await this.forEach((subdomain, local) => subdomain.applySchur(local));
    await this.interfaceSpace.assemble(y);
  };

  get interiorSize(): number {
    return this.firsts.at(-1)!;
  }

  /** The part of a vector inside this rank's i-th subdomain. */
  interior(x: Doubles, i: number): Doubles {
    return x.part(this.firsts[i], this.firsts[i + 1] - this.firsts[i]);
  }

  /** The part of a vector on the interface. */
  boundary(x: Doubles): Doubles {
    return x.part(this.interiorSize);
  }

  /** The product with S, and with the harmonic extension of x, interior after interior, in `extension`. */
  async schurExtending(x: Doubles, y: Doubles, extension: Doubles): Promise<void> {
    let used = 0;
    this.interfaceSpace.spread(x);
    await this.forEach((subdomain, local) => {
      subdomain.applySchur(local);
      extension.set(subdomain.y.interior, used);
      used += subdomain.y.interior.length;
    });
    this.space.arena.kernels.scale(used, -1, extension, extension);
    await this.interfaceSpace.assemble(y);
  }

  /** Runs `work` on each subdomain, with its interface vector. */
  async forEach(work: (subdomain: Subdomain, local: Doubles, index: number) => void): Promise<void> {
    for (let i = 0; i < this.subdomains.length; i++) {
      work(this.subdomains[i], this.interfaceSpace.locals[i], i);
      if (i % 8 === 0) await this.space.ranks.pause();
    }
  }

  /**
   * Static condensation: solves Ax = b, given a solver for the interface problem that is left when the interiors are
   * eliminated. If that one leaves the harmonic extension of its solution in `extension`, no closing solve is needed.
   */
  async solveCondensed<Result>(
    b: Doubles,
    x: Doubles,
    solveInterface: (load: Doubles, values: Doubles) => Promise<Result>,
    extension?: Doubles,
  ): Promise<Result> {
    const { interfaceSpace, load } = this;
    const boundary = this.boundary(x.set(b));
    await this.forEach((subdomain, local, i) => {
      subdomain.condense(this.interior(x, i), local);
      if (extension) this.interior(x, i).set(subdomain.y.interior);
    });
    await interfaceSpace.assemble(load);
    interfaceSpace.vectors.add(1, boundary, load);
    const result = await solveInterface(load, boundary);
    if (extension) x.engine.kernels.addScaled(extension.length, 1, extension, x);
    else {
      interfaceSpace.spread(boundary);
      await this.forEach((subdomain, local, i) => subdomain.extend(this.interior(x, i), local));
    }
    return result;
  }

  /** Each subdomain's diagonal weights on its interface, in its own engine. They sum to 1 at each unknown. */
  weights(kind: WeightKind): Promise<Weights[]> {
    return this.weightsFrom((subdomain) => {
      const stiffness = subdomain.diagonal.boundary.copy();
      return kind === "stiffness" ? stiffness : stiffness.fill(kind === "counting" ? 1 : subdomain.coefficient);
    });
  }

  /** Such weights, in proportion to what each subdomain proposes. */
  async weightsFrom(propose: (subdomain: Subdomain, index: number) => Float64Array): Promise<Weights[]> {
    const { interfaceSpace, subdomains } = this;
    const own = subdomains.map((subdomain, i) =>
      subdomain.arena.doubles(propose(subdomain, i).map((weight) => weight + LEAST_WEIGHT)),
    );
    await normalizeWeights(interfaceSpace, own);
    return own.map((diagonal, i) => new Weights(subdomains[i].arena, diagonal));
  }
}
