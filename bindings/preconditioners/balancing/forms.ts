// The ways to join the Neumann-Neumann operator T with the coarse solve Q = ZS₀⁻¹Zᵀ.
// Badia, Martín and Principe, Int. J. Numer. Meth. Engng 96, 2013, §3 and §5.
import type { KrylovSystem, Operator } from "../../krylov/contract.js";
import type { Doubles } from "../../wasm/block.js";
import type { CoarseSpace } from "./coarse-space.js";
import type { Parts } from "./parts.js";
import type { Form } from "./settings.js";

/** Runs a Krylov method from x = 0. */
export type Iterate<Result> = (system: KrylovSystem, r: Doubles, x: Doubles) => Promise<Result>;

export class Forms {
  private readonly work: Doubles;

  constructor(
    private readonly parts: Parts,
    private readonly coarse: CoarseSpace,
  ) {
    this.work = parts.space.arena.doubles(parts.space.size);
  }

  /** Q + (I − QS) T (I − SQ), which is symmetric and needs no balanced residual. W stands in for both products with S. */
  readonly full: Operator = async (r, z) => {
    const { parts, coarse, work } = this;
    await coarse.addImages(-1, await coarse.solve(r), work.set(r));
    await parts.neumann(work, z);
    await coarse.addBasis(await coarse.solve(r, z), z);
  };

  /** Q + T. */
  readonly additive: Operator = async (r, z) => {
    await this.parts.neumann(r, z);
    await this.coarse.addBasis(await this.coarse.solve(r), z);
  };

  /** Solves Sx = r, and spoils r. All forms but the additive one start from the coarse solution, whose residual is balanced. */
  async solve<Result>(form: Form, r: Doubles, x: Doubles, iterate: Iterate<Result>): Promise<Result> {
    const { parts, coarse } = this;
    const system = { space: parts.space.vectors, operator: parts.schur };
    if (form === "additive") return iterate({ ...system, preconditioner: this.additive }, r, x);
    const start = await coarse.solve(r);
    await coarse.addImages(-1, start, r);
    const result = await (form === "enhanced"
      ? this.solveEnhanced(r, x, iterate)
      : form === "def1"
        ? iterate({ ...system, operator: this.deflated, preconditioner: parts.neumann }, r, x)
        : iterate({ ...system, preconditioner: this[form] }, r, x));
    if (form === "def1") await coarse.addBasis(await coarse.solve(undefined, x), x);
    await coarse.addBasis(start, x);
    return result;
  }

  /** (I − QS) T + Q, at the price of a second product with S in each iteration. */
  private readonly adef2: Operator = (r, z) => this.corrected(r, z, 1);

  /** (I − QS) T, which never repairs a balance that rounding has upset. */
  private readonly rbnn2: Operator = (r, z) => this.corrected(r, z, 0);

  /** (I − SQ) S. */
  private readonly deflated: Operator = async (x, y) => {
    await this.parts.schur(x, y);
    await this.coarse.addImages(-1, await this.coarse.solve(y), y);
  };

  /** z ← Tr + Q(fraction·r − STr). With an `image`, also image ← Sz. */
  private async corrected(r: Doubles, z: Doubles, fraction: number, image?: Doubles): Promise<void> {
    const { parts, coarse, work } = this;
    await parts.neumann(r, z);
    await parts.schur(z, work);
    image?.set(work);
    parts.space.vectors.combine(fraction, r, -1, work);
    const c = await coarse.solve(work);
    await coarse.addBasis(c, z);
    if (image) await coarse.addImages(1, c, image);
  }

  /**
   * A-DEF2 on vectors that carry their image under S behind them. A Krylov method multiplies only combinations of
   * preconditioned vectors, so it finds each product there, and an iteration takes one Dirichlet solve.
   */
  private async solveEnhanced<Result>(r: Doubles, x: Doubles, iterate: Iterate<Result>): Promise<Result> {
    const { size, vectors } = this.parts.space;
    const arena = vectors.arena.child();
    const system: KrylovSystem = {
      space: vectors.padded(2 * size),
      operator: async (p, product) => void product.fill(0).set(p.part(size)),
      preconditioner: (residual, z) => this.corrected(residual, z.part(0, size), 1, z.part(size)),
    };
    try {
      const solution = arena.doubles(2 * size);
      const result = await iterate(system, arena.doubles(2 * size).set(r), solution);
      x.set(solution.part(0, size));
      return result;
    } finally {
      arena.dispose();
    }
  }
}
