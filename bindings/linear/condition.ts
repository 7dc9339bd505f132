// Estimates of ‖A⁻¹‖ from a few solves.
import { largestAt, noise, norm } from "./vectors.js";

/**
 * Inverse iteration on the equilibrated matrix R A C, whose entries are at most about 1. Solve for `load` with A and
 * `take` the solution, until `done`.
 */
export class InverseIteration {
  load: Float64Array;
  /** About the condition number of the equilibrated matrix. */
  growth = 1;
  /** Where the softest motion is largest. */
  unknown = 0;
  /** That motion, in the units of A. */
  motion: Float64Array = new Float64Array();
  private steps = 0;

  /** Unknowns with a scale of zero take no part. */
  constructor(
    private readonly rowScales: Float64Array,
    private readonly columnScales = rowScales,
  ) {
    this.load = noise(rowScales.length);
    this.normalize();
  }

  get done(): boolean {
    return this.steps >= 2 || !(this.growth > 0 && this.growth < Infinity);
  }

  take(solution: Float64Array): void {
    const { columnScales } = this;
    this.motion = solution.slice();
    for (let i = 0; i < solution.length; i++) solution[i] = columnScales[i] && solution[i] / columnScales[i];
    this.load = solution;
    this.unknown = largestAt(solution);
    this.growth = this.normalize();
    this.steps++;
  }

  private normalize(): number {
    const { load, rowScales } = this;
    const length = norm(load);
    for (let i = 0; i < load.length; i++) load[i] = rowScales[i] && load[i] / (length * rowScales[i]);
    return length;
  }
}

/**
 * About the spectral radius of |A⁻¹||A|, which is the least condition number over all scalings of the rows and columns
 * (Bauer, Numer. Math. 5, 1963). A power method finds it from the `softest` motion. `magnitudes` gives |A|x.
 */
export function unitFreeCondition(
  softest: Float64Array,
  solve: (b: Float64Array, transpose: boolean) => Float64Array,
  magnitudes: (x: Float64Array) => Float64Array,
): number {
  let [x, radius] = [softest, 0];
  for (let step = 0; step < 3; step++) {
    const forces = magnitudes(x.map(Math.abs));
    // With these signs the forces add up to the largest motion.
    const weights = solve(x.map(Math.sign), true);
    const image = solve(
      forces.map((force, i) => (weights[i] < 0 ? -force : force)),
      false,
    );
    radius = norm(image) / norm(x);
    x = image.map((entry) => entry / radius);
  }
  return radius;
}

/** A lower bound on ‖A⁻¹‖₁ that is nearly always within a factor of 3 (Higham, ACM Trans. Math. Softw. 14, 1988). */
export function inverseOneNorm(size: number, solve: (b: Float64Array, transpose: boolean) => Float64Array): number {
  const oneNorm = (x: Float64Array): number => x.reduce((sum, entry) => sum + Math.abs(entry), 0);
  let b = new Float64Array(size).fill(1 / size);
  let estimate = 0;
  for (let round = 0; round < 5; round++) {
    const x = solve(b, false);
    if (!(oneNorm(x) > estimate)) break;
    estimate = oneNorm(x);
    const signs = x.map((entry) => (entry < 0 ? -1 : 1));
    b = new Float64Array(size);
    b[largestAt(solve(signs, true))] = 1;
  }
  // This load catches the matrices that mislead the search.
  const alternating = b.map((_, i) => (i % 2 ? -1 : 1) * (1 + i / size));
  return Math.max(estimate, oneNorm(solve(alternating, false)) / oneNorm(alternating) || 0);
}
