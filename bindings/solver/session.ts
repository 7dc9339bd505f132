import { checkFinite, invalidInput } from "../checks.js";
import { indefiniteError } from "../distributed/pivots.js";
import { type Phases, type SolveResult, SolverError } from "../errors.js";
import { type KrylovSettings, stopsByResidual } from "../krylov/iterate.js";
import type { Solved } from "../preconditioners/method.js";
import { Team } from "../parallel/team.js";
import { Workspace } from "../wasm/workspace.js";
import type { Choice } from "./choice.js";
import type { CheckedOptions } from "./options.js";
import type { Conditions, Prepared } from "../input/prepare.js";
import { type Command, RankProgram } from "./rank-program.js";
import { Refinement } from "./refinement.js";

/** How far an iteration has come, from 0 to 1. */
export function progressOf(residual: number, tolerance: number): number {
  return Math.min(1, Math.max(0, Math.log(residual) / Math.log(tolerance)));
}

export function notConvergedError(result: SolveResult, tolerance: number): SolverError {
  if (result.stop === "indefinite")
    return new SolverError("notPositiveDefinite", indefiniteError().message, { result });
  const { stop, residual, iterations } = result;
  const advice =
    stop === "maxIterations"
      ? "Raise maxIterations, or check that every part is held."
      : 'The system may be nearly singular: check that every part is held, or use the method "direct".';
  const message =
    `The solve stopped (${stop}) after ${iterations} iterations at a residual of ${residual.toPrecision(2)}, short of the ` +
    `tolerance ${tolerance}. ${advice}`;
  return new SolverError("notConverged", message, { result });
}

interface Setup {
  conditions: Conditions;
  scales: Float64Array;
  /** None for a factorization of this very matrix. */
  krylov: KrylovSettings | undefined;
  reason: string;
  bytes: number;
  seconds: number;
  phases: Phases;
}

/** One method on its team of ranks. Calls must not overlap. */
export class Session {
  private setup: Setup | undefined;

  private constructor(
    readonly team: Team<Command>,
    private readonly program: RankProgram,
    private readonly choice: Choice,
    private readonly options: CheckedOptions,
    private readonly checkAbort: () => void,
  ) {}

  static async start(choice: Choice, options: CheckedOptions, checkAbort: () => void): Promise<Session> {
    const workspace = await Workspace.open();
    const team = await Team.start<Command>(choice.threads, options.worker);
    const program = new RankProgram({
      ranks: team.ranks,
      workspace,
      report: (phase, fraction) => options.onProgress?.({ phase, fraction }),
    });
    return new Session(team, program, choice, options, checkAbort);
  }

  get isSetUp(): boolean {
    return this.setup !== undefined;
  }

  /** `started` is when the caller's set-up began. With `keep`, the present method only preconditions the new matrix. */
  async setUp({ problem, conditions }: Prepared, started: number, keep = false): Promise<void> {
    const { plan } = this.choice;
    const { clock } = this.team.ranks;
    const keptFor: KrylovSettings | undefined = keep
      ? (problem.symmetric && plan.krylov) || { name: "gmres" }
      : undefined;
    const command = { name: "setup", plan, keptFor } as const;
    this.setup = undefined;
    clock.reset();
    const { scales, bytes } = await this.run(command, () => this.program.setup(command, problem));
    this.setup = {
      conditions,
      scales: scales!,
      krylov: keptFor ?? plan.krylov,
      reason: keep ? "the preconditioner of an earlier matrix was kept" : this.choice.reason,
      bytes,
      seconds: (performance.now() - started) / 1000,
      phases: { ...clock.seconds },
    };
    this.options.onPartition?.(this.program.subdomains());
  }

  async precondition(rhs: Float64Array): Promise<Float64Array> {
    const { sign } = this.ready(rhs).conditions;
    const z = (await this.run({ name: "precondition" }, () => this.program.apply("precondition", rhs)))!;
    return sign < 0 ? z.map((value) => -value) : z;
  }

  async solve(rhs: Float64Array, guess?: Float64Array, tolerance = this.options.tolerance): Promise<SolveResult> {
    const started = performance.now();
    const { program, choice } = this;
    const { maxIterations, onProgress } = this.options;
    const { conditions, scales, krylov, ...setup } = this.ready(rhs);
    const { clock, count: threads } = this.team.ranks;
    clock.reset(setup.phases);
    const refinement = new Refinement(conditions, scales, { tolerance, exact: !krylov }, rhs, guess);
    const measure = async (): Promise<void> =>
      refinement.measure((await this.run({ name: "multiply" }, () => program.apply("multiply", refinement.x)))!);
    if (guess && !refinement.stop) await measure();

    const history = [refinement.relativeResidual];
    const onStep = (norm: number): void => {
      const residual = norm / refinement.loadNorm;
      const fraction = progressOf(residual, tolerance);
      history.push(residual);
      onProgress?.({ phase: "iterate", fraction, iteration: history.length - 1, residual });
    };
    let first: Solved | undefined;
    while (!refinement.stop) {
      const goal = {
        target: refinement.target,
        maxIterations: maxIterations - (history.length - 1),
        patience: choice.patience,
      };
      const solved = await this.run({ name: "solve", goal }, () =>
        program.solve({ ...goal, onStep }, refinement.residual),
      );
      if (!first && krylov) history[0] = solved.norms[0] / refinement.loadNorm;
      first ??= solved;
      refinement.correct(solved.x!);
      await measure();
      // The caller who chooses another norm has the iteration's word for it.
      const final =
        solved.stop === "converged" ? !stopsByResidual(krylov) : (refinement.stop ?? "stagnated") === "stagnated";
      if (final) refinement.stop = solved.stop;
    }

    const { eigenvalues = null, condition = null } = first ?? {};
    const result: SolveResult = {
      x: refinement.solution(),
      converged: refinement.stop === "converged" || refinement.stop === "roundingLimit",
      stop: refinement.stop,
      iterations: history.length - 1,
      residual: refinement.relativeResidual,
      history,
      conditionEstimate: eigenvalues ? eigenvalues.largest / eigenvalues.smallest : condition,
      eigenvalues,
      ...(first?.stages && { stages: first.stages }),
      method: choice.plan.name,
      reason: setup.reason,
      ...program.shape,
      threads,
      setupSeconds: setup.seconds,
      solveSeconds: (performance.now() - started) / 1000,
      phases: { ...clock.seconds },
      bytes: setup.bytes,
    };
    if (!result.converged) throw notConvergedError(result, tolerance);
    return result;
  }

  /** Frees the memory. The team must have been stopped, and no call may be running. */
  release(): void {
    this.setup = undefined;
    this.program.dispose();
  }

  private ready(rhs: Float64Array): Setup {
    if (!this.setup) throw invalidInput("The last update failed, so the solver has no matrix. Update it again.");
    const { length } = this.setup.scales;
    if (rhs.length !== length) checkFinite("rhs", rhs, length, "one for each unknown");
    return this.setup;
  }

  private async run<Result>(command: Command, rootPart: () => Promise<Result>): Promise<Result> {
    this.checkAbort();
    return this.team.run(command, rootPart);
  }
}
