import type { Operator, Outcome } from "../../krylov/contract.js";
import { VectorSpace } from "../../krylov/space.js";
import { startsOf } from "../../linear/lists.js";
import type { Doubles } from "../../wasm/block.js";
import type { Krylov } from "../preconditioner.js";
import { Bddc } from "./bddc.js";

/**
 * Dual-primal finite element tearing and interconnecting, on BDDC's subdomain and coarse problems: the Krylov method
 * finds the forces that close the gaps between the subdomains. Farhat, Lesoinne, Le Tallec, Pierson and Rixen,
 * Int. J. Numer. Meth. Engng 50, 2001.
 *
 * The multipliers λ appear only as the forces μ = Bᵀλ on each subdomain's interface. With the partially assembled
 * Schur complement S̃ and the jump P = I − RRᵀD from the weighted average, the dual operator is P S̃⁻¹ and the Dirichlet
 * preconditioner is PᵀS (Mandel, Dohrmann and Tezaur, Appl. Numer. Math. 54, 2005).
 */
export class FetiDp extends Bddc {
  protected override async solveInterface(load: Doubles, values: Doubles, krylov: Krylov): Promise<Outcome> {
    const { structures } = this;
    const { interfaceSpace } = structures;
    const { contributions: torn, locals, vectors } = interfaceSpace;
    const arena = vectors.arena.child();
    const starts = startsOf(locals.map(({ length }) => length));
    const space = new VectorSpace(arena, vectors.ranks, torn.length, starts.subarray(0, -1), starts.subarray(1));
    const [gaps, forces] = [arena.doubles(torn.length), arena.doubles(torn.length)];

    /** y ← Pw or Pᵀw, for the w in `torn`. `values` gets the sum over the subdomains. */
    const jump = async (y: Doubles, transpose: boolean): Promise<void> => {
      y.set(torn);
      if (!transpose) await this.weigh(false);
      await interfaceSpace.assemble(values);
      interfaceSpace.spread(values);
      if (transpose) await this.weigh(true);
      space.add(-1, torn, y);
    };
    /** The gaps that the load leaves under these forces, and in `values` the average of the solution. */
    const respond = async (): Promise<void> => {
      interfaceSpace.spread(load);
      await this.weigh(true);
      space.add(-1, forces, torn);
      await this.solvePartiallyAssembled();
      await jump(gaps, false);
    };
    const preconditioner: Operator = async (r, z) => {
      torn.set(r);
      await structures.forEach((subdomain, local) => subdomain.applySchur(local));
      await jump(z, true);
    };
    try {
      await respond();
      // The goal is for the residual of the average, RᵀS·gaps, so the gaps are scaled to start at its norm.
      await preconditioner(gaps, forces);
      const unit = (await vectors.norm(values)) / (await space.norm(gaps)) || 1;
      space.scale(unit, gaps, gaps);
      const operator: Operator = async (x, y) => {
        torn.set(x);
        await this.solvePartiallyAssembled();
        await jump(y, false);
      };
      const outcome = await krylov.run({ space, operator, preconditioner }, gaps, forces);
      space.scale(1 / unit, forces, forces);
      await respond();
      return outcome;
    } finally {
      arena.dispose();
    }
  }

  /** Applies D or Dᵀ to each subdomain's interface vector. */
  private weigh(transpose: boolean): Promise<void> {
    return this.structures.forEach(({ x, y }, local, i) => {
      this.weights[i].apply(x.boundary.set(local), y.boundary, transpose);
      local.set(y.boundary);
    });
  }
}
