import type { Arena } from "../wasm/arena.js";
import type { Doubles, Singles } from "../wasm/block.js";
import type { Analysis } from "./analysis.js";
import type { BlockMatrix } from "./block-matrix.js";
import { chainUpdates, type CholeskyOptions, complementRoom } from "./cholesky.js";
import type { DenseMatrix } from "./dense-matrix.js";

/** A pivot at most this fraction of its diagonal entry has lost its digits. */
export const LEAST_SINGLE_PIVOT = 1e-6;

/**
 * Cholesky's factorization computed in single precision, in about half the time and memory. It is of the matrix scaled to
 * a unit diagonal, so any units fit the range.
 */
export class SingleCholesky {
  /** False if a pivot was small or negative. Then there is no factor. */
  readonly isSound: boolean;
  readonly negatives = 0;
  /** As those of a `CholeskyFactor`. */
  readonly complement: DenseMatrix;
  readonly packedComplement: Doubles;
  readonly values: Singles;
  /** In elimination order. */
  private readonly scales: Doubles;
  private readonly work: Doubles;

  constructor(
    arena: Arena,
    readonly analysis: Analysis,
    matrix: BlockMatrix,
    {
      border,
      pivotTolerance = LEAST_SINGLE_PIVOT,
      deferred = false,
      packed = false,
      updates = [],
    }: Omit<CholeskyOptions, "single" | "signed"> = {},
    complementArena: Arena = arena,
  ) {
    const { record, size, eliminatedSize, storedEntries } = analysis;
    const trailing = size - eliminatedSize;
    arena.engine.requireRoom(4 * storedEntries);
    const [values, scales] = [(this.values = arena.singles(storedEntries)), (this.scales = arena.doubles(size))];
    this.work = arena.doubles(size + 1);
    [this.complement, this.packedComplement] = complementRoom(complementArena, trailing, packed);
    this.isSound = arena.scoped((scratch) => {
      const chain = chainUpdates(scratch, updates);
      const [replaced] = scratch.collect((kernels) =>
        kernels.factorSingleCholesky(
          record,
          matrix.record,
          border?.record ?? null,
          chain,
          !deferred,
          pivotTolerance,
          values,
          scales,
        ),
      );
      return replaced.length === 0;
    });
    arena.kernels.singleComplement(record, values, scales, packed, this.packedComplement);
  }

  /** X ← A⁻¹X, for a factor with nothing trailing. */
  solveMany(columns: Doubles, count: number): void {
    for (const transpose of [false, true]) this.sweepMany(columns, count, transpose);
  }

  /** The trailing unknowns, in their own units: after `forward` their condensed load, and before `backward` their values. */
  get trailing(): Doubles {
    const { size, eliminatedSize } = this.analysis;
    return this.work.part(eliminatedSize, size - eliminatedSize);
  }

  /** Starts a solve. `rhs` is padded with zeros for the border. */
  forward(rhs: Doubles): void {
    this.work.view.fill(0, rhs.length);
    this.work.engine.kernels.gather(rhs.length, this.analysis.order, rhs, this.work);
    this.sweep(false);
  }

  backward(x: Doubles): void {
    this.sweep(true);
    this.work.engine.kernels.scatter(x.length, this.analysis.order, this.work, x);
  }

  /** X ← L⁻¹X or L⁻ᵀX. The columns keep the matrix's numbering, and their trailing part its units. */
  sweepMany(columns: Doubles, count: number, transpose: boolean): void {
    const { work } = this;
    const { order, size } = this.analysis;
    for (let j = 0; j < count; j++) {
      work.engine.kernels.gather(size, order, columns.part(j * size), work);
      this.sweep(transpose);
      work.engine.kernels.scatter(size, order, work, columns.part(j * size));
    }
  }

  private sweep(transpose: boolean): void {
    const { values, scales, work, trailing } = this;
    const { record, size, eliminatedSize } = this.analysis;
    const { kernels } = work.engine;
    const scale = (): void => kernels.multiplyEntries(size, work, scales, work);
    const unscale = (): void => kernels.divideEntries(trailing.length, trailing, scales.part(eliminatedSize), trailing);
    (transpose ? unscale : scale)();
    kernels.solveSingleFactor(record, values, transpose, work);
    (transpose ? scale : unscale)();
  }
}
