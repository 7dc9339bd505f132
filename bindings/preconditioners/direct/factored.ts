import { requireRegular, singularError } from "../../distributed/pivots.js";
import { AnalysisCache } from "../../linear/analysis.js";
import { CholeskyFactor } from "../../linear/cholesky.js";
import { InverseIteration } from "../../linear/condition.js";
import type { Factor } from "../../linear/factor.js";
import { PivotedFactor } from "../../linear/pivoted.js";
import type { PhaseClock } from "../../phase-clock.js";
import type { Assembled } from "./assembled.js";
import { factorStored } from "./factor-stored.js";

export type FactorKind = "cholesky" | "ldl" | "lu";

/** Rounding can leave a singular matrix with pivots that look sound, but not with a small inverse. */
export function conditionFrom(search: InverseIteration): number {
  if (search.singular) throw singularError(search.unknown);
  return Math.max(1, search.growth);
}

/** Factorizations of whole matrices of one pattern, on one rank. Its members are synchronous. */
export class Factored {
  assembled!: Assembled;
  private readonly analyses: AnalysisCache;
  private factor!: Factor;
  private rowOrder: Int32Array | undefined;

  /** A `coarse` factor serves a preconditioner: it must be definite, and is stored in single precision. */
  constructor(
    clock: PhaseClock,
    private readonly coarse = false,
  ) {
    this.analyses = new AnalysisCache(clock);
  }

  get kind(): FactorKind {
    return this.factor instanceof CholeskyFactor ? "cholesky" : this.assembled.symmetric ? "ldl" : "lu";
  }

  /** Of a symmetric matrix. */
  get negativeEigenvalues(): number {
    return this.factor instanceof PivotedFactor ? this.factor.negatives : 0;
  }

  /** The factor goes in the matrix's arena. Returns about the condition number of the equilibrated matrix. */
  factorize(assembled: Assembled): number | null {
    const { coarse, analyses, rowOrder } = this;
    const { arena, matrix, symmetric, unknowns } = (this.assembled = assembled);
    const factor = (this.factor = factorStored(arena, matrix, analyses, {
      symmetric,
      definite: coarse,
      single: coarse,
      rowOrder,
    }));
    requireRegular(factor, (local) => unknowns[local]);
    if (!symmetric) this.rowOrder = (factor as PivotedFactor).rowOrder.copy();
    if (coarse) return null;
    const search =
      factor instanceof PivotedFactor
        ? new InverseIteration(assembled.expand(factor.rowScales), assembled.expand(factor.columnScales))
        : new InverseIteration(assembled.inverseRoots());
    while (!search.done) search.take(this.solve(search.load));
    return conditionFrom(search);
  }

  solve(rhs: Float64Array, transpose = false): Float64Array {
    const x = this.assembled.restrict(rhs);
    this.factor.solve(x, transpose);
    return this.assembled.expand(x);
  }

  solveMany(loads: Float64Array[]): Float64Array[] {
    const { assembled } = this;
    const { length } = assembled.unknowns;
    return assembled.arena.scoped((scratch) => {
      const columns = scratch.doubles(loads.length * length);
      loads.forEach((load, j) => columns.set(assembled.restrict(load), j * length));
      this.factor.solveMany(columns, loads.length);
      return loads.map((_, j) => assembled.expand(columns.part(j * length, length)));
    });
  }

  dispose(): void {
    this.analyses.dispose();
  }
}
