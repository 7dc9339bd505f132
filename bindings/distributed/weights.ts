import { DenseMatrix } from "../linear/dense-matrix.js";
import type { Arena } from "../wasm/arena.js";
import type { Doubles } from "../wasm/block.js";

/** One subdomain's weights D in the average on its interface: a diagonal, but for dense blocks on some classes. */
export class Weights {
  private readonly blocks: { start: number; matrix: DenseMatrix }[] = [];

  /** `diagonal` is in the engine of `arena`. */
  constructor(
    private readonly arena: Arena,
    readonly diagonal: Doubles,
  ) {}

  setBlock(start: number, size: number, entries: Float64Array): void {
    this.diagonal.part(start, size).fill(0);
    this.blocks.push({ start, matrix: DenseMatrix.over(this.arena.doubles(entries), size, size) });
  }

  /** y ← Dx for a solution, or Dᵀx for a residual. Both are in this engine, and distinct. */
  apply(x: Doubles, y: Doubles, transpose = false): void {
    this.arena.kernels.multiplyEntries(x.length, this.diagonal, x, y);
    for (const { start, matrix } of this.blocks) {
      (transpose ? matrix.transposed : matrix).addVectorProduct(1, x.part(start), y.part(start));
    }
  }
}
