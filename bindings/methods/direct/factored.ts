import { anchor, assemblePiece, type Piece, wholePiece } from "../../decomposition/piece.js";
import { globalUnknown, requireRegular, singularError } from "../../decomposition/pivots.js";
import type { Problem } from "../../decomposition/problem.js";
import { AnalysisCache } from "../../linear/analysis.js";
import type { BlockMatrix } from "../../linear/block-matrix.js";
import { CholeskyFactor } from "../../linear/cholesky.js";
import { InverseIteration } from "../../linear/condition.js";
import type { Factor } from "../../linear/factor.js";
import { pick, place, unknownsOf } from "../../linear/lists.js";
import { PivotedFactor } from "../../linear/pivoted.js";
import type { PhaseClock } from "../../phase-clock.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";
import { factorStored } from "./factor-stored.js";

export type FactorKind = "cholesky" | "ldl" | "lu";

/** A factorization of the whole matrix on one rank. Its members are synchronous. */
export class Factored {
  /** About the condition number of the equilibrated matrix. */
  condition: number | null = null;
  private readonly analyses: AnalysisCache;
  private readonly arena: Arena;
  private size = 0;
  private symmetric = true;
  private unknowns!: Int32Array;
  private matrix!: BlockMatrix;
  private factor!: Factor;
  private rowOrder: Int32Array | undefined;
  private scales!: Doubles;
  private x!: Doubles;

  /** A `coarse` factor serves a preconditioner: it must be definite, and is stored in single precision. */
  constructor(
    parent: Arena,
    private readonly clock: PhaseClock,
    private readonly coarse = false,
  ) {
    this.arena = parent.child();
    this.analyses = new AnalysisCache(clock);
  }

  get kind(): FactorKind {
    return this.factor instanceof CholeskyFactor ? "cholesky" : this.symmetric ? "ldl" : "lu";
  }

  /** Of a symmetric matrix. */
  get negativeEigenvalues(): number {
    return this.factor instanceof PivotedFactor ? this.factor.negatives : 0;
  }

  factorize(problem: Problem): void {
    const { arena, clock, coarse, analyses, rowOrder } = this;
    const { symmetric } = problem;
    arena.clear();
    clock.enter(coarse ? "coarse" : "assemble");
    const piece = wholePiece(problem);
    this.size = problem.size;
    this.symmetric = symmetric;
    this.unknowns = unknownsOf(piece.nodes, piece.block);
    this.matrix = assemblePiece(arena, piece);
    this.scales = this.matrix.equationScales(arena, symmetric);
    anchor(arena, this.matrix, piece.status, this.scales);
    this.x = arena.doubles(this.unknowns.length);
    clock.enter(coarse ? "coarse" : "factor");
    this.factor = factorStored(arena, this.matrix, analyses, { symmetric, definite: coarse, single: coarse, rowOrder });
    requireRegular(this.factor, (local) => globalUnknown(piece, local));
    if (!symmetric) this.rowOrder = (this.factor as PivotedFactor).rowOrder.copy();
    if (!coarse) this.condition = this.checkCondition(piece);
  }

  solve(rhs: Float64Array, transpose = false): Float64Array {
    this.factor.solve(this.restrict(rhs), transpose);
    return this.expand(this.x);
  }

  solveMany(loads: Float64Array[]): Float64Array[] {
    const { length } = this.unknowns;
    return this.arena.scoped((scratch) => {
      const columns = scratch.doubles(loads.length * length);
      loads.forEach((load, j) => columns.set(this.restrict(load), j * length));
      this.factor.solveMany(columns, loads.length);
      return loads.map((_, j) => this.expand(columns.part(j * length, length)));
    });
  }

  multiply(x: Float64Array, transpose = false): Float64Array {
    return this.arena.scoped((scratch) => {
      const product = scratch.doubles(this.x.length);
      this.matrix.multiply(this.restrict(x), product, this.symmetric, transpose);
      return this.expand(product);
    });
  }

  equationScales(transpose = false): Float64Array {
    if (!transpose || this.symmetric) return this.expand(this.scales);
    return this.arena.scoped((scratch) => this.expand(this.matrix.transpose(scratch).equationScales(scratch, false)));
  }

  dispose(): void {
    this.arena.dispose();
    this.analyses.dispose();
  }

  /** Rounding can leave a singular matrix with pivots that look sound, but not with a small inverse. */
  private checkCondition(piece: Piece): number {
    const { factor, x } = this;
    this.arena.kernels.inverseRoots(x.length, this.scales, x);
    const search =
      factor instanceof PivotedFactor
        ? new InverseIteration(factor.rowScales.copy(), factor.columnScales.copy())
        : new InverseIteration(x.copy());
    while (!search.done) {
      factor.solve(x.set(search.load));
      search.take(x.copy());
    }
    if (search.singular) throw singularError(globalUnknown(piece, search.unknown));
    return Math.max(1, search.growth);
  }

  private restrict(whole: Float64Array): Doubles {
    pick(whole, this.unknowns, this.x.view);
    return this.x;
  }

  private expand(part: Doubles): Float64Array {
    const whole = new Float64Array(this.size);
    place(part.view, this.unknowns, whole);
    return whole;
  }
}
