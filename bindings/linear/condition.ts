// Estimates of ‖A⁻¹‖ from a few solves.
import { largestAt, norm, noise } from "./vectors.js";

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

  /** Rounding leaves the least eigenvalue of a singular matrix at about 1e-16. */
  get singular(): boolean {
    return !(this.growth < 1e15);
  }

  take(solution: Float64Array): void {
    const { columnScales } = this;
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
