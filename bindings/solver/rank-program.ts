import type { Problem } from "../input/problem.js";
import type { Goal } from "../krylov/contract.js";
import type { KrylovSettings } from "../krylov/iterate.js";
import { keptPreconditioner } from "../preconditioners/baselines.js";
import type { Context, Method, Solved } from "../preconditioners/method.js";
import { ShardedMethod } from "../preconditioners/sharded-method.js";
import type { OnRoot } from "../parallel/ranks.js";
import type { Plan } from "./catalogue/definition.js";
import { METHODS } from "./catalogue/index.js";

/** With `keptFor`, the method stays as it is, and preconditions that Krylov method on the new matrix. */
export interface SetupCommand {
  name: "setup";
  plan: Plan;
  keptFor?: KrylovSettings;
}

/** What the root tells its workers to join in. The data follows through the ranks' own messages. */
export type Command = SetupCommand | { name: "solve"; goal: Goal } | { name: "multiply" | "precondition" };

/** The program that every rank of a solver runs. */
export class RankProgram {
  private method: Method | undefined;
  private outer: { method: Method; krylov: string } | undefined;

  constructor(private readonly context: Context) {}

  get shape(): Method["shape"] {
    return this.method!.shape;
  }

  subdomains(): Int32Array[] {
    return this.method!.subdomains?.() ?? [];
  }

  private get active(): Method {
    return this.outer?.method ?? this.method!;
  }

  async setup(
    { plan, keptFor }: SetupCommand,
    problem?: Problem,
  ): Promise<{ scales: OnRoot<Float64Array>; bytes: number }> {
    const { context } = this;
    this.method ??= METHODS[plan.name].create(context, plan);
    if (this.outer?.krylov !== keptFor?.name) {
      this.outer?.method.dispose();
      this.outer = keptFor && {
        method: new ShardedMethod(context, keptPreconditioner(keptFor, this.method)),
        krylov: keptFor.name,
      };
    }
    await this.active.setup(problem);
    const scales = await this.active.equationScales();
    const bytes = await context.ranks.gather(context.workspace.bytes);
    return { scales, bytes: bytes?.reduce((sum, part) => sum + part) ?? 0 };
  }

  solve(goal: Goal, rhs?: Float64Array): Promise<Solved> {
    this.context.ranks.clock.enter("iterate");
    return this.active.solve(rhs, goal);
  }

  apply(name: "multiply" | "precondition", x?: Float64Array): Promise<OnRoot<Float64Array>> {
    this.context.ranks.clock.enter("iterate");
    return this.active[name](x);
  }

  /** A worker's part of a command. */
  join(command: Command): Promise<unknown> {
    if (command.name === "setup") return this.setup(command);
    return command.name === "solve" ? this.solve(command.goal) : this.apply(command.name);
  }

  dispose(): void {
    for (const method of [this.outer?.method, this.method]) method?.dispose();
    this.method = this.outer = undefined;
    this.context.workspace.dispose();
  }
}
