import type { SolveResult, Stop } from "../errors.js";
import type { Doubles } from "../wasm/block.js";
import type { VectorSpace } from "./space.js";

/** Y ← AX for a multivector: an even number of vectors, stored row after row with `width` entries in each. */
export type ManyOperator = (x: Doubles, y: Doubles, width: number) => Promise<void>;

/** y ← Ax. */
export interface Operator {
  (x: Doubles, y: Doubles): Promise<void>;
  /** Where that is faster than one vector after the other. */
  many?: ManyOperator;
}

export interface Operators {
  operator: Operator;
  preconditioner: Operator;
}

/** All that a Krylov method knows of a system. */
export interface KrylovSystem extends Operators {
  space: VectorSpace;
  transposed?: Operators;
}

/** ‖r‖₂; √(rᵀMr), or ‖Mr‖₂ for GMRES; or an estimate of the error's √(eᵀAe). */
export type Norm = "residual" | "preconditioned" | "energy";

export interface Goal {
  /** The iteration ends when its norm is at most this. Every norm is scaled to start at ‖r‖₂. */
  target: number;
  maxIterations: number;
  /** What another method would cost, in iterations of this one. It gives up once more than that are predicted to remain. */
  budget?: number;
  /** Where `budget` is only an estimate: counts that cost, which is itself costly. All ranks call it at the same time. */
  countBudget?: () => Promise<number>;
  onIteration?: (norm: number) => void;
}

export interface Outcome {
  stop: Stop;
  /** Before the first iteration, and after each. */
  norms: number[];
  eigenvalues: SolveResult["eigenvalues"];
}

/** A rate says little before this many iterations and this fraction of the budget. With a second opinion, it is heard sooner. */
const SHORTEST_TRIAL = { alone: { iterations: 24, fraction: 1 / 4 }, seconded: { iterations: 12, fraction: 1 / 10 } };

/** The state that all methods share: the right-hand side, which they may spoil, the iterate, and the stopping test. */
export class Iteration implements Outcome {
  readonly norms: number[];
  eigenvalues: Outcome["eigenvalues"] = null;
  stop: Stop = "converged";
  running = true;
  /** A method that can estimate the condition number as it goes, from below, sets this. */
  conditionSoFar: (() => number) | undefined;
  private budget: number | undefined;
  /** An estimated budget is `doubted` from when it would end the iteration until it has been counted. */
  private standing: "estimated" | "doubted" | "counted";

  constructor(
    readonly r: Doubles,
    readonly x: Doubles,
    initialNorm: number,
    private readonly goal: Goal,
    /** Hands out zero vectors that last as long as the iteration. */
    readonly vector: () => Doubles,
  ) {
    this.norms = [initialNorm];
    this.budget = goal.budget;
    this.standing = goal.countBudget ? "estimated" : "counted";
    this.test();
  }

  /** Records an iteration. */
  record(norm: number): void {
    this.norms.push(norm);
    this.goal.onIteration?.(norm);
    this.test();
  }

  /** Records an iteration in another norm, given as a fraction of its first value. */
  recordRelative(fraction: number): void {
    this.record(fraction * this.norms[0]);
  }

  /** Call between iterations. */
  async settleDoubt(): Promise<void> {
    if (this.standing !== "doubted") return;
    this.budget = await this.goal.countBudget!();
    this.standing = "counted";
  }

  end(stop: Stop): void {
    this.stop = stop;
    this.running = false;
  }

  private test(): void {
    const { norms, budget } = this;
    const { target, maxIterations } = this.goal;
    const iterations = norms.length - 1;
    if (norms[iterations] <= target) this.end("converged");
    else if (!Number.isFinite(norms[iterations])) this.end("breakdown");
    else if (iterations >= maxIterations) this.end(iterations > (budget ?? Infinity) ? "stagnated" : "maxIterations");
    else if (budget !== undefined && this.isHopeless(iterations, budget)) {
      if (this.standing === "counted") this.end("stagnated");
      else this.standing = "doubted";
    }
  }

  private isHopeless(iterations: number, budget: number): boolean {
    const { norms, conditionSoFar } = this;
    const trial = SHORTEST_TRIAL[conditionSoFar ? "seconded" : "alone"];
    if (iterations < Math.max(trial.iterations, trial.fraction * budget)) return false;
    const needed = Math.log(norms[iterations] / this.goal.target);
    const gain = Math.log(norms[iterations >> 1] / norms[iterations]) / (iterations - (iterations >> 1));
    if (!conditionSoFar) return needed > gain * (budget - iterations);
    // The residual of CG stalls while it finds the small eigenvalues, and then falls at the rate that those set.
    return needed > gain * budget && (needed * Math.sqrt(conditionSoFar())) / 2 > budget;
  }
}
