// Transforms of one length in an engine. Each works in place, on as many sequences as its argument holds.
import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";
import type { KernelRecord } from "../../wasm/record.js";

/** Entry j of sequence s is at s·distance + j·step. */
export interface Batch {
  count: number;
  step: number;
  distance: number;
}

function inRows(x: Doubles, length: number): Batch {
  return { count: x.length / length, step: 1, distance: length };
}

/** W_jk = √(2/(n + 1)) sin(πjk/(n + 1)), which is its own inverse and diagonalizes tridiag(−1, 2, −1). */
export class SineTransform {
  private readonly plan: KernelRecord<"Sine">;

  constructor(
    arena: Arena,
    readonly length: number,
  ) {
    [this.plan] = arena.collectRecord("Sine", (kernels) => kernels.planSine(length));
  }

  /** The eigenvalues of tridiag(−1, 2, −1), in the order of the modes. */
  static eigenvalues(length: number): Float64Array {
    return new Float64Array(length).map((_, k) => 4 * Math.sin((Math.PI * (k + 1)) / (2 * length + 2)) ** 2);
  }

  apply(x: Doubles, { count, step, distance }: Batch = inRows(x, this.length)): void {
    x.engine.kernels.transformSines(this.plan, Math.sqrt(2 / (this.length + 1)), count, x, step, distance);
  }
}

/**
 * Q_kj = √(2/n) sin(πj(2k − 1)/2n), whose rows are the modes of a line that is held before its first point and mirrored
 * at its last. The inverse is DQᵀ, where D halves the last entry.
 */
export class QuarterWaveTransform {
  private readonly plan: KernelRecord<"QuarterWave">;

  constructor(
    arena: Arena,
    readonly length: number,
  ) {
    [this.plan] = arena.collectRecord("QuarterWave", (kernels) => kernels.planQuarterWave(length));
  }

  apply(x: Doubles, transpose = false, { count, step, distance }: Batch = inRows(x, this.length)): void {
    x.engine.kernels.transformQuarterWaves(this.plan, transpose, Math.sqrt(2 / this.length), count, x, step, distance);
  }
}

export class FourierTransform {
  private readonly plan: KernelRecord<"Fourier">;

  constructor(
    arena: Arena,
    readonly length: number,
  ) {
    [this.plan] = arena.collectRecord("Fourier", (kernels) => kernels.planFourier(length));
  }

  /** X_k = Σ x_j exp(−2πijk/n). A sequence is its real parts, and then its imaginary parts. */
  apply(x: Doubles): void {
    x.engine.kernels.transformFourier(this.plan, x.length / (2 * this.length), x);
  }

  /** x ← Cx, for the symmetric circulant with these eigenvalues at the frequencies 0 to n/2. */
  multiplyCirculant(eigenvalues: Doubles, x: Doubles): void {
    x.engine.kernels.multiplyCirculant(this.plan, eigenvalues, x.length / this.length, x);
  }
}
