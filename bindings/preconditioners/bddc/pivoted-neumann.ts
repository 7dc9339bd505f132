// A subdomain's Neumann problem under constraints, K = [A Cᵀ; C 0], for an A that is nonsymmetric or indefinite.
//
// K(u, λ) = (r, c) gives u = u₀ + Ψc, and λ = Ψ*ᵀr − (Ψ*ᵀAΨ)c with the adjoint basis Ψ*. So neither basis is ever
// formed: the multipliers are eliminated last, and all coarse quantities come from the factor's last front.
// Hanek, Šístek and Burda, SIAM J. Sci. Comput. 42, 2020, §4.
import { globalUnknown, singularError } from "../../distributed/pivots.js";
import type { Subdomain } from "../../distributed/subdomain.js";
import type { Weights } from "../../distributed/weights.js";
import { SolverError } from "../../errors.js";
import type { AnalysisCache } from "../../linear/analysis.js";
import { BlockMatrix } from "../../linear/block-matrix.js";
import { inverseOf } from "../../linear/dense-inverse.js";
import { DenseMatrix } from "../../linear/dense-matrix.js";
import { sequence } from "../../linear/lists.js";
import { PivotedFactor } from "../../linear/pivoted.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";
import { buildBorder } from "./constrained-factor.js";
import type { ClassConstraints } from "./constraints.js";
import type { ConstrainedProblem } from "./neumann.js";

export class PivotedNeumannProblem implements ConstrainedProblem {
  readonly constraintCount: number;
  readonly coarseMatrix: Float64Array;
  readonly additionalPrimal: number[] = [];
  private readonly factor: PivotedFactor;
  /** C is factored times this, which is too small to sway the equilibration of A. */
  private readonly unit: number;
  /** The forward sweep of the present load, and a vector for anything else. */
  private readonly swept: Doubles;
  private readonly work: Doubles;

  constructor(
    private readonly arena: Arena,
    private readonly subdomain: Subdomain,
    matrix: BlockMatrix,
    constraints: ClassConstraints[],
    analyses: AnalysisCache,
  ) {
    const { kernels } = arena;
    const { size } = matrix;
    const count = (this.constraintCount = constraints.reduce((sum, { basis }) => sum + basis.columns, 0));
    const least = subdomain.scales.whole.view.reduce((low, scale) => Math.min(low, Math.abs(scale) || low), Infinity);
    this.unit = least < Infinity ? least : 1;
    this.factor = arena.scoped((scratch) => {
      const right = buildBorder(scratch, size, constraints);
      kernels.scale(right.values.length, this.unit, right.values, right.values);
      const below = right.transpose(scratch, count);
      const scalar = matrix.scalar(scratch);
      const bordered = BlockMatrix.collect(scratch, 1, () =>
        kernels.joinBorder(scalar.record, right.record, below.record),
      );
      return new PivotedFactor(arena, bordered, subdomain.symmetric, analyses, sequence(size + count), {
        eliminated: size,
      });
    });
    const [singular] = this.factor.nullPivots;
    if (singular !== undefined) {
      const unknown = globalUnknown(subdomain.piece, Math.min(singular, size - 1));
      const advice = " The constraints may also be too few to hold a subdomain: give its motions as nearNullSpace.";
      throw new SolverError("singular", singularError(unknown).message + advice, { unknown });
    }
    [this.swept, this.work] = [arena.doubles(size + count), arena.doubles(size + count)];

    const [values, multipliers] = [new Float64Array(count), new Float64Array(count)];
    this.coarseMatrix = arena.scoped((scratch) => {
      const rowMajor = DenseMatrix.zeros(scratch, count, count);
      for (let j = 0; j < count; j++) {
        this.swept.set(this.sweepConstraints(values.fill(0).fill(-1, j, j + 1)));
        this.readMultipliers(multipliers);
        multipliers.forEach((entry, i) => rowMajor.set(j, i, entry));
      }
      if (subdomain.symmetric) kernels.mirrorLower(count, rowMajor.values, count);
      return rowMajor.values.copy();
    });
  }

  begin(residual: Doubles, weights: Weights | undefined, coarseLoad: Float64Array): void {
    const { x, y } = this.subdomain;
    if (weights) weights.apply(y.boundary.set(residual), x.boundary, true);
    else x.boundary.set(residual);
    this.sweepLoad(coarseLoad);
  }

  finish(coarseValues: Float64Array, weights: Weights | undefined, solution: Doubles): void {
    const { y } = this.subdomain;
    const response = this.respond(coarseValues);
    weights?.apply(response, y.boundary);
    solution.set(weights ? y.boundary : response);
  }

  /**
   * The response to a load on the interface unknowns from `start` on, with the `count` constraints from `first` on
   * released: they would bear the whole load. It is `undefined` if nothing else holds the subdomain.
   */
  response(load: Float64Array, start: number, first: number, count: number): Float64Array | undefined {
    const total = this.constraintCount;
    const loads = new Float64Array(total);
    this.subdomain.x.boundary.fill(0).set(load, start);
    this.sweepLoad(loads);
    return this.arena.scoped((scratch) => {
      const coarse = DenseMatrix.over(scratch.doubles(this.coarseMatrix), total, total).transposed;
      const flexibility = inverseOf(scratch, coarse.block(first, first, count, count));
      if (!flexibility) return undefined;
      const values = scratch.doubles(total);
      flexibility.addVectorProduct(1, scratch.doubles(loads).part(first), values.part(first));
      return this.respond(values.copy()).part(start, load.length).copy();
    });
  }

  /** Sweeps the interface load in the subdomain's `x` forward, and writes its coarse load. */
  private sweepLoad(coarseLoad: Float64Array): void {
    const { swept, factor } = this;
    const { x } = this.subdomain;
    const { kernels } = this.arena;
    kernels.multiplyEntries(swept.length, factor.rowScales, swept.fill(0).set(x.boundary, x.interior.length), swept);
    kernels.sweepForward(factor.record, false, false, swept);
    this.readMultipliers(coarseLoad);
  }

  /** The forward sweep of (0, values), in `work`. */
  private sweepConstraints(values: Float64Array): Doubles {
    const { work, factor } = this;
    const first = work.length - values.length;
    const [entries, scales] = [work.fill(0).view, factor.rowScales.view];
    for (let j = 0; j < values.length; j++) entries[first + j] = this.unit * scales[first + j] * values[j];
    if (values.length > 0) this.arena.kernels.sweepForward(factor.record, true, false, work);
    return work;
  }

  private readMultipliers(multipliers: Float64Array): void {
    const { work, factor } = this;
    const first = work.length - multipliers.length;
    this.arena.kernels.sweepBackward(factor.record, true, false, this.swept, work);
    const [entries, scales] = [work.view, factor.columnScales.view];
    for (let j = 0; j < multipliers.length; j++) multipliers[j] = this.unit * scales[first + j] * entries[first + j];
  }

  /** The interface solution for the swept load and these constraint values, in the subdomain's `x`. */
  private respond(coarseValues: Float64Array): Doubles {
    const { swept, work, factor } = this;
    const { x } = this.subdomain;
    const { kernels } = this.arena;
    kernels.addScaled(swept.length, 1, this.sweepConstraints(coarseValues), swept);
    kernels.sweepBackward(factor.record, false, false, swept, work);
    kernels.multiplyEntries(x.whole.length, factor.columnScales, work, x.whole);
    return x.boundary;
  }
}
