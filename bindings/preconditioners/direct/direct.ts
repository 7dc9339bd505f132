import type { Context } from "../../distributed/context.js";
import { singularError } from "../../distributed/pivots.js";
import type { Source } from "../../distributed/source.js";
import type { DistributedSystem } from "../../distributed/system.js";
import { SolverError } from "../../errors.js";
import type { ManyOperator } from "../../krylov/contract.js";
import { inColumns, withMany } from "../../krylov/many.js";
import type { SingleCholesky } from "../../linear/single-cholesky.js";
import type { OnRoot } from "../../parallel/ranks.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";
import type { Preconditioned, Preconditioner } from "../preconditioner.js";
import { Assembled, knownOrders } from "./assembled.js";
import { Factored } from "./factored.js";
import { factorInSingle, isClose, MixedPrecision } from "./mixed-precision.js";
import { rootSystem } from "./root-system.js";
import { SpreadFactor } from "./spread-factor.js";

const FULL_REDUCTION = 1e-14;

export interface DirectSettings {
  /** The root factors a coarse problem alone, so that no bit depends on the ranks. In single precision it must be definite. */
  coarse?: "single" | "double";
  /** Factors in single precision where that is faster, and iterates to the accuracy of double precision. */
  mixed?: boolean;
}

/** A matrix is factored by subtrees if there are several ranks, or if one engine is too small. Else the root does it all. */
export class Direct implements Preconditioner {
  private readonly arena: Arena;
  private readonly factored: Factored;
  private readonly coarse: DirectSettings["coarse"];
  /** Once single precision has failed, or not paid, later values on the pattern do not try it. */
  private mayBeSingle: boolean;
  private assembled: OnRoot<Assembled>;
  private spread: SpreadFactor | undefined;
  private single: { arena: Arena; factor?: SingleCholesky } | undefined;
  private mixed: MixedPrecision | undefined;

  constructor(
    private readonly context: Context,
    { coarse, mixed = false }: DirectSettings = {},
  ) {
    this.coarse = coarse;
    this.mayBeSingle = mixed;
    this.arena = coarse ? context.workspace.arena() : context.workspace.home.child();
    this.factored = new Factored(context.ranks.clock, coarse === "single");
  }

  async setup(given: Source): Promise<Preconditioned> {
    const { arena, coarse } = this;
    const { ranks } = this.context;
    arena.clear();
    ranks.clock.enter(coarse ? "coarse" : "assemble");
    const source = await given.whole();
    const assembled = (this.assembled = source.problem && new Assembled(arena, source.problem));
    const order = source.problem && knownOrders.get(source.problem.source);
    if (order?.length === assembled?.matrix.size) this.factored.analyses.knownOrder = order;
    const system = await rootSystem(arena, ranks, source, assembled);
    ranks.clock.enter(coarse ? "coarse" : "factor");
    const condition = await this.factorize(system);
    const invert = async (r: Doubles, z: Doubles, reduction: number, transpose = false): Promise<void> => {
      if (this.mixed && !this.mixed.isSpent && (await this.mixed.solve(r, z, reduction))) return;
      if (this.mixed) await this.factorInDouble(system);
      await this.solve(r, z, transpose);
    };
    const solveMany: ManyOperator = async (r, z, width) => {
      if (this.mixed) await this.factorInDouble(system);
      const { spread, single, factored } = this;
      await inColumns(arena, r, z, width, ({ values }) =>
        spread
          ? spread.solve(values, width, false)
          : assembled && (single?.factor ?? factored.factor).solveMany(values, width),
      );
    };
    return {
      system,
      apply: withMany((r, z) => invert(r, z, FULL_REDUCTION), solveMany),
      applyTransposed: (r, z) => invert(r, z, FULL_REDUCTION, true),
      invert: this.mixed && invert,
      shape: { subdomains: 1, levels: 1 },
      condition,
    };
  }

  dispose(): void {
    this.dropSpread();
    this.factored.dispose();
    this.arena.dispose();
  }

  private async solve(r: Doubles, z: Doubles, transpose = false): Promise<void> {
    const { spread, single, assembled } = this;
    if (spread) await spread.solve(z.set(r), 1, transpose);
    else if (single?.factor) single.factor.solveMany(z.set(r), 1);
    else if (assembled) this.factored.factor.solve(z.set(r), transpose);
  }

  /** Returns about the condition number, on the root. */
  private async factorize(system: DistributedSystem): Promise<number | null | undefined> {
    const { assembled } = this;
    const isPositive = (): boolean =>
      assembled!.symmetric &&
      this.arena.scoped((scratch) => assembled!.matrix.diagonal(scratch).view.every((entry) => entry > 0));
    this.mayBeSingle &&= await this.context.ranks.scatter(isPositive);
    const condition = await this.computeFactor();
    if (this.coarse) return condition;
    const cost = this.spread ? this.spread.singleCost : this.single?.factor?.analysis;
    this.mayBeSingle = cost !== undefined;
    this.mixed = cost && new MixedPrecision(system, (r, z) => this.solve(r, z), cost);
    if (!this.mixed) return condition;
    return (await this.mixed.estimateCondition()) ?? this.factorInDouble(system);
  }

  private async factorInDouble(system: DistributedSystem): Promise<number | null | undefined> {
    const { clock } = this.context.ranks;
    const phase = clock.enter("factor");
    this.mayBeSingle = false;
    const condition = await this.factorize(system);
    clock.enter(phase);
    return condition;
  }

  private async computeFactor(): Promise<number | null | undefined> {
    const { assembled, coarse, context, factored, mayBeSingle } = this;
    const alone = context.ranks.count === 1;
    const wasSpread = !coarse && (!alone || this.spread !== undefined);
    this.dropSingle();
    if (wasSpread && (await (this.spread ??= new SpreadFactor(context)).factorize(assembled, !alone, mayBeSingle)))
      return this.spread!.condition;
    this.dropSpread();
    try {
      if (coarse ? assembled && coarse === "single" : mayBeSingle && !wasSpread) {
        const [arena, { matrix }] = [this.arena.child(), assembled!];
        this.single = { arena };
        const factor = (this.single.factor = factorInSingle(arena, matrix, factored.analyses));
        if (factor && (!coarse || isClose(arena, matrix, factor))) return undefined;
        this.dropSingle();
      }
      return assembled && factored.factorize(assembled);
    } catch (error) {
      if (coarse || wasSpread || !(error instanceof SolverError && error.code === "outOfMemory")) throw error;
      this.dropSingle();
      this.spread = new SpreadFactor(context);
      if (!(await this.spread.factorize(assembled, false, mayBeSingle))) throw singularError();
      return this.spread.condition;
    }
  }

  private dropSingle(): void {
    this.single?.arena.dispose();
    this.single = undefined;
  }

  private dropSpread(): void {
    this.spread?.dispose();
    this.spread = undefined;
  }
}
