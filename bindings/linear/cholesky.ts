import type { Arena } from "../wasm/arena.js";
import type { Doubles, Ints, Singles } from "../wasm/block.js";
import type { KernelRecord } from "../wasm/record.js";
import type { Analysis } from "./analysis.js";
import type { BlockMatrix } from "./block-matrix.js";
import { DenseMatrix } from "./dense-matrix.js";
import type { Factor } from "./factor.js";

export interface CholeskyOptions {
  /** The border that the analysis was made for. */
  border?: BlockMatrix;
  /** A pivot at most this fraction of its diagonal entry counts as zero. */
  pivotTolerance?: number;
  /** Stores the factor in single precision where its range allows: half the bytes, for a preconditioner. */
  single?: boolean;
  /** Takes negative pivots too: A = LSLᵀ for signs S. That need not be stable, so the caller must test a solve. */
  signed?: boolean;
  /** Leaves the Schur complement as `packedComplement` instead. */
  packed?: boolean;
  /** Only lays the matrix out in `values`, for several ranks to factor there. */
  deferred?: boolean;
  /** Packed complements to add to the matrix. The analysis must have their unknowns as a clique, in their order. */
  updates?: { unknowns: Ints; values: Doubles }[];
}

/** Below this, a pivot is rounding noise for certain. */
export const ZERO_PIVOT = 4e-15;

export function chainUpdates(
  scratch: Arena,
  updates: NonNullable<CholeskyOptions["updates"]>,
): KernelRecord<"Update"> | null {
  return updates.reduce<KernelRecord<"Update"> | null>(
    (next, { unknowns, values }) => scratch.record("Update", { next, count: unknowns.length, unknowns, values }),
    null,
  );
}

/** A full matrix, and its values; or an empty one, and room for a packed triangle. */
export function complementRoom(arena: Arena, size: number, packed: boolean): [DenseMatrix, Doubles] {
  const full = packed ? DenseMatrix.zeros(arena, 0, 0) : DenseMatrix.zeros(arena, size, size);
  return [full, packed ? arena.doubles((size * (size + 1)) / 2) : full.values];
}

/** A = LLᵀ for the eliminated unknowns of an analysis, and the Schur complement of the others. */
export class CholeskyFactor implements Factor {
  /** Unknowns whose pivot counted as zero. It was replaced by the diagonal entry, which makes this another matrix. */
  readonly nullPivots: Int32Array;
  /** An unknown whose pivot was clearly negative. The factorization stopped there. */
  readonly negativePivot: number | undefined;
  /** The Schur complement of the trailing unknowns and the border, in the arena passed as `complementArena`. */
  readonly complement: DenseMatrix;
  /** Its lower triangle, column after column. */
  readonly packedComplement: Doubles;
  /** The vector of a solve, in elimination order. */
  readonly work: Doubles;
  readonly values: Doubles | Singles;
  /** The positions at which S is −1. */
  flipped: Int32Array;

  constructor(
    arena: Arena,
    readonly analysis: Analysis,
    matrix: BlockMatrix,
    {
      border,
      pivotTolerance = ZERO_PIVOT,
      single = false,
      signed = false,
      packed = false,
      deferred = false,
      updates = [],
    }: CholeskyOptions = {},
    complementArena: Arena = arena,
  ) {
    const { kernels } = arena;
    const trailing = analysis.size - analysis.eliminatedSize;
    arena.engine.requireRoom(8 * analysis.storedEntries);
    const scratch = arena.child();
    single &&= fitsSingle(matrix.diagonal(scratch));
    this.work = arena.doubles(analysis.size + 1);
    [this.complement, this.packedComplement] = complementRoom(complementArena, trailing, packed);
    const chain = chainUpdates(scratch, updates);
    const values = (single ? scratch : arena).doubles(analysis.storedEntries);
    let negative = -1;
    const [replaced, flipped] = scratch.collect(() => {
      negative = kernels.factorCholesky(
        analysis.record,
        matrix.record,
        border?.record ?? null,
        chain,
        !deferred,
        pivotTolerance,
        signed,
        values,
      );
    });
    this.nullPivots = replaced.view.map((position) => analysis.order.view[position]);
    this.flipped = flipped.copy();
    this.negativePivot = negative < 0 ? undefined : analysis.order.view[negative];
    kernels.trailingComplement(analysis.record, values, packed, this.packedComplement);
    this.values = single ? arena.singles(values.length) : values;
    if (single) kernels.demote(values.length, values, this.values as Singles);
    scratch.dispose();
  }

  /** The negative eigenvalues of the eliminated part. */
  get negatives(): number {
    return this.flipped.length;
  }

  /** The trailing part of `work`: after `forward` their condensed load, and before `backward` their values. */
  get trailing(): Doubles {
    const { size, eliminatedSize } = this.analysis;
    return this.work.part(eliminatedSize, size - eliminatedSize);
  }

  /** work ← L⁻¹·rhs, where `rhs` is padded with zeros for the border. */
  forward(rhs: Doubles): void {
    const { work, analysis } = this;
    work.view.fill(0, rhs.length);
    work.engine.kernels.gather(rhs.length, analysis.order, rhs, work);
    this.sweep(false);
  }

  /** x ← L⁻ᵀS·work, without the border. */
  backward(x: Doubles): void {
    for (const position of this.flipped) this.work.view[position] *= -1;
    this.sweep(true);
    this.work.engine.kernels.scatter(x.length, this.analysis.order, this.work, x);
  }

  /** x ← A⁻¹x, for a factor with nothing trailing. */
  solve(x: Doubles): void {
    this.forward(x);
    this.backward(x);
  }

  /** X ← A⁻¹X, for a factor with nothing trailing and `count` columns, one after the other. */
  solveMany(columns: Doubles, count: number): void {
    const { size, record } = this.analysis;
    if (count > 1 && this.values.type === Float64Array) {
      if (this.negatives > 0) for (const transpose of [false, true]) this.sweepMany(columns, count, transpose);
      else columns.engine.kernels.solveFactorMany(record, this.values as Doubles, true, true, count, columns);
    } else for (let j = 0; j < count; j++) this.solve(columns.part(j * size, size));
  }

  /** X ← L⁻¹X or L⁻ᵀSX for a factor in double precision. The columns keep the matrix's numbering. */
  sweepMany(columns: Doubles, count: number, transpose: boolean): void {
    const { analysis, work } = this;
    const { kernels } = work.engine;
    for (let j = 0; j < count && transpose; j++)
      for (const position of this.flipped) columns.view[j * analysis.size + analysis.order.view[position]] *= -1;
    if (count > 1)
      return kernels.solveFactorMany(analysis.record, this.values as Doubles, !transpose, transpose, count, columns);
    kernels.gather(columns.length, analysis.order, columns, work);
    this.sweep(transpose);
    kernels.scatter(columns.length, analysis.order, work, columns);
  }

  /** work ← L⁻¹·work or L⁻ᵀ·work. */
  private sweep(transpose: boolean): void {
    const { analysis, values, work } = this;
    const { kernels } = work.engine;
    if (values.type === Float64Array) kernels.solveFactor(analysis.record, values as Doubles, transpose, work);
    else kernels.solveSingleFactor(analysis.record, values as Singles, transpose, work);
  }
}

/** The factor's entries go as the square roots of the diagonal, and need headroom on both sides. */
function fitsSingle(diagonal: Doubles): boolean {
  const entries = diagonal.view;
  for (let i = 0; i < entries.length; i++) if (!(entries[i] > 1e-40 && entries[i] < 1e40)) return false;
  return true;
}
