// The judge of every answer. A method only proposes corrections; the true residual decides when to stop.
import { singularError } from "../distributed/pivots.js";
import { ANCHORED, FIXED } from "../input/problem.js";
import { SolverError, type Stop } from "../errors.js";
import { dot, largestAt, norm } from "../linear/vectors.js";
import type { Conditions, Lift } from "../input/prepare.js";

const MOST_ROUNDS = 10;
/** The scaled residual must come within this factor of the tolerance. It is what exposes penalty rows. */
const SCALED_SLACK = 10;
/** A residual this small against the size of the equations times x is rounding noise. */
const ROUNDING = 2e-14;
const NOISE = 4 * Number.EPSILON;
/** The backward error that a factorization is refined to. */
const BACKWARD_ERROR = 4e-15;
/** If rounding alone leaves this much of the load, the matrix is singular to working precision. */
const HOPELESS = 1e-3;

/** Removes the part of x in the kernel, in place. */
export function withoutKernel(x: Float64Array, { kernel }: Conditions): Float64Array {
  for (const vector of kernel) {
    const share = dot(vector, x);
    for (let i = 0; i < x.length; i++) x[i] -= share * vector[i];
  }
  return x;
}

/** The 2-norm of a vector; and the 2-norm and the largest entry once each is divided by its equation's size. */
export function measureNorms(vector: Float64Array, scales: Float64Array): Norms & { largest: number } {
  let [plain, scaled, largest] = [0, 0, 0];
  for (let i = 0; i < vector.length; i++) {
    const square = scales[i] === 0 ? 0 : (vector[i] / scales[i]) ** 2;
    plain += vector[i] * vector[i];
    scaled += square;
    if (square > largest) largest = square;
  }
  return { plain: Math.sqrt(plain), scaled: Math.sqrt(scaled), largest: Math.sqrt(largest) };
}

/** z ← αx + βy. */
function combine(alpha: number, x: Float64Array, beta: number, y: Float64Array, z: Float64Array): Float64Array {
  for (let i = 0; i < z.length; i++) z[i] = alpha * x[i] + beta * y[i];
  return z;
}

function clearFixed(vector: Float64Array, status: Uint8Array): Float64Array {
  for (let i = status.indexOf(FIXED); i >= 0; i = status.indexOf(FIXED, i + 1)) vector[i] = 0;
  return vector;
}

/** The rounding noise of penalty rows would hide all other rows from an iteration. */
export function clearNoise(residual: Float64Array, x: Float64Array, scales: Float64Array): Float64Array {
  for (let i = 0; i < x.length; i++) if (Math.abs(residual[i]) < Math.abs(NOISE * scales[i] * x[i])) residual[i] = 0;
  return residual;
}

export interface Standard {
  tolerance: number;
  /** The corrections come from a factorization, so a backward error at rounding level is within reach too. */
  exact: boolean;
}

interface Norms {
  plain: number;
  scaled: number;
}

/** Decides from the norms of each round's residual whether another round is worth its while. */
export class Judge {
  /** By how much the residual has yet to fall. */
  private excess = Infinity;
  private rounds = 0;

  constructor(
    private readonly tolerance: number,
    private readonly load: Norms,
  ) {}

  /** What the next round must multiply the residual by. */
  get reduction(): number {
    return Math.max(0.5 / this.excess, 1e-15);
  }

  /** `backward` is the backward error over the one that is wanted. Nothing comes back while there is more to gain. */
  verdict({ plain, scaled }: Norms, solutionNorm: () => number, backward = 0): Stop | "singular" | undefined {
    const { load, excess: before } = this;
    const shortfall = Math.max(plain / load.plain, scaled / load.scaled / SCALED_SLACK) / this.tolerance;
    const excess = (this.excess = Math.max(shortfall, backward));
    if (excess <= 1) return "converged";
    if (excess < before / 2 && ++this.rounds <= MOST_ROUNDS) return undefined;
    if (shortfall <= 1) return "converged";
    if (!(scaled <= ROUNDING * (solutionNorm() + load.scaled))) return "stagnated";
    return scaled > HOPELESS * load.scaled ? "singular" : "roundingLimit";
  }
}

/** Iterative refinement of one solve, in units in which the largest load is about 1. */
export class Refinement {
  /** Pass `x` through the matrix and to `measure`; then solve for `residual` down to `target`, and `correct`. */
  residual: Float64Array;
  target: number;
  relativeResidual: number;
  stop: Stop | undefined;
  private current: Float64Array | undefined;
  private readonly lift: Lift | undefined;
  private readonly load: Float64Array;
  /** Of the solution. */
  private readonly unit: number;
  private readonly loadNorms: ReturnType<typeof measureNorms>;
  private readonly judge: Judge;

  constructor(
    private readonly conditions: Conditions,
    private readonly scales: Float64Array,
    private readonly standard: Standard,
    rhs: Float64Array,
    guess?: Float64Array,
  ) {
    const { status, kernel } = conditions;
    const load = (this.load = this.residual = rhs.slice());
    this.lift = conditions.liftFor?.(rhs);
    if (this.lift) combine(1, rhs, -1, this.lift.load, load);
    const largest = Math.abs(load[largestAt(clearFixed(load, status))] ?? 0);
    const unit = largest > 0 ? 2 ** Math.max(-1022, Math.floor(Math.log2(largest))) : 1;
    this.unit = conditions.sign * unit;
    this.loadNorms = measureNorms(combine(1 / unit, load, 0, load, load), scales);
    this.judge = new Judge(standard.tolerance, this.loadNorms);
    this.target = standard.tolerance * this.loadNorm;
    this.relativeResidual = largest > 0 ? 1 : 0;
    this.stop = largest > 0 ? undefined : "converged";
    if (guess && largest > 0)
      this.correct(
        clearFixed(
          guess.map((value) => value / this.unit),
          status,
        ),
      );

    const shares = kernel.map((vector) => dot(vector, load));
    if (Math.hypot(...shares) <= Math.max(this.target / 2, ROUNDING * this.loadNorm)) return;
    const unknown = largestAt(kernel[largestAt(Float64Array.from(shares))]);
    const message = `The system is singular, and the load is not in balance: it moves the part with unknown ${unknown} freely.`;
    throw new SolverError("singular", message, { unknown });
  }

  get x(): Float64Array {
    return (this.current ??= new Float64Array(this.load.length));
  }

  get loadNorm(): number {
    return this.loadNorms.plain;
  }

  /** Takes over the array. */
  correct(correction: Float64Array): void {
    const { current } = this;
    this.current = withoutKernel(current ? combine(1, current, 1, correction, current) : correction, this.conditions);
  }

  /** Takes over A·x, and sets `stop` once there is nothing more to gain. */
  measure(product: Float64Array): void {
    const { x, load, scales, loadNorms, conditions } = this;
    const { exact } = this.standard;
    const { status } = conditions;
    const residual = (this.residual = clearFixed(combine(1, load, -1, product, product), status));
    for (let i = status.indexOf(ANCHORED); i >= 0; i = status.indexOf(ANCHORED, i + 1))
      residual[i] += (scales[i] / 2) * x[i];
    const norms = measureNorms(residual, scales);
    this.relativeResidual = norms.plain / loadNorms.plain;
    const backward = exact ? norms.largest / (Math.abs(x[largestAt(x)]) + loadNorms.largest) / BACKWARD_ERROR : 0;
    const verdict = this.judge.verdict(norms, () => norm(x), backward);
    if (verdict === "singular") throw singularError(largestAt(x));
    this.stop = verdict;
    if (verdict) return;
    if (!exact) clearNoise(residual, x, scales);
    this.target = norm(withoutKernel(residual, conditions)) * this.judge.reduction;
  }

  /** In the caller's units, with the fixed values. It ends the refinement. */
  solution(): Float64Array {
    const { x, lift } = this;
    return combine(this.unit, x, lift ? 1 : 0, lift?.values ?? this.load, x);
  }
}
