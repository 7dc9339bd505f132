// The judge of every answer. A method only proposes corrections; the true residual decides when to stop.
import { singularError } from "../decomposition/pivots.js";
import { ANCHORED, FIXED } from "../decomposition/problem.js";
import { SolverError, type Stop } from "../errors.js";
import type { Conditions } from "./prepare.js";

const MOST_ROUNDS = 10;
/** The diagonally scaled residual must come within this factor of the tolerance. It is what exposes penalty rows. */
const SCALED_SLACK = 10;
/** A residual this small against the diagonal times x is rounding noise. */
const ROUNDING = 2e-14;
/** If rounding alone leaves this much of the load, the matrix is singular to working precision. */
const HOPELESS = 1e-3;

function dot(x: Float64Array, y: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i] * y[i];
  return sum;
}

function norm(x: Float64Array): number {
  return Math.sqrt(dot(x, x));
}

function largestAt(x: Float64Array): number {
  let at = 0;
  for (let i = 1; i < x.length; i++) if (Math.abs(x[i]) > Math.abs(x[at])) at = i;
  return at;
}

function removeKernel(x: Float64Array, kernel: Float64Array[]): void {
  for (const vector of kernel) {
    const share = dot(vector, x);
    for (let i = 0; i < x.length; i++) x[i] -= share * vector[i];
  }
}

/** Iterative refinement of one solve, in units in which the largest load is about 1. */
export class Refinement {
  /** Pass `x` through the matrix and to `measure`; then solve for `residual` down to `target`, and `correct`. */
  readonly x: Float64Array;
  readonly residual: Float64Array;
  readonly loadNorm: number;
  target: number;
  relativeResidual: number;
  stop: Stop | undefined;
  private readonly load: Float64Array;
  private readonly unit: number;
  private readonly scaledLoadNorm: number;
  private excess = Infinity;
  private rounds = 0;

  constructor(
    private readonly conditions: Conditions,
    private readonly diagonal: Float64Array,
    private readonly tolerance: number,
    rhs: Float64Array,
    guess?: Float64Array,
  ) {
    const { status, lift, kernel } = conditions;
    const load = (this.load = new Float64Array(rhs.length));
    for (let i = 0; i < load.length; i++) if (status[i] !== FIXED) load[i] = lift ? rhs[i] - lift.load[i] : rhs[i];
    const largest = Math.abs(load[largestAt(load)] ?? 0);
    const unit = (this.unit = largest > 0 ? 2 ** Math.floor(Math.log2(largest)) : 1);
    for (let i = 0; i < load.length; i++) load[i] /= unit;
    this.loadNorm = norm(load);
    this.scaledLoadNorm = this.scaledNorm(load);
    this.target = tolerance * this.loadNorm;
    this.relativeResidual = largest > 0 ? 1 : 0;
    this.stop = largest > 0 ? undefined : "converged";
    this.x =
      guess && largest > 0
        ? guess.map((value, i) => (status[i] === FIXED ? 0 : value / unit))
        : new Float64Array(load.length);
    removeKernel(this.x, kernel);
    this.residual = load.slice();

    const shares = kernel.map((vector) => dot(vector, load));
    if (Math.hypot(...shares) <= Math.max(this.target / 2, ROUNDING * this.loadNorm)) return;
    const unknown = largestAt(kernel[largestAt(Float64Array.from(shares))]);
    const message = `The system is singular, and the load is not in balance: it moves the part with unknown ${unknown} freely.`;
    throw new SolverError("singular", message, { unknown });
  }

  correct(correction: Float64Array): void {
    const { x } = this;
    for (let i = 0; i < x.length; i++) x[i] += correction[i];
    removeKernel(x, this.conditions.kernel);
  }

  /** Takes A·x, and sets `stop` once there is nothing more to gain. */
  measure(product: Float64Array): void {
    const { x, residual, load, tolerance, diagonal } = this;
    const { status, kernel } = this.conditions;
    for (let i = 0; i < x.length; i++) {
      residual[i] =
        status[i] === FIXED ? 0 : load[i] - product[i] + (status[i] === ANCHORED ? (diagonal[i] / 2) * x[i] : 0);
    }
    this.relativeResidual = norm(residual) / this.loadNorm;
    const scaled = this.scaledNorm(residual);
    const excess = Math.max(this.relativeResidual, scaled / this.scaledLoadNorm / SCALED_SLACK) / tolerance;
    if (excess <= 1) this.stop = "converged";
    else if (!(excess < this.excess / 2) || ++this.rounds > MOST_ROUNDS) {
      const atRounding = scaled <= ROUNDING * (norm(x) + this.scaledLoadNorm);
      if (atRounding && scaled > HOPELESS * this.scaledLoadNorm) throw singularError(largestAt(x));
      this.stop = atRounding ? "roundingLimit" : "stagnated";
    }
    this.excess = excess;
    removeKernel(residual, kernel);
    this.target = norm(residual) * Math.max(0.5 / excess, 1e-15);
  }

  /** In the caller's units, with the fixed values. */
  solution(): Float64Array {
    const { unit, conditions } = this;
    const solution = this.x.slice();
    for (let i = 0; i < solution.length; i++) solution[i] = solution[i] * unit + (conditions.lift?.values[i] ?? 0);
    return solution;
  }

  private scaledNorm(vector: Float64Array): number {
    let sum = 0;
    for (let i = 0; i < vector.length; i++) if (this.diagonal[i] !== 0) sum += (vector[i] / this.diagonal[i]) ** 2;
    return Math.sqrt(sum);
  }
}
