// A whole matrix, factored by subtrees: without pivoting if that turns out stable, and else with.
import type { Context } from "../../distributed/context.js";
import { findTriangularForm } from "../../linear/block-triangular.js";
import { InverseIteration } from "../../linear/condition.js";
import { Equilibrated } from "../../linear/equilibrated.js";
import type { OnRoot } from "../../parallel/ranks.js";
import type { Doubles } from "../../wasm/block.js";
import type { Assembled } from "./assembled.js";
import { requireConditioned, SINGULAR_CONDITION } from "./factored.js";
import { type FactorCost, repaysSingle } from "./mixed-precision.js";
import { type PartMethod, PIVOTED, SINGLE, UNPIVOTED } from "./part-factors.js";
import { Subtrees } from "./subtrees.js";
import { hasStrongDiagonal, trialLoad } from "./unpivoted.js";

export class SpreadFactor {
  /** On the root: about the condition number of the equilibrated matrix. */
  condition: OnRoot<number>;
  /** Where the factor is in single precision. It then has no `condition`. */
  singleCost: FactorCost | undefined;
  private subtrees: Subtrees | undefined;
  private equilibrated: OnRoot<Equilibrated>;

  constructor(private readonly context: Context) {}

  /**
   * False, on every rank, if the matrix is for the root alone: it looks singular, or it is reducible and `mayDecline`.
   * Single precision is used where it pays, if it is `mixed`. All ranks call this at the same time.
   */
  async factorize(assembled: OnRoot<Assembled>, mayDecline: boolean, mixed: boolean): Promise<boolean> {
    this.equilibrated = undefined;
    return (await this.withoutPivoting(assembled, mixed)) || this.withPivoting(assembled, mayDecline);
  }

  /** X ← A⁻¹X or A⁻ᵀX for `count` columns, on the root. */
  async solve(columns: Doubles, count: number, transpose: boolean): Promise<void> {
    const { equilibrated } = this;
    const size = columns.length / count;
    const all = Array.from({ length: count }, (_, j) => columns.part(j * size, size));
    const entered = all.map((x) => {
      const [load, solution] = equilibrated?.enter(x, transpose) ?? [x, x];
      return { load: load.copy(), solution };
    });
    const loads = this.context.ranks.isRoot ? entered.map(({ load }) => load) : undefined;
    (await this.subtrees!.solve(loads, count, transpose))?.forEach((own, j) => {
      entered[j].solution.set(own);
      equilibrated?.leave(all[j], transpose);
    });
  }

  dispose(): void {
    this.subtrees?.dispose();
    this.subtrees = undefined;
  }

  private subtreesFor(method: PartMethod): Subtrees {
    if (this.subtrees?.method !== method) this.dispose();
    return (this.subtrees ??= new Subtrees(this.context, method));
  }

  private async withoutPivoting(assembled: OnRoot<Assembled>, mixed: boolean): Promise<boolean> {
    const { ranks } = this.context;
    this.singleCost = undefined;
    const suits = assembled?.symmetric && hasStrongDiagonal(assembled.arena, assembled.matrix);
    if (!(await ranks.scatter(() => suits))) return false;
    const subtrees = this.subtreesFor(UNPIVOTED);
    const choose = (cost: FactorCost): PartMethod => {
      this.singleCost = mixed && repaysSingle(cost) ? cost : undefined;
      return this.singleCost ? SINGLE : UNPIVOTED;
    };
    const isSound = await subtrees.factorize(
      assembled && ((scratch) => [assembled.matrix.expandSymmetric(scratch)]),
      choose,
    );
    if (this.singleCost) return isSound || this.withoutPivoting(assembled, false);
    if (!isSound) return false;
    if (await ranks.scatter(() => subtrees.negatives > 0)) {
      const trial = assembled && trialLoad(assembled.arena, assembled.matrix);
      const solutions = await subtrees.solve(trial && [trial.load]);
      const isStable = trial?.isSolvedBy(solutions![0]);
      if (!(await ranks.scatter(() => isStable))) return false;
    }
    const search = await this.search(assembled && new InverseIteration(assembled.inverseRoots()));
    this.condition = search && requireConditioned(search.growth, assembled!.unknowns[search.unknown]);
    return true;
  }

  private async withPivoting(assembled: OnRoot<Assembled>, mayDecline: boolean): Promise<boolean> {
    const { ranks } = this.context;
    const scratch = assembled?.arena.child();
    if (assembled) {
      const { arena, matrix, symmetric } = assembled;
      this.equilibrated = scratch!.scoped(
        (inner) => new Equilibrated(arena, scratch!, symmetric ? matrix.expandSymmetric(inner) : matrix, symmetric),
      );
    }
    const { equilibrated } = this;
    const declines =
      equilibrated &&
      (equilibrated.singular >= 0 ||
        (mayDecline && !assembled!.symmetric && findTriangularForm(scratch!, equilibrated.scaled) !== undefined));
    const isFactored =
      !(await ranks.scatter(() => declines)) &&
      (await this.subtreesFor(PIVOTED).factorize(
        equilibrated &&
          ((own) => [equilibrated.scaled, assembled!.symmetric ? undefined : equilibrated.scaled.transpose(own)]),
      ));
    scratch?.dispose();
    if (!isFactored) return false;
    const search = await this.search(
      equilibrated && new InverseIteration(equilibrated.rowScales.copy(), equilibrated.columnScales.copy()),
    );
    this.condition = search && Math.max(1, search.growth);
    return ranks.scatter(() => search!.growth < SINGULAR_CONDITION);
  }

  private async search(iteration: OnRoot<InverseIteration>): Promise<OnRoot<InverseIteration>> {
    const { ranks, workspace } = this.context;
    const scratch = workspace.home.child();
    const x = scratch.doubles(iteration?.load.length ?? 0);
    while (!(await ranks.scatter(() => iteration!.done))) {
      await this.solve(x.set(iteration?.load ?? []), 1, false);
      iteration?.take(x.copy());
    }
    scratch.dispose();
    return iteration;
  }
}
