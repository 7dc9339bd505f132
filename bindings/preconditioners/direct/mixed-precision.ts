// A factor computed in single precision, and conjugate gradients to give its solutions the digits of double precision.
import type { DistributedSystem } from "../../distributed/system.js";
import type { KrylovSystem, Operator } from "../../krylov/contract.js";
import { iterate } from "../../krylov/iterate.js";
import { withScratch } from "../../krylov/many.js";
import type { Analysis, AnalysisCache } from "../../linear/analysis.js";
import type { BlockMatrix } from "../../linear/block-matrix.js";
import { InverseIteration } from "../../linear/condition.js";
import { SingleCholesky } from "../../linear/single-cholesky.js";
import { noise } from "../../linear/vectors.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";

export type FactorCost = Pick<Analysis, "operations" | "storedEntries">;

/** A solve takes as long as so many operations of a factorization, for each entry of the factor. */
const SOLVE_OPERATIONS = 30;
/** Single precision halves a factorization and adds about six solves. */
const LEAST_SOLVES = 16;
/** A smaller factorization is over before the difference shows. */
const LEAST_OPERATIONS = 1e9;
const MOST_STEPS = 20;
/** Solves for an estimate of the condition number go this far, which those of a singular matrix cannot. */
const ESTIMATE_REDUCTION = 1e-3;
/** A worse matrix is left to double precision, which can tell it from a singular one. */
const MOST_CONDITION = 1e10;

export function totalCost(costs: FactorCost[]): FactorCost {
  const sum = (key: keyof FactorCost): number => costs.reduce((total, cost) => total + cost[key], 0);
  return { operations: sum("operations"), storedEntries: sum("storedEntries") };
}

/** How many solves take as long as the factorization in double precision. */
function costInSolves({ operations, storedEntries }: FactorCost): number {
  return operations / (SOLVE_OPERATIONS * storedEntries);
}

export function repaysSingle(cost: FactorCost): boolean {
  return cost.operations > LEAST_OPERATIONS && costInSolves(cost) > LEAST_SOLVES;
}

/** The factor of a whole matrix, if single precision pays and its pivots are sound. */
export function factorInSingle(arena: Arena, lower: BlockMatrix, analyses: AnalysisCache): SingleCholesky | undefined {
  // Not even a dense matrix of this size would pay.
  if (lower.size ** 3 < 3 * LEAST_OPERATIONS) return undefined;
  return arena.scoped((scratch) => {
    const matrix = lower.expandSymmetric(scratch);
    const analysis = analyses.analyze(matrix);
    const factor = repaysSingle(analysis) ? new SingleCholesky(arena, analysis, matrix) : undefined;
    return factor?.isSound ? factor : undefined;
  });
}

/** A factor that preconditions may be off by this fraction in the energy of the softest motions. */
const MOST_ENERGY_ERROR = 0.02;

/** Whether a factor can serve as a preconditioner without any iteration. Two solves bring out its worst error. */
export function isClose(arena: Arena, lower: BlockMatrix, factor: SingleCholesky): boolean {
  return arena.scoped((scratch) => {
    const { kernels } = scratch;
    const { size } = lower;
    const [diagonal, load, x] = [lower.diagonal(scratch), scratch.doubles(noise(size)), scratch.doubles(size)];
    kernels.inverseRoots(size, diagonal, x);
    kernels.multiplyEntries(size, load, x, x);
    for (let step = 0; step < 2; step++) {
      kernels.multiplyEntries(size, diagonal, x, load);
      factor.solveMany(x.set(load), 1);
    }
    const work = kernels.dot(size, x, load);
    lower.multiply(x, load, true);
    return Math.abs(kernels.dot(size, x, load) / work - 1) < MOST_ENERGY_ERROR;
  });
}

/** It iterates on the matrix with a unit diagonal, so that units play no part. */
export class MixedPrecision {
  /** The solves that are left until a factor in double precision would have been cheaper. */
  private budget = 0;
  private readonly equilibrated: KrylovSystem;
  private readonly inverseRoots: Doubles;
  private readonly load: Doubles;

  constructor(
    { space, multiply, scales }: DistributedSystem,
    solve: Operator,
    private readonly cost: FactorCost,
  ) {
    const { arena, size } = space;
    const { kernels } = arena;
    const [roots, between] = [arena.doubles(size), arena.doubles(size)];
    kernels.inverseRoots(size, scales, (this.inverseRoots = roots));
    this.load = arena.doubles(size);
    const scaledBy =
      (scale: typeof kernels.multiplyEntries, operator: Operator): Operator =>
      async (x, y) => {
        scale(size, x, roots, between);
        await operator(between, y);
        scale(size, y, roots, y);
      };
    this.equilibrated = {
      space,
      operator: scaledBy(kernels.multiplyEntries, multiply),
      preconditioner: scaledBy(kernels.divideEntries, solve),
    };
  }

  get isSpent(): boolean {
    return this.budget <= 0;
  }

  /** About the condition number, on every rank. Nothing if the matrix needs double precision. It must come first. */
  async estimateCondition(): Promise<number | undefined> {
    const { arena, ranks, size } = this.equilibrated.space;
    const search = ranks.isRoot ? new InverseIteration(this.inverseRoots.copy()) : undefined;
    const condition = await withScratch(arena, async (scratch) => {
      const [r, z] = [scratch.doubles(size), scratch.doubles(size)];
      while (!(await ranks.scatter(() => search!.done))) {
        if (!(await this.solve(r.set(search?.load ?? []), z, ESTIMATE_REDUCTION))) return Infinity;
        search?.take(z.copy());
      }
      return ranks.scatter(() => search!.growth);
    });
    this.budget = costInSolves(this.cost);
    return condition < MOST_CONDITION ? Math.max(1, condition) : undefined;
  }

  /** z ← A⁻¹r, to a residual of `reduction` times r. False, on every rank, if the factor is too far off for that. */
  async solve(r: Doubles, z: Doubles, reduction: number): Promise<boolean> {
    const { equilibrated, inverseRoots, load } = this;
    const { kernels } = load.engine;
    kernels.multiplyEntries(r.length, r, inverseRoots, load);
    const target = reduction * (await equilibrated.space.norm(load));
    const { stop, norms } = await iterate({ name: "cg" }, equilibrated, load, z, { target, maxIterations: MOST_STEPS });
    kernels.multiplyEntries(z.length, z, inverseRoots, z);
    this.budget -= norms.length - 1;
    return stop === "converged";
  }
}
