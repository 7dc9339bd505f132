import type { Problem } from "../decomposition/problem.js";
import type { Goal, Outcome } from "../krylov/contract.js";
import { Bddc } from "../methods/bddc/bddc.js";
import { DirectMethod, Factored } from "../methods/direct.js";
import type { Context, Method, OnRoot } from "../methods/method.js";
import type { Plan } from "./choice.js";

/** What the root tells its workers to join in. The data follows through the ranks' own messages. */
export type Command = { name: "setup"; plan: Plan } | { name: "solve"; goal: Goal } | { name: "multiply" };

/** The program that every rank of a solver runs. */
export class RankProgram {
  private method: Method | undefined;

  constructor(private readonly context: Context) {}

  async setup(plan: Plan, problem?: Problem): Promise<{ diagonal: OnRoot<Float64Array>; bytes: number }> {
    const { ranks, workspace } = this.context;
    this.method ??=
      plan.name === "bddc" ? new Bddc(this.context, plan) : new DirectMethod(new Factored(workspace.home, ranks.clock));
    await this.method.setup(problem);
    const diagonal = await this.method.diagonal();
    const bytes = await ranks.gather(workspace.bytes);
    return { diagonal, bytes: bytes?.reduce((sum, part) => sum + part) ?? 0 };
  }

  solve(goal: Goal, rhs?: Float64Array): Promise<Outcome & { x: OnRoot<Float64Array> }> {
    this.context.ranks.clock.enter("iterate");
    return this.method!.solve(rhs, goal);
  }

  multiply(x?: Float64Array): Promise<OnRoot<Float64Array>> {
    this.context.ranks.clock.enter("iterate");
    return this.method!.multiply(x);
  }

  /** A worker's part of a command. */
  join(command: Command): Promise<unknown> {
    if (command.name === "setup") return this.setup(command.plan);
    return command.name === "solve" ? this.solve(command.goal) : this.multiply();
  }

  get shape(): Method["shape"] {
    return this.method!.shape;
  }

  dispose(): void {
    this.method?.dispose();
    this.method = undefined;
    this.context.workspace.dispose();
  }
}
