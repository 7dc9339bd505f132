import type { Problem } from "../../input/problem.js";
import { SolverError } from "../../errors.js";
import { InverseIteration } from "../../linear/condition.js";
import type { OnRoot } from "../../parallel/ranks.js";
import type { Arena } from "../../wasm/arena.js";
import type { Context, Method, Solved } from "../method.js";
import { Assembled } from "./assembled.js";
import { conditionFrom, Factored } from "./factored.js";
import { Subtrees } from "./subtrees.js";

/** A definite matrix is factored by subtrees if there are several ranks, or if one engine is too small. Else the root does it all. */
export class DirectMethod implements Method {
  readonly shape = { subdomains: 1, levels: 1 };
  private readonly arena: Arena;
  private readonly factored: Factored;
  private subtrees: Subtrees | undefined;
  private assembled: OnRoot<Assembled>;
  private condition: number | null = null;

  constructor(
    private readonly context: Context,
    private readonly coarse = false,
  ) {
    this.arena = coarse ? context.workspace.arena() : context.workspace.home.child();
    this.factored = new Factored(context.ranks.clock, coarse);
  }

  async setup(problem: OnRoot<Problem>): Promise<void> {
    const { arena, context, coarse } = this;
    const { ranks } = context;
    arena.clear();
    ranks.clock.enter(coarse ? "coarse" : "assemble");
    const assembled = (this.assembled = problem && new Assembled(arena, problem));
    ranks.clock.enter(coarse ? "coarse" : "factor");
    const mayBeDefinite =
      !coarse &&
      (await ranks.scatter(() => assembled!.symmetric && assembled!.scales.view.every((scale) => scale > 0)));
    if (mayBeDefinite && (ranks.count > 1 || this.subtrees) && (await this.factorSubtrees())) return;
    this.dropSubtrees();
    try {
      if (assembled) this.condition = this.factored.factorize(assembled);
    } catch (error) {
      const tooLarge = error instanceof SolverError && error.code === "outOfMemory";
      if (!(tooLarge && mayBeDefinite && ranks.count === 1 && (await this.factorSubtrees()))) throw error;
    }
  }

  async solve(rhs: OnRoot<Float64Array>): Promise<Solved> {
    return {
      x: await this.precondition(rhs),
      stop: "converged",
      norms: [],
      eigenvalues: null,
      condition: this.condition,
    };
  }

  async precondition(rhs: OnRoot<Float64Array>): Promise<OnRoot<Float64Array>> {
    return this.subtrees ? this.subtrees.solve(rhs) : rhs && this.factored.solve(rhs);
  }

  async multiply(x: OnRoot<Float64Array>): Promise<OnRoot<Float64Array>> {
    return x && this.assembled!.multiply(x);
  }

  async equationScales(): Promise<OnRoot<Float64Array>> {
    return this.assembled?.equationScales();
  }

  dispose(): void {
    this.dropSubtrees();
    this.factored.dispose();
    this.arena.dispose();
  }

  private async factorSubtrees(): Promise<boolean> {
    const { assembled, context } = this;
    const subtrees = (this.subtrees ??= new Subtrees(context));
    if (!(await subtrees.factorize(assembled))) return false;
    const search = assembled && new InverseIteration(assembled.inverseRoots());
    while (!(await context.ranks.scatter(() => search!.done))) {
      const solution = await subtrees.solve(search?.load);
      search?.take(solution!);
    }
    if (search) this.condition = conditionFrom(search);
    return true;
  }

  private dropSubtrees(): void {
    this.subtrees?.dispose();
    this.subtrees = undefined;
  }
}
