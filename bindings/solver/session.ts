import { checkFinite, invalidInput } from "../checks.js";
import type { Context } from "../distributed/context.js";
import { indefiniteError, singularError } from "../distributed/pivots.js";
import { type Phases, SolverError, type SolveResult } from "../errors.js";
import type { Prepared } from "../input/prepare.js";
import type { KrylovSettings } from "../krylov/iterate.js";
import { largestAt } from "../linear/vectors.js";
import { Workspace } from "../wasm/workspace.js";
import type { Choice } from "./choice.js";
import { unbalancedError } from "./convergence.js";
import { namingLoad } from "./drive-many.js";
import type { CheckedOptions } from "./options.js";
import type { Crew, Placement } from "./placement.js";
import { type Command, RankProgram, type SetupFigures } from "./rank-program.js";
import { warningsOf } from "./singular.js";

/** How far an iteration has come, from 0 to 1. */
function progressOf(residual: number, tolerance: number): number {
  return Math.min(1, Math.max(0, Math.log(residual) / Math.log(tolerance)));
}

function notConvergedError(result: SolveResult, tolerance: number): SolverError {
  const { stop, residual, iterations, method } = result;
  if (stop === "indefinite" && method !== "direct")
    return new SolverError("notPositiveDefinite", indefiniteError().message, { result });
  const advice =
    stop === "maxIterations"
      ? "Raise maxIterations, or check that every part is held."
      : `The system may be nearly singular: check that every part is held${method === "direct" ? "" : ', or use the method "direct"'}.`;
  const shortfall =
    residual > tolerance
      ? `short of the tolerance ${tolerance}`
      : "which hides larger errors in the equations with small entries";
  const message = `The solve stopped (${stop}) after ${iterations} iterations at a residual of ${residual.toPrecision(2)}, ${shortfall}. ${advice}`;
  return new SolverError("notConverged", message, { result });
}

interface Setup extends SetupFigures, Pick<Prepared, "conditions" | "warnings" | "digits"> {
  /** None for a factorization of this very matrix. */
  krylov: KrylovSettings | undefined;
  reason: string;
  seconds: number;
  phases: Phases;
}

/** A right-hand side of the inner problem. */
export interface Load {
  rhs: Float64Array;
  guess?: Float64Array;
  /** Turns its result into the caller's. */
  restore?(inner: SolveResult): SolveResult;
}

/** One method on its ranks. Calls must not overlap. */
export class Session {
  private setup: Setup | undefined;

  private constructor(
    readonly team: Crew,
    private readonly program: RankProgram,
    private readonly choice: Choice,
    private readonly options: CheckedOptions,
    private readonly checkAbort: () => void,
  ) {}

  static async start(
    placement: Pick<Placement<unknown>, "start" | "newSource">,
    choice: Choice,
    options: CheckedOptions,
    checkAbort: () => void,
  ): Promise<Session> {
    const workspace = await Workspace.open();
    const team = await placement.start(choice.threads, choice.onlyRoot);
    const context: Context = {
      ranks: team.ranks,
      workspace,
      report: (phase, fraction) => options.onProgress?.({ phase, fraction }),
    };
    return new Session(team, new RankProgram(context, () => placement.newSource(context)), choice, options, checkAbort);
  }

  get rankBytes(): number[] {
    return this.setup!.rankBytes;
  }

  get isSetUp(): boolean {
    return this.setup !== undefined;
  }

  /** `started` is when the caller's set-up began. With `keep`, the present method only preconditions the new matrix. */
  async setUp(prepared: Prepared, started: number, keep = false): Promise<void> {
    const { problem, conditions, warnings, digits } = prepared;
    const { plan } = this.choice;
    const { clock } = this.team.ranks;
    const keptFor: KrylovSettings | undefined = keep
      ? (problem.symmetric && plan.krylov) || { name: "gmres" }
      : undefined;
    const command = { name: "setup", plan, keptFor } as const;
    this.setup = undefined;
    clock.reset();
    const figures = await this.run(command, () => this.program.setup(command, prepared));
    this.setup = {
      ...figures,
      conditions,
      warnings,
      digits,
      krylov: keptFor ?? plan.krylov,
      reason: keep ? "the preconditioner of an earlier matrix was kept" : this.choice.reason,
      seconds: (performance.now() - started) / 1000,
      phases: { ...clock.seconds },
    };
    this.options.onPartition?.(figures.subdomains?.() ?? []);
  }

  async precondition(rhs: Float64Array): Promise<Float64Array> {
    const { sign } = this.ready(rhs).conditions;
    const z = (await this.run({ name: "precondition" }, () => this.program.precondition(rhs)))!;
    return sign < 0 ? z.map((value) => -value) : z;
  }

  /** Each result has an equal share of the time. The first load that fails ends the call. */
  async solve(loads: Load[], tolerance: number, trial = false): Promise<SolveResult[]> {
    const started = performance.now();
    const { program, choice, team } = this;
    const { maxIterations, onProgress } = this.options;
    const [setup] = loads.map(({ rhs }) => this.ready(rhs));
    const { conditions, krylov } = setup;
    const { clock, count: threads } = team.ranks;
    const { length: count } = loads;
    clock.reset(setup.phases);
    const { budget, countBudget } = choice;
    const task = { krylov, tolerance, maxIterations, budget, isEstimate: countBudget !== undefined, trial };
    const onIteration = (history: number[]): void => {
      const [iteration, residual] = [history.length - 1, history.at(-1)!];
      onProgress?.({ phase: "iterate", fraction: progressOf(residual, tolerance), iteration, residual });
    };
    const given = loads.map(({ rhs, guess }) => ({ conditions, rhs, guess }));
    const answers = await this.run({ name: "solve", task, count }, () =>
      program.solve(task, count, given, { onIteration, countBudget }),
    );
    const solveSeconds = (performance.now() - started) / 1000 / count;

    return answers.map(({ stop, stages, amplification, ...answer }, j) => {
      const named = (error: SolverError): unknown => namingLoad(error, j, count);
      if (stop === "unbalanced") throw named(unbalancedError());
      if (stop === "singular") throw named(singularError(conditions.owned ? undefined : largestAt(answer.x)));
      const { eigenvalues, history } = answer;
      const inner: SolveResult = {
        ...answer,
        converged: stop === "converged" || stop === "roundingLimit",
        stop,
        iterations: history.length - 1,
        conditionEstimate: eigenvalues ? eigenvalues.largest / eigenvalues.smallest : (setup.condition ?? null),
        ...(stages && { stages }),
        method: choice.plan.name,
        reason: setup.reason,
        ...setup.shape,
        threads,
        setupSeconds: setup.seconds,
        solveSeconds,
        phases: { ...clock.seconds },
        bytes: setup.rankBytes.reduce((sum, bytes) => sum + bytes),
        warnings: [...team.warnings, ...warningsOf(setup, setup.condition ?? amplification)],
      };
      const result = loads[j].restore?.(inner) ?? inner;
      if (!result.converged) throw named(notConvergedError(result, tolerance));
      return result;
    });
  }

  /** Frees the memory. The team must have been stopped, and no call may be running. */
  release(): void {
    this.setup = undefined;
    this.program.dispose();
  }

  private ready(rhs: Float64Array): Setup {
    if (!this.setup) throw invalidInput("The last update failed, so the solver has no matrix. Update it again.");
    const { length } = this.setup.conditions.status;
    if (rhs.length !== length) checkFinite("rhs", rhs, length, "one for each unknown");
    return this.setup;
  }

  private async run<Result>(command: Command, rootPart: () => Promise<Result>): Promise<Result> {
    this.checkAbort();
    return this.team.run(command, rootPart);
  }
}
