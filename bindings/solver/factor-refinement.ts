import { singularError } from "../distributed/pivots.js";
import { SolverError, type Stop } from "../errors.js";
import { type Conditions, withoutFixed } from "../input/conditions.js";
import { Kernel } from "../input/kernel.js";
import type { Factor } from "../linear/factor.js";
import { pick, place } from "../linear/lists.js";
import { largestAt, norm } from "../linear/vectors.js";
import type { Factored } from "../preconditioners/direct/factored.js";
import type { Arena } from "../wasm/arena.js";
import type { Doubles } from "../wasm/block.js";
import {
  ConvergenceTest,
  MEASURE_COUNT,
  type Measures,
  measuresOf,
  requireBalance,
  unbalancedError,
  unitOf,
  type Verdict,
} from "./convergence.js";

export interface Refined {
  x: Float64Array;
  stop: Stop;
  /** ‖b − Ax‖/‖b‖. */
  residual: number;
}

/** One load and its solution, in a `unit` in which the largest load is about 1. */
interface Job {
  b: Doubles;
  x: Doubles;
  unit: number;
  load: Measures;
  /** The norm of what was taken from the load, because no solution can meet it. */
  imbalance: number;
}

const NO_KERNEL = new Kernel();

/** Solves with a factor, and refines under the driver's convergence test. It works on one thread, and never waits. */
export class FactorRefinement {
  /** The size of each equation of Aᵀ, for the present factor. */
  private transposed: { factor: Factor; scales: Doubles } | undefined;
  /** Those of a single solve are kept, since allocation would be much of a small one. */
  private readonly vectors: Record<"b" | "x" | "residual" | "figures", Doubles>;

  /** It serves every factor of the same unknowns, under the `conditions` that go with it. */
  constructor(
    arena: Arena,
    private readonly factored: Factored,
    public conditions: Conditions,
    private readonly tolerance: number,
  ) {
    const [b, x, residual] = [0, 1, 2].map(() => arena.doubles(factored.assembled.unknowns.length));
    this.vectors = { b, x, residual, figures: arena.doubles(MEASURE_COUNT) };
  }

  /** Only a single load may be for Aᵀ. */
  solve(loads: Float64Array[], transpose: boolean): Refined[] {
    const { assembled, factor } = this.factored;
    if (loads.length === 1) {
      const job = this.begin(loads[0], this.vectors.b, this.vectors.x.fill(0), transpose);
      factor.solve(job.x.set(job.b), transpose);
      return [this.refine(job, transpose)];
    }
    const size = assembled.unknowns.length;
    return assembled.arena.scoped((scratch) => {
      const [all, solutions] = [0, 1].map(() => scratch.doubles(loads.length * size));
      const jobs = loads.map((given, j) =>
        this.begin(given, all.part(j * size, size), solutions.part(j * size, size), false),
      );
      factor.solveMany(solutions.set(all), loads.length);
      return jobs.map((job) => this.refine(job, false));
    });
  }

  /** `x` must be zero. */
  private begin(given: Float64Array, b: Doubles, x: Doubles, transpose: boolean): Job {
    const { arena, unknowns } = this.factored.assembled;
    pick(withoutFixed(given, this.conditions.status), unknowns, b.view);
    const unit = unitOf(arena.kernels.largestMagnitude(b.length, b));
    arena.kernels.scale(b.length, 1 / unit, b, b);
    const load = this.measure(b, x, b, transpose);
    return { b, x, unit, load, imbalance: this.balance(this.kernelOf(!transpose), given, unit, b, load) };
  }

  private refine({ b, x, unit, load, imbalance }: Job, transpose: boolean): Refined {
    const { tolerance, conditions } = this;
    const { assembled, factor } = this.factored;
    const { arena, unknowns, anchors, symmetric } = assembled;
    const { kernels } = arena;
    const r = this.vectors.residual;
    const test = new ConvergenceTest({ tolerance, exact: true, symmetric }, load);
    let residual = 0;
    let verdict: Verdict | undefined = load.plain > 0 ? undefined : "converged";
    while (!verdict) {
      assembled.multiply(this.project(this.kernelOf(transpose), x), r, transpose);
      kernels.combine(r.length, 1, b, -1, r, r);
      for (const i of anchors) r.view[i] += (assembled.scales.view[i] / 2) * x.view[i];
      const measures = this.measure(r, x, b, transpose);
      residual = Math.hypot(measures.plain, imbalance) / load.plain;
      if ((verdict = test.verdict(measures))) break;
      factor.solve(this.project(this.kernelOf(!transpose), r), transpose);
      kernels.addScaled(r.length, 1, r, x);
    }
    if (verdict === "singular") throw singularError(unknowns[largestAt(x.view)]);
    if (verdict === "stagnated") {
      // The anchored system was solved, so what is left is a force on the anchors.
      if (!conditions.leftKernel) throw unbalancedError();
      const message = `The factor leaves a residual of ${residual.toPrecision(2)}: the matrix is nearly singular.`;
      throw new SolverError("notConverged", message);
    }
    kernels.scale(x.length, conditions.sign * unit, x, x);
    return { x: this.expand(x), stop: residual > tolerance ? "roundingLimit" : verdict, residual };
  }

  private kernelOf(transpose: boolean): Kernel {
    return transpose ? (this.conditions.leftKernel ?? NO_KERNEL) : this.conditions.kernel;
  }

  private measure(r: Doubles, x: Doubles, b: Doubles, transpose: boolean): Measures {
    const { arena, symmetric, scales } = this.factored.assembled;
    const { figures } = this.vectors;
    arena.kernels.measureResidual(
      r.length,
      r,
      x,
      b,
      transpose && !symmetric ? this.scalesOfTranspose() : scales,
      0,
      figures,
    );
    return measuresOf(figures.view);
  }

  private scalesOfTranspose(): Doubles {
    const { assembled, factor } = this.factored;
    const { arena, matrix } = assembled;
    if (this.transposed?.factor !== factor)
      this.transposed = {
        factor,
        scales: arena.scoped((scratch) => matrix.transpose(scratch).equationScales(arena, false)),
      };
    return this.transposed.scales;
  }

  /** Removes the part of the load that no solution can meet, and returns its norm. A large one is an error. */
  private balance(kernel: Kernel, given: Float64Array, unit: number, b: Doubles, load: Measures): number {
    const { status } = this.conditions;
    if (kernel.dimension === 0) return 0;
    const works = kernel.products(given).map((work) => work / unit);
    const masses = kernel.products(withoutFixed(this.expand(this.factored.assembled.scales), status).map(Math.abs), 2);
    requireBalance(kernel, works, masses, load, this.tolerance);
    this.project(kernel, b);
    return norm(works);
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
