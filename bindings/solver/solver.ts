import { checkFinite, checkKeys, invalidInput } from "../checks.js";
import { type SolveResult, SolverError } from "../errors.js";
import { noise } from "../linear/vectors.js";
import { type Choice, choicesAfter, chooseMethods } from "./choice.js";
import { flag } from "../option-checks.js";
import { type CheckedOptions, checkSignal, type SolveOptions, type UpdateOptions } from "./options.js";
import { patternOf, prepare, type Prepared } from "../input/prepare.js";
import { withoutKernel } from "./refinement.js";
import { Session } from "./session.js";
import type { System } from "../input/system.js";

/** A system that is set up for solving. Calls that overlap run one after the other. */
export interface Solver extends Disposable {
  solve(rhs: ArrayLike<number>, options?: SolveOptions): Promise<SolveResult>;
  /** One application of the method, as a linear approximation of A⁻¹ on the unknowns that are not fixed. */
  precondition(rhs: ArrayLike<number>): Promise<Float64Array>;
  /** Takes new values on the same pattern, and keeps the partition, the orderings and the symbolic work. */
  update(system: System, options?: UpdateOptions): Promise<void>;
  /** Frees the memory and ends the workers. */
  dispose(): void;
}

/** Older hosts lack the symbol; compilers that lower `using` look for this stand-in. */
export const DISPOSE: typeof Symbol.dispose = Symbol.dispose ?? Symbol.for("Symbol.dispose");

/** Enough to tell whether a method suits a matrix. */
const TRIAL_TOLERANCE = 1e-4;

export function disposedError(what: string): SolverError {
  return new SolverError("disposed", `The ${what} has been disposed.`);
}

/** Queues the calls, and moves on to the next choice of method when one breaks down. */
export class TeamSolver implements Solver {
  private session: Session | undefined;
  private choices: Choice[] = [];
  /** Kept for a change of method, as long as the caller cannot have altered it. */
  private prepared: Prepared | undefined;
  private pattern: string | undefined;
  private symmetric = true;
  private started = 0;
  private queue: Promise<unknown> = Promise.resolve();
  private pending = 0;
  private disposed = false;
  private signals: AbortSignal[] = [];

  /** A solver that is not `reused` serves one solve, during which the system stays as it is. */
  constructor(
    private readonly options: CheckedOptions,
    private readonly reused: boolean,
  ) {}

  async solve(rhs: ArrayLike<number>, options: SolveOptions = {}): Promise<SolveResult> {
    checkKeys("The options object of a solve", options, ["initialGuess", "signal"], "invalidOption");
    checkSignal(options.signal);
    // A call may wait its turn, while the caller goes on to reuse the arrays.
    const load = this.reused ? checkFinite("rhs", rhs).slice() : checkFinite("rhs", rhs);
    const guess = options.initialGuess && checkFinite("initialGuess", options.initialGuess, load.length).slice();
    return this.enqueue(options.signal, () => {
      if (this.reused) this.started = performance.now();
      return this.persist((session) => session.solve(load, guess));
    });
  }

  async precondition(rhs: ArrayLike<number>): Promise<Float64Array> {
    const load = checkFinite("rhs", rhs).slice();
    return this.enqueue(undefined, () => this.persist((session) => session.precondition(load)));
  }

  /** The first call sets the solver up. */
  async update(system: System, options: UpdateOptions = {}): Promise<void> {
    checkKeys("The options object of an update", options, ["keepPreconditioner"], "invalidOption");
    const keep = flag("keepPreconditioner", options.keepPreconditioner ?? false);
    return this.enqueue(undefined, async () => {
      this.started = performance.now();
      const prepared = await prepare(system, this.options.method.name === "auto");
      const pattern = this.reused ? patternOf(prepared) : "";
      if (pattern !== (this.pattern ??= pattern))
        throw invalidInput(
          "update needs the same pattern and the same fixed unknowns as before. Create a new solver instead.",
        );
      if (keep && this.session?.isSetUp && prepared.form !== "operator") return this.keepFor(prepared);
      if (prepared.form === "elements" && !this.symmetric) prepared.problem.symmetric = false;
      if (this.choices.length === 0 || prepared.problem.symmetric !== this.symmetric) await this.choose(prepared);
      await this.setUp(prepared);
    });
  }

  dispose(): void {
    this.disposed = true;
    this.prepared = undefined;
    this.session?.team.stop(disposedError("solver"));
    // A running call still uses the memory, and frees it as it unwinds.
    if (this.pending === 0) this.endSession();
  }

  [DISPOSE](): void {
    this.dispose();
  }

  private async setUp(prepared: Prepared): Promise<void> {
    const transient = this.reused && prepared.form === "elements";
    this.prepared = prepared;
    try {
      await this.persist(async (session) => {
        // The caller may reuse the element arrays, so a method that can stall has to show it now.
        if (!transient || this.choices[0].patience === undefined) return;
        await session.solve(
          withoutKernel(noise(prepared.problem.size), prepared.conditions),
          undefined,
          TRIAL_TOLERANCE,
        );
      }, true);
    } finally {
      if (transient) this.prepared = undefined;
    }
  }

  private async keepFor(prepared: Prepared): Promise<void> {
    this.prepared = prepared.form === "elements" ? undefined : prepared;
    await this.session!.setUp(prepared, this.started, true).catch((error: unknown) => {
      if (!markAsymmetry(prepared, error)) throw error;
      return this.session!.setUp(prepared, this.started, true);
    });
  }

  private async choose(prepared: Prepared): Promise<void> {
    this.choices = await chooseMethods(prepared, this.options);
    this.symmetric = prepared.problem.symmetric;
    this.endSession();
  }

  /** Runs `work` on the present method, which is first set up anew if it is `stale`; and on further ones if need be. */
  private async persist<Result>(work: (session: Session) => Promise<Result>, stale = false): Promise<Result> {
    for (; ; stale = true) {
      const { prepared } = this;
      try {
        this.session ??= await Session.start(this.choices[0], this.options, () => this.checkAbort());
        if (stale) await this.session.setUp(prepared!, this.started);
        return await work(this.session);
      } catch (error) {
        if (!prepared || this.disposed || !(error instanceof SolverError)) throw error;
        if (markAsymmetry(prepared, error)) await this.choose(prepared);
        else {
          const rest = choicesAfter(this.choices, error);
          if (rest.length === 0) throw error;
          this.choices = rest;
          this.endSession();
        }
      }
    }
  }

  private endSession(): void {
    this.session?.team.stop(disposedError("solver"));
    this.session?.release();
    this.session = undefined;
  }

  private enqueue<Result>(signal: AbortSignal | undefined, call: () => Promise<Result>): Promise<Result> {
    const onAbort = (): void => this.session?.team.interrupt(this.abortError()!);
    this.pending++;
    const result = this.queue.then(async () => {
      const signals = (this.signals = [this.options.signal, signal].filter((given) => given !== undefined));
      for (const given of signals) given.addEventListener("abort", onAbort);
      try {
        this.checkAbort();
        return await call();
      } finally {
        for (const given of signals) given.removeEventListener("abort", onAbort);
        if (--this.pending === 0 && this.disposed) this.endSession();
      }
    });
    this.queue = result.catch(() => undefined);
    return result;
  }

  private abortError(): SolverError | undefined {
    const signal = this.signals.find(({ aborted }) => aborted);
    return signal && new SolverError("aborted", "The caller aborted the solve.", { cause: signal.reason });
  }

  private checkAbort(): void {
    const error = this.disposed ? disposedError("solver") : this.abortError();
    if (error) throw error;
  }
}

/** Elements are taken to be symmetric until their assembly says otherwise. Returns whether it just has. */
function markAsymmetry(prepared: Prepared, error: unknown): boolean {
  if (!(error instanceof SolverError && error.code === "notSymmetric" && prepared.problem.symmetric)) return false;
  prepared.problem.symmetric = false;
  prepared.asymmetry = error.message;
  return true;
}
