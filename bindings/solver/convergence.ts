// The test of every answer. A method only proposes corrections; the true residual decides when to stop.
//
// The tolerance is on ‖b − Ax‖/‖b‖, which changes with the units of the unknowns. So that norm can call for more work, but
// success and failure are decided in ‖r‖ₛ = √(Σ rᵢ²/|aᵢᵢ|), which does not.
import { SolverError, type Stop } from "../errors.js";
import type { Kernel } from "../input/kernel.js";
import { largestAt } from "../linear/vectors.js";

export const DEFAULT_TOLERANCE = 1e-8;
const MOST_ROUNDS = 10;
/** The scaled residual must come within this factor of the tolerance. */
const SCALED_SLACK = 10;
/** The load that one Jacobi step leaves counts so many times, so that only rows with hardly any coupling are discounted. */
const COUPLED_WEIGHT = 3;
/** A residual this small against the forces within the matrix is rounding noise. */
const ROUNDING = 2e-14;
/** The backward error that a factorization is refined to. */
const BACKWARD_ERROR = 4e-15;
/** If rounding alone leaves this much of the load, the matrix is singular to working precision. */
const HOPELESS = 1e-3;
/** Where equations in large units hide the others from an iteration, a round must go this far to reach those. */
const DEEP_REDUCTION = 1e-4;

/** Norms of a residual r for a solution x. An equation is settled once its own load or rounding dwarfs its residual. */
export interface Measures {
  plain: number;
  /** ‖r‖ and ‖r‖ₛ over the equations that are not settled. */
  unsettled: number;
  scaled: number;
  /** ‖·‖ₛ of the forces between different unknowns. */
  coupling: number;
  /** ‖r/aᵢᵢ‖ and ‖x‖, and the largest entry of each. */
  rowScaled: number;
  solution: number;
  largestRowScaled: number;
  largestSolution: number;
}

/** The kernel `measureResidual` gives so many figures, of which the first are sums and the last two maxima. */
export const MEASURE_COUNT = 8;

/** From those figures for any number of ranges. */
export function measuresOf(figures: Float64Array): Measures {
  const total = (j: number): number => {
    let sum = 0;
    for (let k = j; k < figures.length; k += MEASURE_COUNT)
      sum = j < MEASURE_COUNT - 2 ? sum + figures[k] : Math.max(sum, figures[k]);
    return sum;
  };
  return {
    plain: Math.sqrt(total(0)),
    unsettled: Math.sqrt(total(1)),
    scaled: Math.sqrt(total(2)),
    coupling: Math.sqrt(total(3)),
    rowScaled: Math.sqrt(total(4)),
    solution: Math.sqrt(total(5)),
    largestRowScaled: total(6),
    largestSolution: total(7),
  };
}

/** A power of two near the largest load. In that unit no square overflows. */
export function unitOf(largest: number): number {
  return largest > 0 ? 2 ** Math.max(-1022, Math.floor(Math.log2(largest))) : 1;
}

export interface Standard {
  tolerance: number;
  /** The corrections come from a factorization, so a backward error at rounding level is within reach too. */
  exact: boolean;
  symmetric: boolean;
}

export type Verdict = Stop | "singular";

/** Decides from each round's residual whether another round is worth its while. */
export class ConvergenceTest {
  /** What the next round must multiply the unsettled residual by. */
  reduction = 1;
  /** The load in ‖·‖ₛ, without what penalty rows put into it. */
  readonly reference: number;
  private previous = { excess: Infinity, unsettled: Infinity };
  private rounds = 0;

  /**
   * `coupledLoad` is ‖·‖ₛ of what one Jacobi step leaves of the load. A penalty row balances its huge load by itself, so
   * this is the load that is left once such rows are eliminated. Where nothing is coupled, the whole load counts.
   */
  constructor(
    private readonly standard: Standard,
    private readonly load: Measures,
    coupledLoad = Infinity,
  ) {
    this.reference = Math.min(load.scaled, COUPLED_WEIGHT * coupledLoad || Infinity);
  }

  /** The fraction of its own load within which an equation is settled. */
  get allowance(): number {
    return this.standard.exact ? 0 : this.standard.tolerance / 4;
  }

  /** How much the solution magnifies the load, which is a lower bound on the condition number. */
  amplification({ coupling }: Measures): number {
    return coupling / Math.max(this.reference, Number.EPSILON * this.load.scaled);
  }

  /** Nothing comes back while there is more to gain. */
  verdict(residual: Measures): Verdict | undefined {
    const stop = this.decide(residual);
    // A factorization has had its condition checked, and may be believed where it meets the tolerance.
    const doubtful = stop === "roundingLimit" || (stop === "converged" && !this.standard.exact);
    return doubtful && (this.amplification(residual) * Number.EPSILON) / 2 > HOPELESS ? "singular" : stop;
  }

  private decide(residual: Measures): Stop | undefined {
    const { load, previous, reference } = this;
    const { tolerance, exact, symmetric } = this.standard;
    const plain = residual.plain / (tolerance * load.plain);
    const scaled = residual.scaled && residual.scaled / (SCALED_SLACK * tolerance * reference);
    // Without symmetry, each equation may have been multiplied by a factor of its own.
    const byRows = symmetric ? 0 : residual.rowScaled / (SCALED_SLACK * tolerance * load.rowScaled) || 0;
    const backward = exact ? residual.largestRowScaled / (residual.largestSolution + load.largestRowScaled) : 0;
    const excess = Math.max(plain, scaled, byRows, backward / BACKWARD_ERROR);
    if (excess <= 1) return "converged";

    const atRounding =
      residual.scaled <= ROUNDING * (residual.coupling + reference) ||
      (exact && residual.rowScaled <= ROUNDING * (residual.solution + load.rowScaled));
    const gained = excess < previous.excess / 2;
    const hidden = !exact && scaled > 1 && !atRounding && residual.unsettled < previous.unsettled / 2;
    this.previous = { excess, unsettled: residual.unsettled };
    this.reduction = Math.max(Math.min(0.5 / excess, gained ? 1 : DEEP_REDUCTION), 1e-15);
    if ((gained || hidden) && ++this.rounds <= MOST_ROUNDS) return undefined;
    if (!(scaled <= 1 || atRounding)) return "stagnated";
    return plain <= 1 ? "converged" : "roundingLimit";
  }
}

export function unbalancedError(unknown?: number): SolverError {
  const part = unknown === undefined ? "a part that" : `the part with unknown ${unknown}, which`;
  const message = `The system is singular, and the load is not in balance: it moves ${part} is not held.`;
  return new SolverError("singular", message, { unknown });
}

/**
 * Throws if the load does more work on a free motion than the tolerance allows, in any units. `works` are the products
 * of the load with the kernel's vectors, and `masses` those of the equations' sizes with their squares.
 */
export function requireBalance(
  kernel: Kernel,
  works: Float64Array,
  masses: Float64Array,
  load: Measures,
  tolerance: number,
): void {
  const allowed = (mass: number): number =>
    mass > 0 ? Math.max(tolerance / 2, ROUNDING) * Math.sqrt(mass) * load.scaled : ROUNDING * load.plain;
  const worst = works.findIndex((work, j) => Math.abs(work) > allowed(masses[j]));
  const vector = kernel.vectors[worst];
  if (vector) throw unbalancedError(vector.unknowns[largestAt(vector.values)]);
}
