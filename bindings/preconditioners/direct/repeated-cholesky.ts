import type { Analysis } from "../../linear/analysis.js";
import { BlockMatrix } from "../../linear/block-matrix.js";
import { CholeskyFactor } from "../../linear/cholesky.js";
import { sequence } from "../../linear/lists.js";
import { noise } from "../../linear/vectors.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles, Ints } from "../../wasm/block.js";
import type { Assembled } from "./assembled.js";

/** Above this, the general way takes over, which finds the unknown to blame. */
const SOUND_CONDITION = 1e14;

/** Cholesky factors of new values on an analyzed pattern. In a small system, preparing anew would be most of the time. */
export class RepeatedCholesky {
  /** Both triangles, and the stored value that each of its values is. */
  private readonly whole: BlockMatrix;
  private readonly sources: Ints;
  /** For `InverseIteration`'s two steps, without leaving the engine. */
  private readonly start: Doubles;
  private readonly inverseRoots: Doubles;
  private readonly motion: Doubles;

  constructor(
    arena: Arena,
    private readonly assembled: Assembled,
    private readonly analysis: Analysis,
  ) {
    const { block, starts, columns, values, size } = assembled.matrix;
    this.whole = arena.scoped((scratch) =>
      new BlockMatrix(scratch, block, starts, columns, scratch.doubles(sequence(values.length))).expandSymmetric(arena),
    );
    this.sources = arena.ints(this.whole.values.copy());
    [this.start, this.inverseRoots, this.motion] = [
      arena.doubles(noise(size)),
      arena.doubles(size),
      arena.doubles(size),
    ];
  }

  /** Nothing unless the matrix is still definite and regular. The factor goes in the assembled matrix's arena. */
  factorize(): { factor: CholeskyFactor; condition: number } | undefined {
    const { whole, sources, assembled } = this;
    const { arena, matrix } = assembled;
    arena.kernels.gather(sources.length, sources, matrix.values, whole.values);
    const factor = new CholeskyFactor(arena, this.analysis, whole);
    if (factor.negativePivot !== undefined || factor.nullPivots.length > 0) return undefined;
    const condition = this.growth(factor);
    return condition < SOUND_CONDITION ? { factor, condition: Math.max(1, condition) } : undefined;
  }

  private growth(factor: CholeskyFactor): number {
    const { inverseRoots, motion, assembled } = this;
    const { kernels } = assembled.arena;
    const size = motion.length;
    kernels.inverseRoots(size, assembled.scales, inverseRoots);
    let length = Math.sqrt(kernels.dot(size, this.start, this.start));
    for (let step = 0; step < 2; step++) {
      kernels.scale(size, 1 / length, step === 0 ? this.start : motion, motion);
      kernels.divideEntries(size, motion, inverseRoots, motion);
      factor.solve(motion);
      kernels.divideEntries(size, motion, inverseRoots, motion);
      length = Math.sqrt(kernels.dot(size, motion, motion));
    }
    return length;
  }
}
