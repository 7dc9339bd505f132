import type { Arena } from "../wasm/arena.js";
import type { Doubles, Ints } from "../wasm/block.js";
import type { KernelRecord } from "../wasm/record.js";
import type { AnalysisCache, Shape } from "./analysis.js";
import type { BlockMatrix } from "./block-matrix.js";
import { BlockTriangular, findTriangularForm } from "./block-triangular.js";
import { Equilibrated } from "./equilibrated.js";
import type { Factor } from "./factor.js";
import { analyzeFronts, Fronts, type Sides } from "./fronts.js";

/** LDLᵀ with 1 × 1 and 2 × 2 pivots, or LU, of the equilibrated matrix R A C. */
export class PivotedFactor implements Factor {
  readonly nullPivots: Int32Array;
  /** The negative eigenvalues of a symmetric matrix. */
  readonly negatives: number;
  readonly rowScales: Doubles;
  readonly columnScales: Doubles;
  /** The row that is moved to each place, for a strong diagonal. */
  readonly rowOrder: Ints;
  private readonly equilibrated: Equilibrated;
  private readonly inner: Fronts | BlockTriangular | undefined;

  /** The `earlierOrder` of the same pattern lets its analysis serve again. What `shape` leaves is eliminated last. */
  constructor(
    arena: Arena,
    matrix: BlockMatrix,
    symmetric: boolean,
    analyses: AnalysisCache,
    earlierOrder?: Int32Array,
    shape?: Shape,
  ) {
    [this.equilibrated, this.inner] = arena.scoped((scratch) => {
      const equilibrated = new Equilibrated(arena, scratch, matrix, symmetric, earlierOrder);
      const { scaled, pattern, singular } = equilibrated;
      if (singular >= 0) return [equilibrated, undefined] as const;
      const form = !symmetric && !shape && findTriangularForm(scratch, scaled);
      if (form) return [equilibrated, new BlockTriangular(arena, scaled, form, analyses)] as const;
      const sides: Sides = [scaled, symmetric ? undefined : scaled.transpose(scratch)];
      return [equilibrated, new Fronts(arena, analyzeFronts(scratch, analyses, pattern, sides, shape), sides)] as const;
    });
    ({ rowScales: this.rowScales, columnScales: this.columnScales, rowOrder: this.rowOrder } = this.equilibrated);
    const { singular } = this.inner ?? this.equilibrated;
    this.nullPivots = Int32Array.from(singular < 0 ? [] : [singular]);
    this.negatives = this.inner instanceof Fronts ? this.inner.negatives : 0;
  }

  /** For the halves of a solve, with a factor that was given a `shape`. */
  get record(): KernelRecord<"PivotedFactor"> {
    return (this.inner as Fronts).record;
  }

  solve(x: Doubles, transpose = false): void {
    this.inner!.solve(...this.equilibrated.enter(x, transpose), transpose);
    this.equilibrated.leave(x, transpose);
  }

  solveMany(columns: Doubles, count: number): void {
    const { length } = this.rowOrder;
    for (let j = 0; j < count; j++) this.solve(columns.part(j * length, length));
  }
}
