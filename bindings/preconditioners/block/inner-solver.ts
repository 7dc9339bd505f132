import type { Context } from "../../distributed/context.js";
import { RootSource } from "../../distributed/root-source.js";
import type { Problem } from "../../input/problem.js";
import { equalLists } from "../../linear/lists.js";
import type { OnRoot } from "../../parallel/ranks.js";
import { renumbered } from "../local-solver.js";
import type { Preconditioned, Preconditioner, PreconditionerFactory } from "../preconditioner.js";

/** Any preconditioner, on all ranks, for a block that the root has. */
export class InnerSolver {
  private own: { preconditioner: Preconditioner; source: RootSource } | undefined;
  private structure: ArrayLike<number>[] = [];

  constructor(
    private readonly context: Context,
    private readonly create: PreconditionerFactory,
    private readonly plan: { name: string },
  ) {}

  /**
   * `unknowns` are those of the outer problem. The symbolic work is kept while they and any `further` lists, which
   * determine the block's pattern, stay the same.
   */
  async setup(
    problem: OnRoot<Problem>,
    unknowns: OnRoot<Int32Array>,
    further: Int32Array[] = [],
  ): Promise<Preconditioned> {
    const { context } = this;
    const structure = problem ? [unknowns!, [problem.block], ...further] : [];
    const isSame = structure.every((list, k) => equalLists(list, this.structure[k] ?? []));
    if (!(await context.ranks.scatter(() => isSame))) this.dispose();
    this.structure = structure;
    this.own ??= { preconditioner: this.create(context, this.plan), source: new RootSource(context, undefined) };
    return this.own.preconditioner.setup(this.own.source.with(problem)).catch((error: unknown) => {
      throw renumbered(error, (local) => unknowns?.[local]);
    });
  }

  dispose(): void {
    this.own?.preconditioner.dispose();
    this.own = undefined;
  }
}
