import { checkFinite, checkKeys, invalidInput } from "../checks.js";
import { indefiniteError } from "../decomposition/pivots.js";
import { type Phases, type SolveResult, SolverError } from "../errors.js";
import type { Outcome } from "../krylov/contract.js";
import { Team } from "../parallel/team.js";
import { Workspace } from "../wasm/workspace.js";
import type { Choice } from "./choice.js";
import { type CheckedOptions, checkSignal, type SolveOptions } from "./options.js";
import { type Conditions, patternOf, prepare, type Prepared } from "./prepare.js";
import { type Command, RankProgram } from "./rank-program.js";
import { Refinement } from "./refinement.js";
import type { System } from "./system.js";

/** A system that is set up for solving. Calls that overlap run one after the other. */
export interface Solver extends Disposable {
  solve(rhs: ArrayLike<number>, options?: SolveOptions): Promise<SolveResult>;
  /** Takes new values on the same pattern, and keeps the partition, the orderings and the symbolic work. */
  update(system: System): Promise<void>;
  /** Frees the memory and ends the workers. */
  dispose(): void;
}

/** Older hosts lack the symbol; compilers that lower `using` look for this stand-in. */
export const DISPOSE: typeof Symbol.dispose = Symbol.dispose ?? Symbol.for("Symbol.dispose");

export function disposedError(what: string): SolverError {
  return new SolverError("disposed", `The ${what} has been disposed.`);
}

function notConvergedError(result: SolveResult, tolerance: number): SolverError {
  if (result.stop === "indefinite")
    return new SolverError("notPositiveDefinite", indefiniteError().message, { result });
  const { stop, residual, iterations } = result;
  const advice = stop === "maxIterations" ? "Raise maxIterations, or" : "The system may be nearly singular;";
  const message =
    `The solve stopped (${stop}) after ${iterations} iterations at a residual of ${residual.toPrecision(2)}, short of the ` +
    `tolerance ${tolerance}. ${advice} check that every part is held.`;
  return new SolverError("notConverged", message, { result });
}

interface Setup {
  conditions: Conditions;
  diagonal: Float64Array;
  bytes: number;
  seconds: number;
  phases: Phases;
}

export class TeamSolver implements Solver {
  private setup: Setup | undefined;
  private queue: Promise<unknown> = Promise.resolve();
  private pending = 0;
  private disposed = false;
  private signals: AbortSignal[] = [];

  private constructor(
    private readonly team: Team<Command>,
    private readonly program: RankProgram,
    private readonly choice: Choice,
    private readonly options: CheckedOptions,
    private readonly pattern: string | undefined,
  ) {}

  /** `started` is when the caller's set-up began. Only an `updatable` solver records its pattern. */
  static async create(
    prepared: Prepared,
    choice: Choice,
    options: CheckedOptions,
    started: number,
    updatable: boolean,
  ): Promise<TeamSolver> {
    const workspace = await Workspace.open();
    const team = await Team.start<Command>(choice.threads);
    const program = new RankProgram({
      ranks: team.ranks,
      workspace,
      report: (phase, fraction) => options.onProgress?.({ phase, fraction }),
    });
    const solver = new TeamSolver(team, program, choice, options, updatable ? patternOf(prepared) : undefined);
    try {
      await solver.enqueue(undefined, () => solver.setUp(prepared, started));
      return solver;
    } catch (error) {
      solver.dispose();
      throw error;
    }
  }

  async solve(rhs: ArrayLike<number>, options: SolveOptions = {}): Promise<SolveResult> {
    checkKeys("The options object of a solve", options, ["initialGuess", "signal"], "invalidOption");
    checkSignal(options.signal);
    // A call may wait its turn, while the caller goes on to reuse the arrays.
    const load = checkFinite("rhs", rhs).slice();
    const guess = options.initialGuess && checkFinite("initialGuess", options.initialGuess, load.length).slice();
    return this.enqueue(options.signal, () => this.refine(load, guess));
  }

  update(system: System): Promise<void> {
    return this.enqueue(undefined, async () => {
      const started = performance.now();
      const prepared = await prepare(system);
      if (patternOf(prepared) !== this.pattern) {
        throw invalidInput(
          "update needs the same pattern and the same fixed unknowns as before. Create a new solver instead.",
        );
      }
      await this.setUp(prepared, started);
    });
  }

  dispose(): void {
    this.disposed = true;
    this.setup = undefined;
    this.team.stop(disposedError("solver"));
    // A running call still uses the memory, and frees it as it unwinds.
    if (this.pending === 0) this.program.dispose();
  }

  [DISPOSE](): void {
    this.dispose();
  }

  private enqueue<Result>(signal: AbortSignal | undefined, call: () => Promise<Result>): Promise<Result> {
    const onAbort = (): void => this.team.interrupt(this.abortError()!);
    this.pending++;
    const result = this.queue.then(async () => {
      const signals = (this.signals = [this.options.signal, signal].filter((given) => given !== undefined));
      for (const given of signals) given.addEventListener("abort", onAbort);
      try {
        if (this.disposed) throw disposedError("solver");
        return await call();
      } finally {
        for (const given of signals) given.removeEventListener("abort", onAbort);
        if (--this.pending === 0 && this.disposed) this.program.dispose();
      }
    });
    this.queue = result.catch(() => undefined);
    return result;
  }

  private abortError(): SolverError | undefined {
    const signal = this.signals.find(({ aborted }) => aborted);
    return signal && new SolverError("aborted", "The caller aborted the solve.", { cause: signal.reason });
  }

  private async run<Result>(command: Command, rootPart: () => Promise<Result>): Promise<Result> {
    const aborted = this.abortError();
    if (aborted) throw aborted;
    return this.team.run(command, rootPart);
  }

  private async setUp({ problem, conditions }: Prepared, started: number): Promise<void> {
    const { plan } = this.choice;
    const { clock } = this.team.ranks;
    this.setup = undefined;
    clock.reset();
    const { diagonal, bytes } = await this.run({ name: "setup", plan }, () => this.program.setup(plan, problem));
    this.setup = {
      conditions,
      diagonal: diagonal!,
      bytes,
      seconds: (performance.now() - started) / 1000,
      phases: { ...clock.seconds },
    };
  }

  private async refine(rhs: Float64Array, guess: Float64Array | undefined): Promise<SolveResult> {
    const started = performance.now();
    const { setup, program } = this;
    const { tolerance, maxIterations, onProgress } = this.options;
    if (!setup) throw invalidInput("The last update failed, so the solver has no matrix. Update it again.");
    checkFinite("rhs", rhs, setup.diagonal.length, "one for each unknown");
    const { clock, count: threads } = this.team.ranks;
    clock.reset(setup.phases);
    const refinement = new Refinement(setup.conditions, setup.diagonal, tolerance, rhs, guess);
    const measure = async (): Promise<void> =>
      refinement.measure((await this.run({ name: "multiply" }, () => program.multiply(refinement.x)))!);
    if (guess && !refinement.stop) await measure();

    const history = [refinement.relativeResidual];
    const onStep = (norm: number): void => {
      const residual = norm / refinement.loadNorm;
      const fraction = Math.min(1, Math.max(0, Math.log(residual) / Math.log(tolerance)));
      history.push(residual);
      onProgress?.({ phase: "iterate", fraction, iteration: history.length - 1, residual });
    };
    let eigenvalues: Outcome["eigenvalues"] = null;
    while (!refinement.stop) {
      const goal = { target: refinement.target, maxIterations: maxIterations - (history.length - 1) };
      const outcome = await this.run({ name: "solve", goal }, () =>
        program.solve({ ...goal, onStep }, refinement.residual),
      );
      if (history.length === outcome.norms.length) history[0] = outcome.norms[0] / refinement.loadNorm;
      eigenvalues ??= outcome.eigenvalues;
      refinement.correct(outcome.x!);
      await measure();
      if (outcome.stop !== "converged" && (refinement.stop ?? "stagnated") === "stagnated")
        refinement.stop = outcome.stop;
    }

    const result: SolveResult = {
      x: refinement.solution(),
      converged: refinement.stop === "converged" || refinement.stop === "roundingLimit",
      stop: refinement.stop,
      iterations: history.length - 1,
      residual: refinement.relativeResidual,
      history,
      conditionEstimate: eigenvalues && eigenvalues.largest / eigenvalues.smallest,
      eigenvalues,
      method: this.choice.plan.name,
      reason: this.choice.reason,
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
}
