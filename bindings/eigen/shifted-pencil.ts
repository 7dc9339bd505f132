import { withoutAnchors } from "../input/kernel.js";
import { FIXED } from "../input/problem.js";
import { AnalysisCache } from "../linear/analysis.js";
import { BlockMatrix } from "../linear/block-matrix.js";
import type { Factor } from "../linear/factor.js";
import { PivotedFactor } from "../linear/pivoted.js";
import { PhaseClock } from "../phase-clock.js";
import { Assembled } from "../preconditioners/direct/assembled.js";
import { factorStored } from "../preconditioners/direct/factor-stored.js";
import type { Arena } from "../wasm/arena.js";
import type { Doubles } from "../wasm/block.js";
import type { PairMeasures } from "./accuracy.js";
import { naming, type Pencil } from "./pencil.js";

export interface Shifted {
  shift: number;
  factor: Factor;
  /** How many eigenvalues of K − σM are negative; nothing if it is singular. */
  negatives: number | undefined;
}

/** K and M on one rank, without the fixed nodes, and the latest factorization of K − σM. */
export class ShiftedPencil {
  readonly stiffness: Assembled;
  /** Plain CSR. */
  readonly mass: BlockMatrix;
  readonly size: number;
  /** 1 for each unknown that is not fixed. */
  readonly free: Doubles;
  private readonly massBlocks: BlockMatrix;
  private readonly analyses: AnalysisCache;
  private readonly factorArena: Arena;
  private latest: Shifted | undefined;

  constructor(
    readonly arena: Arena,
    { stiffness: { problem }, loadMass }: Pencil,
  ) {
    const status = withoutAnchors(problem.status);
    this.stiffness = naming("stiffness matrix", () => new Assembled(arena, { ...problem, status }));
    const { unknowns: rows } = this.stiffness;
    [this.mass, this.massBlocks] = arena.scoped((scratch) => {
      const whole = loadMass(scratch);
      return [whole.extract(arena, { rows }), whole.extract(arena, { rows, group: problem.block, lower: true })];
    });
    this.size = rows.length;
    this.free = arena.doubles(rows.map((unknown) => Number(status[unknown] !== FIXED)));
    this.analyses = new AnalysisCache(new PhaseClock(), arena);
    this.factorArena = arena.child();
  }

  /** The lower block triangle of K − σM. */
  shifted(arena: Arena, shift: number): BlockMatrix {
    const { matrix } = this.stiffness;
    return BlockMatrix.collect(arena, matrix.block, (kernels) =>
      kernels.shiftMatrix(matrix.record, -shift, this.massBlocks.record),
    );
  }

  /** It replaces the factor before it. Cholesky is not tried on a matrix that is known to be `indefinite`. */
  factor(shift: number, indefinite = false): Shifted {
    if (this.latest?.shift === shift) return this.latest;
    const { factorArena: arena, analyses } = this;
    arena.clear();
    const factor = arena.scoped((scratch) => {
      const lower = this.shifted(scratch, shift);
      return indefinite
        ? new PivotedFactor(arena, lower.expandSymmetric(scratch), true, analyses)
        : factorStored(arena, lower, analyses, { symmetric: true, definite: false });
    });
    const negatives = factor instanceof PivotedFactor ? factor.negatives : 0;
    return (this.latest = { shift, factor, negatives: factor.nullPivots.length > 0 ? undefined : negatives });
  }

  /** Leaves Kx − λMx in r, for the Rayleigh quotient λ. `weights` are the inverse roots of the diagonal D. */
  measure(x: Doubles, r: Doubles, diagonal: Doubles, weights: Doubles): PairMeasures {
    const { size, arena } = this;
    const { kernels } = arena;
    return arena.scoped((scratch) => {
      const [image, scaled] = [scratch.doubles(size), scratch.doubles(size)];
      const product = (factors: Doubles, v: Doubles, other = scaled): number => {
        kernels.multiplyEntries(size, factors, v, scaled);
        return Math.sqrt(kernels.dot(size, scaled, other));
      };
      this.stiffness.multiply(x, r);
      this.mass.multiply(x, image);
      const mass = kernels.dot(size, x, image);
      const value = kernels.dot(size, x, r) / mass;
      kernels.addScaled(size, -value, image, r);
      const [residual, inertia] = [product(weights, r), product(weights, image)];
      return { value, mass, residual, inertia, size: product(diagonal, x, x) };
    });
  }
}
