import { requireRegular, singularError } from "../../distributed/pivots.js";
import { AnalysisCache } from "../../linear/analysis.js";
import { BlockMatrix } from "../../linear/block-matrix.js";
import { CholeskyFactor } from "../../linear/cholesky.js";
import { InverseIteration, unitFreeCondition } from "../../linear/condition.js";
import type { Factor } from "../../linear/factor.js";
import { equalLists } from "../../linear/lists.js";
import { PivotedFactor } from "../../linear/pivoted.js";
import type { PhaseClock } from "../../phase-clock.js";
import type { Assembled } from "./assembled.js";
import { factorStored } from "./factor-stored.js";

export type FactorKind = "cholesky" | "ldl" | "lu";

/** Rounding leaves the least eigenvalue of a singular matrix at about 1e-16. */
export const SINGULAR_CONDITION = 1e15;
/** Between these, a condition number may be the equilibration's fault, and one that no scaling changes is believed. */
const [SUSPECT_CONDITION, CREDIBLE_CONDITION] = [1e6, 1e13];

/** Rounding can leave a singular matrix with pivots that look sound, but not with a small inverse. */
export function requireConditioned(condition: number, unknown: number): number {
  if (!(condition < SINGULAR_CONDITION)) throw singularError(unknown);
  return Math.max(1, condition);
}

/** Factorizations of whole matrices of one pattern, on one rank. Its members are synchronous. */
export class Factored {
  assembled!: Assembled;
  readonly analyses: AnalysisCache;
  factor!: Factor;
  private rowOrder: Int32Array | undefined;

  /** A `coarse` factor serves a preconditioner: it must be definite, and is stored in single precision. */
  constructor(
    clock: PhaseClock,
    private readonly coarse = false,
  ) {
    this.analyses = new AnalysisCache(clock);
  }

  get kind(): FactorKind {
    if (!this.assembled.symmetric) return "lu";
    return this.factor instanceof CholeskyFactor && this.factor.negatives === 0 ? "cholesky" : "ldl";
  }

  /** Of a symmetric matrix. */
  get negativeEigenvalues(): number {
    return this.factor.negatives;
  }

  /** The factor goes in the matrix's arena. Returns about the condition number of the equilibrated matrix. */
  factorize(assembled: Assembled): number | null {
    if (this.rowOrder && !equalLists(assembled.unknowns, this.assembled.unknowns)) this.rowOrder = undefined;
    const { coarse, analyses, rowOrder } = this;
    const { arena, matrix, symmetric, unknowns } = (this.assembled = assembled);
    const factor = (this.factor = factorStored(arena, matrix, analyses, {
      symmetric,
      definite: coarse,
      single: coarse,
      signed: !coarse,
      rowOrder,
    }));
    requireRegular(factor, (local) => unknowns[local]);
    if (!symmetric) this.rowOrder = (factor as PivotedFactor).rowOrder.copy();
    if (coarse) return null;
    const pivoted = factor instanceof PivotedFactor;
    const search = pivoted
      ? new InverseIteration(factor.rowScales.copy(), factor.columnScales.copy())
      : new InverseIteration(assembled.inverseRoots());
    while (!search.done) search.take(this.solveCopy(search.load));
    const least = pivoted && search.growth > SUSPECT_CONDITION ? this.leastCondition(search.motion) : Infinity;
    const condition = least < CREDIBLE_CONDITION ? Math.min(least, search.growth) : search.growth;
    return requireConditioned(condition, unknowns[search.unknown]);
  }

  /** A⁻¹b or A⁻ᵀb, for a vector outside the engine. */
  solveCopy(b: Float64Array, transpose = false): Float64Array {
    return this.assembled.arena.scoped((scratch) => {
      const x = scratch.doubles(b);
      this.factor.solve(x, transpose);
      return x.copy();
    });
  }

  dispose(): void {
    this.analyses.dispose();
  }

  /** The condition number in the best units there are. */
  private leastCondition(softest: Float64Array): number {
    const { arena, matrix, symmetric } = this.assembled;
    return arena.scoped((scratch) => {
      const { block, starts, columns, values } = matrix;
      const magnitudes = new BlockMatrix(scratch, block, starts, columns, scratch.doubles(values.copy().map(Math.abs)));
      const [x, y] = [scratch.doubles(matrix.size), scratch.doubles(matrix.size)];
      return unitFreeCondition(
        softest,
        (b, transpose) => this.solveCopy(b, transpose),
        (v) => (magnitudes.multiply(x.set(v), y, symmetric), y.copy()),
      );
    });
  }
}
