import type { Arena } from "../wasm/arena.js";
import type { Doubles, Ints } from "../wasm/block.js";
import type { KernelRecord } from "../wasm/record.js";
import { Analysis, type AnalysisCache, type Shape } from "./analysis.js";
import type { BlockMatrix } from "./block-matrix.js";
import type { Factor } from "./factor.js";
import { joinLists, sequence } from "./lists.js";

/** After equilibration, a diagonal entry below this is unlikely to serve as a pivot. */
const WEAK_DIAGONAL = 1e-3;
/** A pattern that grows less than this by symmetrizing is better served by delayed pivots than by a matching. */
const NEARLY_SYMMETRIC = 1.1;
/** Fronts are copied and searched, so a triangle takes about so many times as long as in a Cholesky factor. */
const PIVOTING_EFFORT = 2;
/** Fields that are factored apart have thinner fronts, which repay only below this fraction of the operations. */
const WORTHWHILE = 0.75;

/**
 * The fields of a saddle point often meet only through the unknowns with a zero diagonal, as velocities do through the
 * pressure. If those are few and go last, each field fills in by itself. Returns the cheaper of that and `analysis`.
 */
function tryMultipliersLast(arena: Arena, analysis: Analysis, pruned: BlockMatrix, transposed?: BlockMatrix): Analysis {
  const diagonal = pruned.diagonal(arena).copy();
  const order = analysis.order.copy().subarray(0, analysis.eliminatedSize);
  const multipliers = order.filter((unknown) => diagonal[unknown] === 0);
  const budget = WORTHWHILE * analysis.operations;
  if (multipliers.length === 0 || multipliers.length ** 3 / 3 > budget) return analysis;
  const { items } = joinLists([order.filter((unknown) => diagonal[unknown] !== 0), multipliers]);
  // Which entries are zero can change with the values, so this analysis is not cached.
  const deferred = new Analysis(arena, pruned.symmetrized(arena, transposed), items);
  return deferred.operations < budget ? deferred : analysis;
}

/** LDLᵀ with 1 × 1 and 2 × 2 pivots, or LU, of the equilibrated matrix R A C. */
export class PivotedFactor implements Factor {
  readonly nullPivots: Int32Array;
  /** The negative eigenvalues of a symmetric matrix. */
  readonly negatives: number = 0;
  readonly rowScales: Doubles;
  readonly columnScales: Doubles;
  /** The row that is moved to each place, for a strong diagonal. */
  readonly rowOrder: Ints;
  readonly record!: KernelRecord<"PivotedFactor">;
  private readonly work: Doubles;

  /** The `earlierOrder` of the same pattern lets its analysis serve again. What `shape` leaves is eliminated last. */
  constructor(
    arena: Arena,
    matrix: BlockMatrix,
    symmetric: boolean,
    analyses: AnalysisCache,
    earlierOrder?: Int32Array,
    shape?: Shape,
  ) {
    const { kernels } = arena;
    const { size } = matrix;
    [this.rowScales, this.columnScales, this.work] = [arena.doubles(size), arena.doubles(size), arena.doubles(size)];
    this.rowOrder = arena.ints(earlierOrder ?? sequence(size));
    const scratch = arena.child();
    let [pattern, scaled] = [symmetric ? matrix : matrix.scalar(scratch), matrix.withoutZeros(scratch)];
    kernels.equilibrate(scaled.record, this.rowScales, this.columnScales);
    let singular = -1;
    if (!symmetric) {
      if (!earlierOrder && scaled.diagonal(scratch).view.some((entry) => Math.abs(entry) < WEAK_DIAGONAL)) {
        const entries = scratch.scoped((inner) => pattern.symmetrized(inner).columns.length);
        if (entries > NEARLY_SYMMETRIC * pattern.columns.length)
          singular = kernels.matchRows(scaled.record, this.rowOrder);
      }
      if (singular < 0 && this.rowOrder.view.some((row, place) => row !== place)) {
        const moves = { rows: this.rowOrder.copy(), columnMap: sequence(size) };
        [pattern, scaled] = [pattern.extract(scratch, moves), scaled.extract(scratch, moves)];
      }
    }
    if (singular < 0) {
      const transposed = symmetric ? undefined : scaled.transpose(scratch);
      const cached = analyses.analyze(pattern, shape, (symmetric ? 1 : 2) * PIVOTING_EFFORT, symmetric);
      const analysis = tryMultipliersLast(scratch, cached, scaled, transposed);
      arena.engine.requireRoom((symmetric ? 8 : 16) * analysis.nonzeros);
      [this.record] = arena.collectRecord("PivotedFactor", () =>
        kernels.factorPivoted(analysis.record, scaled.record, transposed?.record ?? null),
      );
      [singular, this.negatives] = [this.record.get("singular"), this.record.get("negatives")];
    }
    this.nullPivots = Int32Array.from(singular < 0 ? [] : [singular]);
    scratch.dispose();
  }

  solve(x: Doubles, transpose = false): void {
    const { rowScales, columnScales, rowOrder, work, record } = this;
    const { kernels } = work.engine;
    const size = work.length;
    if (transpose) {
      kernels.multiplyEntries(size, columnScales, x, x);
      kernels.solvePivoted(record, true, x, work);
      kernels.scatter(size, rowOrder, work, x);
    } else {
      kernels.multiplyEntries(size, rowScales, x, x);
      kernels.gather(size, rowOrder, x, work);
      kernels.solvePivoted(record, false, work, x);
    }
    kernels.multiplyEntries(size, transpose ? rowScales : columnScales, x, x);
  }

  solveMany(columns: Doubles, count: number): void {
    for (let j = 0; j < count; j++) this.solve(columns.part(j * this.work.length, this.work.length));
  }
}
