import { checkFinite, checkKeys } from "../checks.js";
import { abortError, SolverError, type SolveResult } from "../errors.js";
import { Pattern } from "../input/pattern.js";
import { markAsymmetry, type Prepared } from "../input/prepare.js";
import { FIXED } from "../input/problem.js";
import type { Supports } from "../input/supports.js";
import type { System } from "../input/system.js";
import { equalLists, indicesOf, joinLists } from "../linear/lists.js";
import { noise } from "../linear/vectors.js";
import { DISPOSE, disposedError } from "../owner.js";
import { Queue } from "../queue.js";
import { type Choice, choicesAfter, chooseMethods } from "./choice.js";
import {
  type CheckedOptions,
  checkLoads,
  checkSignal,
  checkUpdateOptions,
  type SolveManyOptions,
  type SolveOptions,
  type UpdateOptions,
} from "./options.js";
import type { Placement } from "./placement.js";
import { type Load, Session } from "./session.js";
import { prepareBorder, restoreResult } from "./supported-solve.js";

/** A system that is set up for solving. Calls that overlap run one after the other. */
export interface Solver extends Disposable {
  solve(rhs: ArrayLike<number>, options?: SolveOptions): Promise<SolveResult>;
  /** A result for each right-hand side. Multigrid and factorizations serve them together, in less time than one by one. */
  solveMany(loads: ArrayLike<number>[], options?: SolveManyOptions): Promise<SolveResult[]>;
  /** One application of the method, as a linear approximation of A⁻¹ on the unknowns that are not fixed. */
  precondition(rhs: ArrayLike<number>): Promise<Float64Array>;
  /** Takes new values on the same pattern or on part of it, and keeps the partition, the orderings and the symbolic work. */
  update(system: System, options?: UpdateOptions): Promise<void>;
  /** Frees the memory and ends the workers. */
  dispose(): void;
}

/** Enough to tell whether a method suits a matrix. */
const TRIAL_TOLERANCE = 1e-4;

/** The fixed unknowns, and the masters of those that are slaves. */
function structureOf({ problem, supports }: Prepared): Int32Array {
  const { slaves, masters } = supports?.elimination?.substitution ?? {};
  return joinLists([indicesOf(problem.status, FIXED), slaves ?? [], masters?.starts ?? [], masters?.items ?? []]).items;
}

/** Queues the calls, and moves on to the next choice of method when one breaks down. */
export class TeamSolver<Input = System> {
  private session: Session | undefined;
  private choices: Choice[] = [];
  /** Kept for a change of method, as long as the caller cannot have altered it. */
  private prepared: Prepared | undefined;
  private readonly pattern: Pattern | undefined;
  /** What the choice of method and the partition rest on. */
  private basis: { symmetric: boolean; sign: number; structure: Int32Array } | undefined;
  private supports: Supports | undefined;
  private started = 0;
  private readonly queue = new Queue();
  private pending = 0;
  private disposed = false;
  private signals: AbortSignal[] = [];

  /** A solver that is not `reused` serves one solve, during which the system stays as it is. */
  constructor(
    private readonly options: CheckedOptions,
    private readonly reused: boolean,
    private readonly placement: Placement<Input>,
  ) {
    this.pattern = reused ? new Pattern() : undefined;
  }

  /** The WebAssembly memory of each rank, after a set-up. */
  get rankBytes(): number[] {
    return this.session!.rankBytes;
  }

  async solve(rhs: ArrayLike<number>, options: SolveOptions = {}): Promise<SolveResult> {
    checkKeys("The options object of a solve", options, ["initialGuess", "signal"], "invalidOption");
    checkSignal(options.signal);
    // A call may wait its turn, while the caller goes on to reuse the arrays.
    const load = this.reused ? checkFinite("rhs", rhs).slice() : checkFinite("rhs", rhs);
    const guess = options.initialGuess && checkFinite("initialGuess", options.initialGuess, load.length).slice();
    return (await this.solveAll([load], guess, options.signal))[0];
  }

  async solveMany(loads: ArrayLike<number>[], options: SolveManyOptions = {}): Promise<SolveResult[]> {
    return this.solveAll(checkLoads(loads, options), undefined, options.signal);
  }

  async precondition(rhs: ArrayLike<number>): Promise<Float64Array> {
    const load = checkFinite("rhs", rhs).slice();
    return this.enqueue(undefined, async () => {
      const substitution = this.supports?.elimination?.substitution;
      const z = await this.persist((session) => session.precondition(substitution?.restrict(load) ?? load));
      return substitution?.expand(z) ?? z;
    });
  }

  /** The first call sets the solver up. */
  async update(system: Input, options: UpdateOptions = {}): Promise<void> {
    const keep = checkUpdateOptions(options);
    return this.enqueue(undefined, async () => {
      this.started = performance.now();
      const { placement, pattern, basis } = this;
      const { method, findNullSpace } = this.options;
      const prepared = await placement.prepare(system, {
        mayNegate: method.name === "auto",
        takesCells: true,
        findNullSpace,
        pattern,
      });
      const { problem, conditions, form } = prepared;
      this.supports = prepared.supports;
      const sameUnknowns =
        basis !== undefined &&
        !(await placement.anywhere(
          basis.sign !== conditions.sign || !equalLists(basis.structure, structureOf(prepared)),
        ));
      if (keep && sameUnknowns && this.session?.isSetUp && form !== "operator") return this.keepFor(prepared);
      if (form === "elements" && basis?.symmetric === false && problem.symmetric) {
        problem.symmetric = false;
        await this.reviseKernel(prepared);
      }
      if (!sameUnknowns || problem.symmetric !== basis.symmetric) await this.choose(prepared);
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

  private solveAll(loads: Float64Array[], guess?: Float64Array, signal?: AbortSignal): Promise<SolveResult[]> {
    return this.enqueue(signal, async () => {
      if (loads.length === 0) return [];
      if (this.reused) this.started = performance.now();
      const { supports } = this;
      const solve = (inner: Load[], factor = 1): Promise<SolveResult[]> =>
        this.persist((session) => session.solve(inner, factor * this.options.tolerance));
      await prepareBorder(supports, (border, factor) =>
        solve(
          border.map((rhs) => ({ rhs })),
          factor,
        ),
      );
      return solve(
        loads.map((rhs) => ({
          rhs: supports?.innerLoad(rhs) ?? rhs,
          guess,
          restore: (inner) => restoreResult(supports, inner, rhs),
        })),
      );
    });
  }

  private async setUp(prepared: Prepared): Promise<void> {
    const transient = this.reused && prepared.form === "elements";
    this.prepared = prepared;
    try {
      await this.persist(async (session) => {
        // The caller may reuse the element arrays, so a method that can stall has to show it now.
        if (transient && this.choices[0].budget !== undefined && prepared.conditions.leftKernel)
          await session.solve([{ rhs: noise(prepared.problem.size) }], TRIAL_TOLERANCE, true);
      }, true);
    } finally {
      if (transient) this.prepared = undefined;
    }
  }

  private async keepFor(prepared: Prepared): Promise<void> {
    this.prepared = prepared.form === "elements" ? undefined : prepared;
    await this.session!.setUp(prepared, this.started, true).catch(async (error: unknown) => {
      if (!markAsymmetry(prepared, error)) throw error;
      await this.reviseKernel(prepared);
      return this.session!.setUp(prepared, this.started, true);
    });
  }

  private async choose(prepared: Prepared): Promise<void> {
    const { problem, conditions } = prepared;
    this.choices = await this.placement.together(() => chooseMethods(prepared, this.options));
    const structure = this.reused ? structureOf(prepared) : new Int32Array();
    this.basis = { symmetric: problem.symmetric, sign: conditions.sign, structure };
    this.endSession();
  }

  private async reviseKernel(prepared: Prepared, complete = false): Promise<void> {
    if (complete || prepared.conditions.kernel.dimension > 0) await this.placement.reviseKernel(prepared, complete);
  }

  /** Runs `work` on the present method, which is first set up anew if it is `stale`; and on further ones if need be. */
  private async persist<Result>(work: (session: Session) => Promise<Result>, stale = false): Promise<Result> {
    for (; ; stale = true) {
      const { prepared } = this;
      try {
        this.session ??= await Session.start(this.placement, this.choices[0], this.options, () => this.checkAbort());
        if (stale) await this.session.setUp(prepared!, this.started);
        return await work(this.session);
      } catch (error) {
        if (!prepared || this.disposed || !(error instanceof SolverError)) throw error;
        const rest = choicesAfter(this.choices, error);
        const mayHaveKernel = error.code === "singular" || (error.code === "notConverged" && rest.length === 0);
        const searches = Boolean(this.options.findNullSpace) && !prepared.kernelComplete && mayHaveKernel;
        if (searches || markAsymmetry(prepared, error)) {
          await this.reviseKernel(prepared, searches);
          await this.choose(prepared);
        } else {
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
    return this.queue.run(async () => {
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
  }

  private abortError(): SolverError | undefined {
    const signal = this.signals.find(({ aborted }) => aborted);
    return signal && abortError(signal);
  }

  private checkAbort(): void {
    const error = this.disposed ? disposedError("solver") : this.abortError();
    if (error) throw error;
  }
}
