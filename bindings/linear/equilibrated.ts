import type { Arena } from "../wasm/arena.js";
import type { Doubles, Ints } from "../wasm/block.js";
import type { BlockMatrix } from "./block-matrix.js";
import { sequence } from "./lists.js";

/** After equilibration, a diagonal entry below this is unlikely to serve as a pivot. */
const WEAK_DIAGONAL = 1e-3;
/** A pattern that grows less than this by symmetrizing is better served by delayed pivots than by a matching. */
const NEARLY_SYMMETRIC = 1.1;

/** The matrix P R A C that is factored with pivoting: its entries are at most about 1, and its diagonal is strong. */
export class Equilibrated {
  readonly rowScales: Doubles;
  readonly columnScales: Doubles;
  /** The row that is moved to each place. */
  readonly rowOrder: Ints;
  /** It is scalar and has no zeros. This and the `pattern` of PA last as long as the constructor's `scratch`. */
  readonly scaled: BlockMatrix;
  readonly pattern: BlockMatrix;
  /** An unknown at which the pattern alone is singular, or −1. */
  readonly singular: number = -1;
  private readonly work: Doubles;

  /** The `earlierOrder` of the same pattern lets its analysis serve again. */
  constructor(arena: Arena, scratch: Arena, matrix: BlockMatrix, symmetric: boolean, earlierOrder?: Int32Array) {
    const { kernels } = arena;
    const { size } = matrix;
    [this.rowScales, this.columnScales, this.work] = [arena.doubles(size), arena.doubles(size), arena.doubles(size)];
    this.rowOrder = arena.ints(earlierOrder ?? sequence(size));
    const pattern = (this.pattern = symmetric ? matrix : matrix.scalar(scratch));
    const scaled = (this.scaled = matrix.withoutZeros(scratch));
    kernels.equilibrate(scaled.record, this.rowScales, this.columnScales);
    if (symmetric) return;
    if (!earlierOrder && scaled.diagonal(scratch).view.some((entry) => Math.abs(entry) < WEAK_DIAGONAL)) {
      const entries = scratch.scoped((inner) => pattern.symmetrized(inner).columns.length);
      if (entries > NEARLY_SYMMETRIC * pattern.columns.length)
        this.singular = kernels.matchRows(scaled.record, this.rowOrder);
    }
    if (this.singular < 0 && this.rowOrder.view.some((row, place) => row !== place)) {
      const moves = { rows: this.rowOrder.copy(), columnMap: sequence(size) };
      [this.pattern, this.scaled] = [pattern.extract(scratch, moves), scaled.extract(scratch, moves)];
    }
  }

  /** Turns a load x for A or Aᵀ into that for this matrix. Returns it, and the vector in which `leave` expects its solution. */
  enter(x: Doubles, transpose: boolean): [load: Doubles, solution: Doubles] {
    const { work } = this;
    const { kernels } = work.engine;
    kernels.multiplyEntries(work.length, transpose ? this.columnScales : this.rowScales, x, x);
    if (transpose) return [x, work];
    kernels.gather(work.length, this.rowOrder, x, work);
    return [work, x];
  }

  /** x ← the solution for A or Aᵀ. */
  leave(x: Doubles, transpose: boolean): void {
    const { work } = this;
    const { kernels } = work.engine;
    if (transpose) kernels.scatter(work.length, this.rowOrder, work, x);
    kernels.multiplyEntries(work.length, transpose ? this.rowScales : this.columnScales, x, x);
  }
}
