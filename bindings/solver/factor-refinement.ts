import { singularError } from "../distributed/pivots.js";
import { SolverError } from "../errors.js";
import { type Conditions, withoutFixed } from "../input/conditions.js";
import { Kernel } from "../input/kernel.js";
import { pick, place } from "../linear/lists.js";
import { largestAt } from "../linear/vectors.js";
import type { Factored } from "../preconditioners/direct/factored.js";
import type { Doubles } from "../wasm/block.js";
import { ConvergenceTest, MEASURE_COUNT, type Measures, measuresOf, requireBalance, unitOf } from "./convergence.js";

const TOLERANCE = 1e-11;

/** Solves with a factor, and refines under the driver's convergence test. It works on one thread, and never waits. */
export class FactorRefinement {
  /** The size of each equation of Aᵀ. */
  private transposedScales: Doubles | undefined;

  constructor(
    private readonly factored: Factored,
    private readonly conditions: Conditions,
  ) {}

  solve(loads: Float64Array[], transpose: boolean): Float64Array[] {
    const { assembled, factor } = this.factored;
    const { arena, unknowns } = assembled;
    const size = unknowns.length;
    const scales = transpose && !assembled.symmetric ? this.scalesOfTranspose() : assembled.scales;
    const { kernel, leftKernel = new Kernel() } = this.conditions;
    const [freeKernel, loadKernel] = transpose ? [leftKernel, kernel] : [kernel, leftKernel];
    return arena.scoped((scratch) => {
      const { kernels } = scratch;
      const [all, solutions] = [0, 1].map(() => scratch.doubles(loads.length * size));
      const [residual, figures] = [scratch.doubles(size), scratch.doubles(MEASURE_COUNT)];
      const measure = (r: Doubles, x: Doubles, b: Doubles): Measures => {
        kernels.measureResidual(size, r, x, b, scales, 0, figures);
        return measuresOf(figures.view);
      };
      const jobs = loads.map((given, j) => {
        const [b, x] = [all.part(j * size, size), solutions.part(j * size, size)];
        pick(withoutFixed(given, this.conditions.status), unknowns, b.view);
        const unit = unitOf(kernels.largestMagnitude(size, b));
        kernels.scale(size, 1 / unit, b, b);
        const load = measure(b, x, b);
        this.balance(loadKernel, given, unit, b, load);
        return { b, x, unit, load };
      });
      if (transpose) factor.solve(solutions.set(all), true);
      else factor.solveMany(solutions.set(all), loads.length);

      return jobs.map(({ b, x, unit, load }) => {
        const test = new ConvergenceTest({ tolerance: TOLERANCE, exact: true, symmetric: assembled.symmetric }, load);
        while (load.plain > 0) {
          assembled.multiply(this.project(freeKernel, x), residual, transpose);
          kernels.combine(size, 1, b, -1, residual, residual);
          for (const i of assembled.anchors) residual.view[i] += (scales.view[i] / 2) * x.view[i];
          const measures = measure(residual, x, b);
          const verdict = test.verdict(measures);
          if (verdict === "singular") throw singularError(unknowns[largestAt(x.view)]);
          if (verdict === "stagnated") {
            const left = (measures.plain / load.plain).toPrecision(2);
            throw new SolverError(
              "notConverged",
              `The factor leaves a residual of ${left}: the matrix is nearly singular.`,
            );
          }
          if (verdict) break;
          factor.solve(this.project(loadKernel, residual), transpose);
          kernels.addScaled(size, 1, residual, x);
        }
        kernels.scale(size, unit, x, x);
        return this.expand(x);
      });
    });
  }

  private scalesOfTranspose(): Doubles {
    const { arena, matrix } = this.factored.assembled;
    return (this.transposedScales ??= arena.scoped((scratch) =>
      matrix.transpose(scratch).equationScales(arena, false),
    ));
  }

  private balance(kernel: Kernel, given: Float64Array, unit: number, b: Doubles, load: Measures): void {
    const { status } = this.conditions;
    if (kernel.dimension === 0) return;
    const works = kernel.products(given).map((work) => work / unit);
    const masses = kernel.products(withoutFixed(this.expand(this.factored.assembled.scales), status).map(Math.abs), 2);
    requireBalance(kernel, works, masses, load, TOLERANCE);
    this.project(kernel, b);
  }

  /** Removes a vector's part in the kernel, in place. */
  private project(kernel: Kernel, vector: Doubles): Doubles {
    if (kernel.dimension > 0) pick(kernel.subtract(this.expand(vector)), this.factored.assembled.unknowns, vector.view);
    return vector;
  }

  private expand(vector: Doubles): Float64Array {
    const whole = new Float64Array(this.conditions.status.length);
    place(vector.view, this.factored.assembled.unknowns, whole);
    return whole;
  }
}
