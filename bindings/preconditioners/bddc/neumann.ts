// A subdomain's Neumann problem under constraints, [A Cᵀ; C 0], by Cholesky alone.
//
// A regularization by springs ρ at a few fixing nodes removes the kernel: Ã = A + EEᵀ, where E has the columns √ρ·e. The bordered matrix
// [Ã Cᵀ E; C 0 0; Eᵀ 0 I] has the same solutions, and eliminating Ã leaves a small dense matrix T on the border.
import { globalUnknown, indefiniteError, singularError } from "../../distributed/pivots.js";
import type { Subdomain } from "../../distributed/subdomain.js";
import type { Weights } from "../../distributed/weights.js";
import { MODE_RANK_TOLERANCE } from "../../input/modes.js";
import type { AnalysisCache } from "../../linear/analysis.js";
import { BlockMatrix } from "../../linear/block-matrix.js";
import { CholeskyFactor } from "../../linear/cholesky.js";
import { DenseMatrix } from "../../linear/dense-matrix.js";
import { sequence, startsOf } from "../../linear/lists.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";
import type { ClassConstraints } from "./constraints.js";

/** A pivot or a stiffness this small, against the diagonal, is treated as a free motion. A false alarm costs little. */
const NEARLY_FREE = 1e-10;

/** [Cᵀ E] as a scalar sparse matrix. */
export function buildBorder(
  arena: Arena,
  size: number,
  constraints: ClassConstraints[],
  springs: number[] = [],
  stiffness: number[] = [],
): BlockMatrix {
  const lengths = constraints.flatMap(({ basis }) => new Array<number>(basis.columns).fill(basis.rows));
  const starts = arena.ints(startsOf([...lengths, ...springs.map(() => 1)]));
  const entries = starts.view[starts.length - 1];
  const [columns, values] = [arena.ints(entries), arena.doubles(entries)];
  let used = 0;
  for (const { start, basis } of constraints) {
    values.set(basis.values, used);
    const rows = sequence(basis.rows, start);
    for (let j = 0; j < basis.columns; j++, used += basis.rows) columns.set(rows, used);
  }
  columns.set(springs, used);
  values.set(stiffness.map(Math.sqrt), used);
  return new BlockMatrix(arena, 1, starts, columns, values).transpose(arena, size);
}

export interface ConstrainedProblem {
  readonly constraintCount: number;
  /** Φ*ᵀAΦ, row-major, for the coarse basis Φ, which answers unit constraint values, and the basis Φ* of Aᵀ. */
  readonly coarseMatrix: Float64Array;
  /** Unknowns to constrain as well, because the constraints leave some motion free. Unusable unless this is empty. */
  readonly additionalPrimal: number[];
  /** Starts a solve for the weighted interface residual, and writes its coarse load Φ*ᵀr. */
  begin(residual: Doubles, weights: Weights | undefined, coarseLoad: Float64Array): void;
  /** Ends that solve with the constraints at their coarse values, and writes the weighted interface solution. */
  finish(coarseValues: Float64Array, weights: Weights | undefined, solution: Doubles): void;
}

export class NeumannProblem implements ConstrainedProblem {
  readonly constraintCount: number;
  readonly coarseMatrix: Float64Array;
  readonly additionalPrimal: number[] = [];
  private readonly factor: CholeskyFactor;
  private readonly inverse: DenseMatrix;
  private readonly multipliers: Doubles;
  private readonly coarseValues: Doubles;

  /** Spoils the diagonal of `matrix`. On the `lastTry`, only an exactly free motion counts, and it is an error. */
  constructor(
    private readonly arena: Arena,
    private readonly subdomain: Subdomain,
    matrix: BlockMatrix,
    modes: DenseMatrix,
    constraints: ClassConstraints[],
    analyses: AnalysisCache,
    lastTry: boolean,
    private readonly single: boolean,
  ) {
    const scratch = arena.child();
    const count = (this.constraintCount = constraints.reduce((sum, { basis }) => sum + basis.columns, 0));
    this.factor = this.factorWithSprings(scratch, matrix, modes, constraints, analyses);

    // T = [−G −B; −Bᵀ I − F]. With W = G⁻¹B, its Schur complement H = I − F + BᵀW has eigenvalues in [0, 1].
    const { complement } = this.factor;
    const total = complement.rows;
    const springs = total - count;
    const { kernels } = arena;
    kernels.scale(total * total, -1, complement.values, complement.values);
    const gInverse = complement.block(0, 0, count, count).inverseOfDefinite(scratch);
    if (!gInverse) throw singularError(globalUnknown(subdomain.piece, 0));
    const b = complement.block(0, count, count, springs);
    const w = gInverse.times(scratch, b);
    const identity = DenseMatrix.identity(scratch, springs);
    const h = identity.copy(scratch).addProduct(-1, complement.block(count, count, springs, springs), identity);
    const { values, vectors } = h.addProduct(1, b.transposed, w).eigen(scratch);
    const motions = DenseMatrix.zeros(scratch, total, springs);
    motions.block(0, 0, count, springs).addProduct(-1, w, vectors);
    motions.block(count, 0, springs, springs).assign(vectors);
    if (values[0] < -1e-6) throw indefiniteError(globalUnknown(subdomain.piece, 0));
    const free = values.filter((value) => value <= (lastTry ? 0 : NEARLY_FREE)).length;
    if (free > 0) this.additionalPrimal = this.holdingUnknowns(scratch, motions.block(0, 0, total, free), constraints);
    if (free > 0 && lastTry) throw singularError(globalUnknown(subdomain.piece, this.additionalPrimal[0] ?? 0));

    // T⁻¹ = [−G⁻¹ 0; 0 0] + [−W; I] H⁻¹ [−W; I]ᵀ.
    values.forEach((value, j) => kernels.scale(total, 1 / Math.sqrt(value), motions.column(j), motions.column(j)));
    this.inverse = DenseMatrix.zeros(arena, total, total);
    kernels.scale(count * count, -1, gInverse.values, gInverse.values);
    const corner = this.inverse.block(0, 0, count, count).assign(gInverse);
    this.inverse.addProduct(1, motions, motions.transposed);
    const coarse = corner.copy(scratch).values;
    kernels.scale(coarse.length, -1, coarse, coarse);
    kernels.mirrorLower(count, coarse, count);
    this.coarseMatrix = coarse.copy();
    this.multipliers = arena.doubles(total);
    this.coarseValues = arena.doubles(count);
    scratch.dispose();
  }

  begin(residual: Doubles, weights: Weights | undefined, coarseLoad: Float64Array): void {
    const { x, y } = this.subdomain;
    x.interior.fill(0);
    if (weights) weights.apply(y.boundary.set(residual), x.boundary, true);
    else x.boundary.set(residual);
    this.factor.forward(x.whole);
    this.inverse.addVectorProduct(1, this.factor.trailing, this.multipliers.fill(0));
    coarseLoad.set(this.multipliers.view.subarray(0, this.constraintCount));
  }

  finish(coarseValues: Float64Array, weights: Weights | undefined, solution: Doubles): void {
    const { x, y } = this.subdomain;
    const columns = this.inverse.block(0, 0, this.inverse.rows, this.constraintCount);
    columns.addVectorProduct(1, this.coarseValues.set(coarseValues), this.factor.trailing.set(this.multipliers));
    this.factor.backward(x.whole);
    weights?.apply(x.boundary, y.boundary);
    solution.set(weights ? y.boundary : x.boundary);
  }

  /** Springs go where they hold the modes best, and then wherever a zero pivot shows a motion that the modes lack. */
  private factorWithSprings(
    scratch: Arena,
    matrix: BlockMatrix,
    modes: DenseMatrix,
    constraints: ClassConstraints[],
    analyses: AnalysisCache,
  ): CholeskyFactor {
    const { diagonal, piece } = this.subdomain;
    const springs: number[] = [];
    const stiffness: number[] = [];
    let added = Array.from(modes.orthonormalBasis(scratch, MODE_RANK_TOLERANCE).pivotRows(scratch));
    for (let round = 0; round < 8; round++) {
      const amounts = added.map(
        (unknown) => diagonal.whole.view[unknown] || diagonal.whole.view.reduce((a, b) => Math.max(a, b)) || 1,
      );
      if (amounts.some((amount) => amount < 0))
        throw indefiniteError(globalUnknown(piece, added[amounts.findIndex((a) => a < 0)]));
      scratch.kernels.addToDiagonal(matrix.record, added.length, scratch.ints(added), scratch.doubles(amounts));
      springs.push(...added);
      stiffness.push(...amounts);
      const border = buildBorder(scratch, matrix.size, constraints, springs, stiffness);
      const analysis = analyses.analyze(matrix, {
        border: { matrix: border, columns: this.constraintCount + springs.length },
      });
      const attempt = this.arena.child();
      const factor = new CholeskyFactor(
        attempt,
        analysis,
        matrix,
        { border, pivotTolerance: NEARLY_FREE, single: this.single },
        scratch,
      );
      if (factor.negativePivot !== undefined) throw indefiniteError(globalUnknown(piece, factor.negativePivot));
      if (factor.nullPivots.length === 0) return factor;
      attempt.dispose();
      added = Array.from(factor.nullPivots);
    }
    throw singularError(globalUnknown(piece, added[0]));
  }

  /**
   * Unknowns that stop the free motions with the given border values. Each class gets enough of its own: holding the
   * subdomain alone could still leave a mechanism in the coarse problem.
   */
  private holdingUnknowns(scratch: Arena, borderValues: DenseMatrix, constraints: ClassConstraints[]): number[] {
    const { x, piece } = this.subdomain;
    const motions = DenseMatrix.zeros(scratch, x.whole.length, borderValues.columns);
    for (let j = 0; j < motions.columns; j++) {
      this.factor.work.fill(0);
      this.factor.trailing.set(borderValues.column(j));
      this.factor.backward(motions.column(j));
    }
    const unknowns = constraints.flatMap(({ start, basis }) => {
      const traces = motions
        .block(start, 0, basis.rows, motions.columns)
        .orthonormalBasis(scratch, MODE_RANK_TOLERANCE);
      return Array.from(traces.pivotRows(scratch), (row) => start + row);
    });
    if (unknowns.length === 0) throw singularError(globalUnknown(piece, 0));
    return unknowns;
  }
}
