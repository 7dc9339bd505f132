import type { Context } from "../../distributed/context.js";
import { singularError } from "../../distributed/pivots.js";
import type { Source } from "../../distributed/source.js";
import { SolverError } from "../../errors.js";
import type { ManyOperator } from "../../krylov/contract.js";
import { inColumns, withMany } from "../../krylov/many.js";
import type { OnRoot } from "../../parallel/ranks.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";
import type { Preconditioned, Preconditioner } from "../preconditioner.js";
import { Assembled } from "./assembled.js";
import { Factored } from "./factored.js";
import { rootSystem } from "./root-system.js";
import { SpreadFactor } from "./spread-factor.js";

/** A matrix is factored by subtrees if there are several ranks, or if one engine is too small. Else the root does it all. */
export class Direct implements Preconditioner {
  private readonly arena: Arena;
  private readonly factored: Factored;
  private spread: SpreadFactor | undefined;

  /**
   * The root factors a `coarse` problem alone, so that no bit depends on the ranks. One in `single` precision must be
   * definite.
   */
  constructor(
    private readonly context: Context,
    private readonly coarse?: "single" | "double",
  ) {
    this.arena = coarse ? context.workspace.arena() : context.workspace.home.child();
    this.factored = new Factored(context.ranks.clock, coarse === "single");
  }

  async setup(given: Source): Promise<Preconditioned> {
    const { arena, coarse } = this;
    const { ranks } = this.context;
    arena.clear();
    ranks.clock.enter(coarse ? "coarse" : "assemble");
    const source = await given.whole();
    const assembled = source.problem && new Assembled(arena, source.problem);
    ranks.clock.enter(coarse ? "coarse" : "factor");
    const condition = await this.factorize(assembled);
    const { spread, factored } = this;
    const solve = async (r: Doubles, z: Doubles, transpose: boolean): Promise<void> => {
      if (spread) await spread.solve(z.set(r), 1, transpose);
      else if (assembled) factored.factor.solve(z.set(r), transpose);
    };
    const solveMany: ManyOperator = (r, z, width) =>
      inColumns(arena, r, z, width, ({ values }) =>
        spread ? spread.solve(values, width, false) : assembled && factored.factor.solveMany(values, width),
      );
    return {
      system: await rootSystem(arena, ranks, source, assembled),
      apply: withMany((r, z) => solve(r, z, false), solveMany),
      applyTransposed: (r, z) => solve(r, z, true),
      shape: { subdomains: 1, levels: 1 },
      condition,
    };
  }

  dispose(): void {
    this.dropSpread();
    this.factored.dispose();
    this.arena.dispose();
  }

  private async factorize(assembled: OnRoot<Assembled>): Promise<number | null | undefined> {
    const { coarse, context } = this;
    const alone = context.ranks.count === 1;
    const wasSpread = !coarse && (!alone || this.spread !== undefined);
    if (wasSpread && (await (this.spread ??= new SpreadFactor(context)).factorize(assembled, !alone)))
      return this.spread!.condition;
    this.dropSpread();
    try {
      return assembled && this.factored.factorize(assembled);
    } catch (error) {
      if (coarse || wasSpread || !(error instanceof SolverError && error.code === "outOfMemory")) throw error;
      if (!(await (this.spread = new SpreadFactor(context)).factorize(assembled, false))) throw singularError();
      return this.spread.condition;
    }
  }

  private dropSpread(): void {
    this.spread?.dispose();
    this.spread = undefined;
  }
}
