import type { Context } from "../../distributed/context.js";
import { type Source, vectorsOnRoot } from "../../distributed/source.js";
import { SolverError } from "../../errors.js";
import type { ManyOperator } from "../../krylov/contract.js";
import { inColumns, withMany } from "../../krylov/many.js";
import { VectorSpace } from "../../krylov/space.js";
import { InverseIteration } from "../../linear/condition.js";
import type { OnRoot } from "../../parallel/ranks.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";
import type { Preconditioned, Preconditioner } from "../preconditioner.js";
import { Assembled } from "./assembled.js";
import { Factored, requireConditioned } from "./factored.js";
import { Subtrees } from "./subtrees.js";

/** A definite matrix is factored by subtrees if there are several ranks, or if one engine is too small. Else the root does it all. */
export class Direct implements Preconditioner {
  private readonly arena: Arena;
  private readonly factored: Factored;
  private subtrees: Subtrees | undefined;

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
    const { subtrees, factored } = this;
    const scales = assembled?.scales ?? arena.doubles(0);
    const symmetric = await ranks.scatter(() => assembled!.symmetric);
    const solve = async (r: Doubles, z: Doubles, transpose: boolean): Promise<void> => {
      if (subtrees) z.set((await subtrees.solve(assembled && [r.copy()]))?.[0] ?? []);
      else if (assembled) factored.factor.solve(z.set(r), transpose);
    };
    const solveMany: ManyOperator = (r, z, width) =>
      inColumns(arena, r, z, width, async (columns) => {
        if (!subtrees) return assembled && factored.factor.solveMany(columns.values, width);
        const loads = assembled && Array.from({ length: width }, (_, j) => columns.column(j).copy());
        (await subtrees.solve(loads, width))?.forEach((solution, j) => columns.column(j).set(solution));
      });
    return {
      system: {
        space: new VectorSpace(arena, ranks, scales.length),
        symmetric,
        multiply: withMany(
          async (x, y) => assembled?.multiply(x, y),
          async (x, y, width) => assembled?.matrix.addManyProducts(x, y.fill(0), width, symmetric),
        ),
        multiplyTransposed: async (x, y) => assembled?.multiply(x, y, true),
        scales,
        anchors: assembled?.anchors ?? new Int32Array(),
        vectors: await vectorsOnRoot(source, ranks, assembled?.unknowns),
      },
      apply: withMany((r, z) => solve(r, z, false), solveMany),
      applyTransposed: (r, z) => solve(r, z, true),
      shape: { subdomains: 1, levels: 1 },
      condition,
    };
  }

  dispose(): void {
    this.dropSubtrees();
    this.factored.dispose();
    this.arena.dispose();
  }

  private async factorize(assembled: OnRoot<Assembled>): Promise<number | null | undefined> {
    const { ranks } = this.context;
    const mayBeDefinite =
      !this.coarse &&
      (await ranks.scatter(() => assembled!.symmetric && assembled!.scales.view.every((scale) => scale > 0)));
    if (mayBeDefinite && (ranks.count > 1 || this.subtrees) && (await this.factorSubtrees(assembled)))
      return this.conditionOfSubtrees(assembled);
    this.dropSubtrees();
    try {
      return assembled && this.factored.factorize(assembled);
    } catch (error) {
      const tooLarge = error instanceof SolverError && error.code === "outOfMemory";
      if (!(tooLarge && mayBeDefinite && ranks.count === 1 && (await this.factorSubtrees(assembled)))) throw error;
      return this.conditionOfSubtrees(assembled);
    }
  }

  private factorSubtrees(assembled: OnRoot<Assembled>): Promise<boolean> {
    return (this.subtrees ??= new Subtrees(this.context)).factorize(assembled);
  }

  private async conditionOfSubtrees(assembled: OnRoot<Assembled>): Promise<OnRoot<number>> {
    const search = assembled && new InverseIteration(assembled.inverseRoots());
    while (!(await this.context.ranks.scatter(() => search!.done))) {
      const solution = await this.subtrees!.solve(search && [search.load]);
      search?.take(solution![0]);
    }
    return search && requireConditioned(search.growth, assembled.unknowns[search.unknown]);
  }

  private dropSubtrees(): void {
    this.subtrees?.dispose();
    this.subtrees = undefined;
  }
}
