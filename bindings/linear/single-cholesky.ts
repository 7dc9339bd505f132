import type { Arena } from "../wasm/arena.js";
import type { Doubles, Singles } from "../wasm/block.js";
import type { Analysis } from "./analysis.js";
import type { BlockMatrix } from "./block-matrix.js";
import { chainUpdates, type CholeskyOptions } from "./cholesky.js";

/** A pivot at most this fraction of its diagonal entry has lost its digits. */
const LEAST_PIVOT = 1e-6;

/**
 * Cholesky's factorization computed in single precision, in about half the time and memory. It is of the matrix scaled to
 * a unit diagonal, so any units fit the range.
 */
export class SingleCholesky {
  /** False if a pivot was small or negative. Then there is no factor. */
  readonly isSound: boolean;
  readonly negatives = 0;
  /** The lower triangle of the trailing unknowns' Schur complement, column after column. */
  readonly packedComplement: Doubles;
  private readonly values: Singles;
  /** In elimination order. */
  private readonly scales: Doubles;
  private readonly work: Doubles;

  constructor(
    arena: Arena,
    readonly analysis: Analysis,
    matrix: BlockMatrix,
    updates: CholeskyOptions["updates"] = [],
  ) {
    const { record, size, eliminatedSize, storedEntries } = analysis;
    const trailing = size - eliminatedSize;
    arena.engine.requireRoom(4 * storedEntries);
    const [values, scales] = [(this.values = arena.singles(storedEntries)), (this.scales = arena.doubles(size))];
    this.work = arena.doubles(size + 1);
    this.packedComplement = arena.doubles((trailing * (trailing + 1)) / 2);
    this.isSound = arena.scoped((scratch) => {
      const chain = chainUpdates(scratch, updates);
      const [replaced] = scratch.collect((kernels) =>
        kernels.factorSingleCholesky(record, matrix.record, chain, LEAST_PIVOT, values, scales),
      );
      return replaced.length === 0;
    });
    arena.kernels.singleComplement(record, values, scales, true, this.packedComplement);
  }

  /** X ← A⁻¹X, for a factor with nothing trailing. */
  solveMany(columns: Doubles, count: number): void {
    for (const transpose of [false, true]) this.sweepMany(columns, count, transpose);
  }

  /** X ← L⁻¹X or L⁻ᵀX. The columns keep the matrix's numbering, and their trailing part its units. */
  sweepMany(columns: Doubles, count: number, transpose: boolean): void {
    const { values, scales, work } = this;
    const { record, order, size, eliminatedSize } = this.analysis;
    const { kernels } = work.engine;
    const trailing = work.part(eliminatedSize);
    const scale = (): void => kernels.multiplyEntries(size, work, scales, work);
    const unscale = (): void =>
      kernels.divideEntries(size - eliminatedSize, trailing, scales.part(eliminatedSize), trailing);
    const [before, after] = transpose ? [unscale, scale] : [scale, unscale];
    for (let j = 0; j < count; j++) {
      kernels.gather(size, order, columns.part(j * size), work);
      before();
      kernels.solveSingleFactor(record, values, transpose, work);
      after();
      kernels.scatter(size, order, work, columns.part(j * size));
    }
  }
}
