import type { Context } from "../distributed/context.js";
import { RootSource } from "../distributed/root-source.js";
import type { Source } from "../distributed/source.js";
import { applyThrough } from "../distributed/system.js";
import { withoutAnchors } from "../input/kernel.js";
import type { Prepared } from "../input/prepare.js";
import type { KrylovSettings } from "../krylov/iterate.js";
import { keptPreconditioner } from "../preconditioners/baselines.js";
import { OnRows } from "../preconditioners/on-rows.js";
import type { Preconditioned, Preconditioner } from "../preconditioners/preconditioner.js";
import type { Given } from "./caller-vectors.js";
import type { Plan } from "./catalogue/definition.js";
import { createPreconditioner } from "./catalogue/index.js";
import { driveMany } from "./drive-many.js";
import type { Answer, Overseer, Task } from "./driver.js";

export interface SetupCommand {
  name: "setup";
  plan: Plan;
  /** The preconditioner stays as it is, and serves this Krylov method on the new matrix. */
  keptFor?: KrylovSettings;
}

/** What the root tells its workers to join in. The data follows through the ranks' own messages. */
export type Command = SetupCommand | { name: "solve"; task: Task; count: number } | { name: "precondition" };

/** What a rank knows once it is set up. */
export interface SetupFigures extends Pick<Preconditioned, "shape" | "condition" | "subdomains"> {
  /** The WebAssembly memory of each rank. */
  rankBytes: number[];
}

/** The program that every rank of a solver runs. */
export class RankProgram {
  private own: { preconditioner: Preconditioner; source: Source } | undefined;
  private outer: { preconditioner: Preconditioner; source: Source; krylov: string } | undefined;
  /** The method as it was last set up; and what the driver gets, which differs while that is kept for a new matrix. */
  private method!: Preconditioned;
  protected active!: Preconditioned;

  /** `newSource` says how problems reach the ranks. By default the root has them whole. */
  constructor(
    protected readonly context: Context,
    private readonly newSource = (): Source => new RootSource(context, undefined),
  ) {}

  async setup({ plan, keptFor }: SetupCommand, prepared?: Prepared): Promise<SetupFigures> {
    const { context } = this;
    const { ranks, workspace } = context;
    const problem = prepared?.problem;
    if (this.outer?.krylov !== keptFor?.name) this.dropOuter();
    if (keptFor) {
      const kept = keptPreconditioner(this.method, prepared?.conditions.owned, keptFor.name === "cg");
      this.outer ??= { preconditioner: new OnRows(context, kept), source: this.newSource(), krylov: keptFor.name };
      // The kept preconditioner has its own way with the kernel, and the load is in balance.
      const source = this.outer.source.with(problem && { ...problem, status: withoutAnchors(problem.status) });
      this.active = await this.outer.preconditioner.setup(source);
    } else {
      this.own ??= { preconditioner: createPreconditioner(context, plan), source: this.newSource() };
      this.active = this.method = await this.own.preconditioner.setup(this.own.source.with(problem));
    }
    const { shape, subdomains } = this.method;
    const all = await ranks.allGather({ shape, condition: this.active.condition, bytes: workspace.bytes });
    return { shape: all[0].shape, condition: all[0].condition, subdomains, rankBytes: all.map(({ bytes }) => bytes) };
  }

  solve(task: Task, count: number, given?: Given[], overseer?: Overseer): Promise<Answer[]> {
    this.context.ranks.clock.enter("iterate");
    return driveMany(this.active, task, count, given, overseer);
  }

  precondition(rhs?: Float64Array): Promise<Float64Array | undefined> {
    this.context.ranks.clock.enter("iterate");
    return applyThrough(this.active.system, this.active.apply, rhs);
  }

  /** A worker's part of a command. */
  join(command: Command): Promise<unknown> {
    if (command.name === "setup") return this.setup(command);
    return command.name === "solve" ? this.solve(command.task, command.count) : this.precondition();
  }

  dispose(): void {
    this.dropOuter();
    this.own?.preconditioner.dispose();
    this.own = undefined;
    this.context.workspace.dispose();
  }

  private dropOuter(): void {
    this.outer?.preconditioner.dispose();
    this.outer = undefined;
  }
}
