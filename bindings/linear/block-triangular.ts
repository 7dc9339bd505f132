// LU of a reducible matrix: only the diagonal blocks of its block triangular form are factored.
import type { Arena } from "../wasm/arena.js";
import type { Doubles, Ints } from "../wasm/block.js";
import type { AnalysisCache } from "./analysis.js";
import { BlockMatrix } from "./block-matrix.js";
import { analyzeFronts, Fronts, type Sides } from "./fronts.js";

/** Small blocks are factored together, up to about this many unknowns, which spares calls and adds little fill. */
const SEGMENT = 400;
/** The form is used if no block has more than this fraction of the unknowns. */
const LARGEST_SHARE = 0.9;

/** An order of the unknowns, and where each diagonal block starts in it. */
export interface TriangularForm {
  order: Int32Array;
  starts: Int32Array;
}

/** The form of a scalar matrix, unless it is small or nearly all one block. */
export function findTriangularForm(arena: Arena, matrix: BlockMatrix): TriangularForm | undefined {
  if (matrix.rows <= SEGMENT) return undefined;
  return arena.scoped((scratch) => {
    const [order, starts] = scratch.collect((kernels) => kernels.findDiagonalBlocks(matrix.record));
    const ends = starts.view.subarray(1);
    const hasLarge = ends.some((end, k) => end - starts.view[k] > LARGEST_SHARE * matrix.rows);
    return hasLarge ? undefined : { order: order.copy(), starts: starts.copy() };
  });
}

/** Rows that are factored together, or that are `triangular`. */
interface Segment {
  first: number;
  end: number;
  triangular: boolean;
}

function segmentsOf(starts: Int32Array): Segment[] {
  const segments: Segment[] = [];
  for (let k = 1; k < starts.length; k++) {
    const [last, first, end] = [segments.at(-1), starts[k - 1], starts[k]];
    const triangular = end - first === 1;
    if (last && ((last.triangular && triangular) || end - last.first <= SEGMENT)) {
      last.end = end;
      last.triangular &&= triangular;
    } else segments.push({ first, end, triangular });
  }
  return segments;
}

export class BlockTriangular {
  /** An unknown for which no pivot was found, or −1. */
  readonly singular: number = -1;
  private readonly order: Ints;
  private readonly matrix: BlockMatrix;
  private readonly segments: (Segment & { fronts?: Fronts })[];

  constructor(arena: Arena, given: BlockMatrix, { order, starts }: TriangularForm, analyses: AnalysisCache) {
    this.order = arena.ints(order);
    const matrix = (this.matrix = given.extract(arena, { rows: order }));
    const diagonal = arena.scoped((scratch) => matrix.diagonal(scratch).copy());
    this.segments = segmentsOf(starts);
    for (const segment of this.segments) {
      const { first, end, triangular } = segment;
      if (!triangular)
        segment.fronts = arena.scoped((scratch) => {
          const block = BlockMatrix.collect(scratch, 1, (kernels) =>
            kernels.copyDiagonalBlock(matrix.record, first, end),
          );
          const sides: Sides = [block, block.transpose(scratch)];
          return new Fronts(arena, analyzeFronts(scratch, analyses, block, sides), sides);
        });
      const singular = segment.fronts?.singular ?? diagonal.subarray(first, end).indexOf(0);
      if (singular < 0) continue;
      this.singular = order[first + singular];
      break;
    }
  }

  /** x ← A⁻¹b or A⁻ᵀb. Spoils b. */
  solve(b: Doubles, x: Doubles, transpose: boolean): void {
    const { order, matrix, segments } = this;
    const { kernels } = b.engine;
    kernels.gather(order.length, order, b, x);
    for (const { first, end, fronts } of transpose ? segments.toReversed() : segments) {
      if (!fronts) {
        kernels.substitute(matrix.record, first, end, transpose, x);
        continue;
      }
      const own = x.part(first, end - first);
      if (!transpose) kernels.subtractCouplings(matrix.record, first, end, false, x);
      fronts.solve(b.set(own), own, transpose);
      if (transpose) kernels.subtractCouplings(matrix.record, first, end, true, x);
    }
    kernels.scatter(order.length, order, b.set(x), x);
  }
}
