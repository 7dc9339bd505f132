import { columnBytes } from "../dense/tile";
import { Ints } from "../memory/arrays";

/** The widest panel of a Cholesky factor: a strip of it stays in the first cache, and its diagonal block in the second. */
export const PANEL_WIDTH = 144;

/**
 * The shape of a supernodal factor of the bordered matrix [A B; Bᵀ 0], with its unknowns in elimination order.
 *
 * A panel is a run of columns with the same rows below them. It is stored in strips of four rows: first those of its
 * lower triangle, where strip s has 4(s + 1) columns, then those below. Panels from `factoredPanels` on are not
 * eliminated: they hold the Schur complement of the trailing unknowns.
 */
@unmanaged
export class Analysis {
  size: i32;
  /** The unknowns of A; those of the border follow. */
  matrixSize: i32;
  panelCount: i32;
  factoredPanels: i32;
  /** The unknown at each position. */
  order: Ints;
  /** The position of each unknown. */
  positions: Ints;
  /** Panel p has the columns firstColumns[p]..firstColumns[p + 1]. */
  firstColumns: Ints;
  /** Below those it has rows[rowStarts[p]..rowEnds[p]], ascending, then at least three times `size` as padding. */
  rowStarts: Ints;
  rowEnds: Ints;
  rows: Ints;
  /** Where each panel starts, counted in columns of strips. */
  valueStarts: Ints;

  @inline
  width(panel: i32): i32 {
    return this.firstColumns[panel + 1] - this.firstColumns[panel];
  }

  @inline
  height(panel: i32): i32 {
    return this.rowEnds[panel] - this.rowStarts[panel];
  }

  @inline
  rowsBelow(panel: i32): Ints {
    return this.rows.from(this.rowStarts[panel]);
  }

  /** The address of a panel in a factor whose entries are of type T. */
  @inline
  panelAt<T>(values: usize, panel: i32): usize {
    return values + <usize>this.valueStarts[panel] * 4 * sizeof<T>();
  }
}

/** How many columns of strips precede strip `strip` of a panel's triangle. */
export function triangleColumns(strip: i32): i32 {
  return 2 * strip * (strip + 1);
}

/** The address of strip `strip` of a panel's triangle; one past the last is the first strip below. */
export function triangleStrip<T>(panel: usize, strip: i32): usize {
  return panel + <usize>triangleColumns(strip) * columnBytes<T>();
}

export function stripCount(rows: i32): i32 {
  return (rows + 3) >> 2;
}
