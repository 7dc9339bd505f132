// The one driver: rounds of a Krylov method, each followed by a test of the recomputed residual. Every rank runs it, on
// threads, on a page and under MPI alike.
import type { DistributedSystem } from "../distributed/system.js";
import type { SolveResult } from "../errors.js";
import type { Goal } from "../krylov/contract.js";
import { iterate, type KrylovSettings, stopsByResidual } from "../krylov/iterate.js";
import type { Krylov, Preconditioned, Solved } from "../preconditioners/preconditioner.js";
import type { Arena } from "../wasm/arena.js";
import type { Doubles } from "../wasm/block.js";
import { CallerVectors, type Given } from "./caller-vectors.js";
import { ConvergenceTest, MEASURE_COUNT, type Measures, measuresOf, type Verdict } from "./convergence.js";

/** What all ranks know of a solve. */
export interface Task {
  /** None where the preconditioner is a factorization of this very matrix. */
  krylov: KrylovSettings | undefined;
  tolerance: number;
  maxIterations: number;
  /** The iterations after which another method would have been cheaper. */
  budget?: number;
  /** That is only an estimate, and the root can count it. */
  isEstimate?: boolean;
  /** The load is noise, to try a method out, so it need not be in balance. */
  trial?: boolean;
}

export interface Answer extends Pick<SolveResult, "x" | "residual" | "history" | "eigenvalues" | "stages"> {
  stop: Verdict | "unbalanced";
  /** A lower bound on the condition number. */
  amplification: number;
}

/** A guess whose residual is so many times the load would only cost the solution its digits. */
const USELESS_GUESS = 1e8;
/** Beyond this, a product with a guess could overflow. */
const HUGE = 1e100;
/** A factorization that iterates measures in a norm of its own, so it goes this much further. */
const INVERSE_MARGIN = 10;

/** One solve's vectors, in units in which the largest load is about 1. */
class Refinement {
  readonly load: Doubles;
  readonly x: Doubles;
  readonly residual: Doubles;

  constructor(
    private readonly system: DistributedSystem,
    arena: Arena,
  ) {
    [this.load, this.x, this.residual] = [0, 1, 2].map(() => arena.doubles(system.space.size));
  }

  /** Goes back to x = 0. */
  restart(): this {
    this.x.fill(0);
    this.residual.set(this.load);
    return this;
  }

  /** Recomputes the residual, without the springs that hold a kernel. */
  async update(allowance: number): Promise<Measures> {
    const { system, load, x, residual } = this;
    await system.multiply(x, residual);
    system.space.combine(1, load, -1, residual);
    for (const i of system.anchors) residual.view[i] += (system.scales.view[i] / 2) * x.view[i];
    return this.measure(allowance);
  }

  /** What one Jacobi step leaves of the load. It spoils x. */
  async coupledLoad(): Promise<number> {
    const { system, load, x } = this;
    x.engine.kernels.divideEntries(x.length, load, system.scales, x);
    return (await this.update(0)).scaled;
  }

  /** Settled equations, such as penalty rows, would hide all others from an iteration. */
  clearSettled(allowance: number): void {
    const { system, load, x, residual } = this;
    x.engine.kernels.clearSettled(x.length, residual, x, load, system.scales, allowance);
  }

  async measure(allowance: number): Promise<Measures> {
    const { space, scales } = this.system;
    const { load, x, residual } = this;
    const figures = await space.measureRanges(MEASURE_COUNT, (start, length, own) => {
      const [r, values, b, sizes] = [residual, x, load, scales].map((vector) => vector.part(start));
      x.engine.kernels.measureResidual(length, r, values, b, sizes, allowance, own);
    });
    return measuresOf(figures);
  }
}

/** One round: z ← A⁻¹r as far as the goal. It spoils r. */
async function correct(
  { system, apply, applyTransposed = apply, invert, solveReduced }: Preconditioned,
  settings: KrylovSettings | undefined,
  r: Doubles,
  z: Doubles,
  goal: Goal,
): Promise<Solved> {
  if (!settings) {
    await (invert ? invert(r, z, goal.target / (await system.space.norm(r)) / INVERSE_MARGIN) : apply(r, z));
    return { stop: "converged", norms: [], eigenvalues: null };
  }
  const run: Krylov["run"] = (own, b, x, ownGoal = goal) => iterate(settings, own, b, x, ownGoal);
  if (solveReduced) return solveReduced(r, z, { goal, run });
  const { space, multiply, multiplyTransposed = multiply } = system;
  const transposed = { operator: multiplyTransposed, preconditioner: applyTransposed };
  return run({ space, operator: multiply, preconditioner: apply, transposed }, r, z);
}

/** What only the root brings to a task. */
export interface Overseer {
  /** Gets the history after each iteration. */
  onIteration?(history: number[]): void;
  countBudget?(): Promise<number>;
}

/** Solves for the sum of the loads that the ranks have `given`. */
export async function drive(
  method: Preconditioned,
  { krylov, tolerance, maxIterations, budget, isEstimate, trial }: Task,
  given?: Given,
  { onIteration, countBudget }: Overseer = {},
): Promise<Answer> {
  const { system } = method;
  const { space, symmetric } = system;
  const arena = space.arena.child();
  try {
    const caller = new CallerVectors(system, given);
    const refinement = new Refinement(system, arena);
    const { x, residual } = refinement;
    await caller.distributeLoad(refinement.load);
    const load = await refinement.restart().measure(0);
    const imbalance = await caller.balance(refinement.load, load, trial ? undefined : tolerance);
    if (load.plain === 0)
      return {
        x: await caller.solution(x),
        stop: "converged",
        residual: 0,
        history: [0],
        eigenvalues: null,
        amplification: 0,
      };

    const coupledLoad = krylov && !system.matrixFree ? await refinement.coupledLoad() : undefined;
    const test = new ConvergenceTest({ tolerance, exact: !krylov, symmetric }, load, coupledLoad);
    let [measures, target] = [load, tolerance * load.plain];
    const examine = async (): Promise<Verdict | undefined> => {
      const verdict = test.verdict(measures);
      if (verdict) return verdict;
      if (krylov) refinement.clearSettled(test.allowance);
      await caller.project("leftKernel", residual);
      target = measures.unsettled * test.reduction;
    };
    const remeasure = async (): Promise<Measures> => {
      await caller.project("kernel", x);
      return refinement.update(test.allowance);
    };

    let [stop, correction]: [Answer["stop"]?, Doubles?] = [];
    if (caller.hasGuess) await caller.distributeGuess(x);
    const guessed = caller.hasGuess && (await space.norm(x)) < HUGE && (await remeasure());
    if (guessed && guessed.plain < USELESS_GUESS * load.plain)
      [measures, correction] = [guessed, arena.doubles(space.size)];
    else refinement.restart();
    if (correction) stop = await examine();

    const history = [measures.plain / load.plain];
    const record = (norm: number): void => (history.push(norm / load.plain), onIteration?.(history));
    const count = async (): Promise<number> => {
      const counted = await countBudget?.();
      return space.ranks.scatter(() => counted!);
    };
    const limits = { budget, countBudget: isEstimate ? count : undefined };
    let first: Solved | undefined;
    while (!stop) {
      const goal = { target, maxIterations: maxIterations - (history.length - 1), ...limits, onIteration: record };
      // The first solution from zero needs no vector of its own.
      if (first) correction ??= arena.doubles(space.size);
      const solved = await correct(method, krylov, residual, correction ?? x, goal);
      if (correction) space.add(1, correction, x);
      if (!first && krylov) history[0] = solved.norms[0] / load.plain;
      first ??= solved;
      measures = await remeasure();
      stop = await examine();
      if (stop === "singular") break;
      // The caller who chooses another norm has the iteration's word for it.
      if (solved.stop === "converged" ? !stopsByResidual(krylov) : (stop ?? "stagnated") === "stagnated")
        stop = solved.stop;
      // The anchored system was solved, so what is left is a force on the anchors.
      else if (stop === "stagnated" && !caller.knowsLeftKernel) stop = "unbalanced";
    }

    return {
      x: await caller.solution(x),
      stop: stop === "converged" && imbalance > tolerance * load.plain ? "roundingLimit" : stop,
      residual: Math.hypot(measures.plain, imbalance) / load.plain,
      history,
      eigenvalues: first?.eigenvalues ?? null,
      stages: first?.stages,
      amplification: test.amplification(measures),
    };
  } finally {
    arena.dispose();
  }
}
