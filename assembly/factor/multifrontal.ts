// Multifrontal LDLᵀ and LU on the supernodes of an analysis. A column without a stable pivot is delayed: it passes to
// the parent's front with the Schur complement.
import { scatterAdd } from "../dense/vector";
import { Doubles, Ints } from "../memory/arrays";
import { Growing } from "../memory/growing";
import {
  outputRecord,
  scratchDoubles,
  scratchInts,
  scratchMark,
  scratchRecord,
  scratchRelease,
  zeroInts,
} from "../memory/scratch";
import { BlockMatrix } from "../sparse/matrix";
import { Analysis } from "./analysis";
import { Front, PIVOT_BATCH } from "./front";
import { PivotedFactor } from "./pivoted";

/** Fronts come in postorder, so the complements of a front's children are on top of a stack. */
@unmanaged
class Assembly {
  analysis: Analysis;
  front: Front;
  room: Growing;
  /** Each complement is its rows and columns, as pairs of 32-bit words, and then its columns of entries. */
  stack: Growing;
  depth: i32;
  offsets: Ints;
  sizes: Ints;
  delays: Ints;
  /** Where the front has each row and column of the matrix. */
  rowPlaces: Ints;
  columnPlaces: Ints;
  mapped: Ints;

  @inline
  unknownsAt(level: i32): Ints {
    return changetype<Ints>(this.stack.entries.from(this.offsets[level]));
  }

  @inline
  enter(row: i32, column: i32): void {
    const front = this.front;
    const place = front.size++;
    front.rows[place] = row;
    front.columns[place] = column;
    this.rowPlaces[row] = this.columnPlaces[column] = place;
  }

  /** Lists the children's delayed unknowns, the positions `first` to `end`, and the rows below `panel`. */
  open(children: i32, first: i32, end: i32, panel: i32): void {
    const front = this.front;
    const order = this.analysis.order;
    const below = this.analysis.rowsBelow(panel);
    front.size = 0;
    for (let level = this.depth - children; level < this.depth; level++) {
      const unknowns = this.unknownsAt(level);
      for (let k = 0; k < this.delays[level]; k++) this.enter(unknowns[k], unknowns[this.sizes[level] + k]);
    }
    for (let position = first; position < end; position++) this.enter(order[position], order[position]);
    front.summed = front.size;
    for (let k = 0; k < this.analysis.height(panel); k++) this.enter(order[below[k]], order[below[k]]);
    const size = front.size;
    front.entries = this.room.reserve(<f64>size * <f64>(size + PIVOT_BATCH + 2), 0);
    front.pending = front.column(size);
    front.entries.clear(size * size);
  }

  /** Adds the entries of row `unknown` of `matrix` from position `least` on, `step` apart by their `places`. */
  addLine(matrix: BlockMatrix, unknown: i32, least: i32, line: Doubles, places: Ints, step: i32): void {
    const positions = this.analysis.positions;
    for (let e = matrix.starts[unknown], end = matrix.starts[unknown + 1]; e < end; e++) {
      const other = matrix.columns[e];
      if (positions[other] >= least) line[places[other] * step] += matrix.values[e];
    }
  }

  /** Adds the top complement to the front. Its order agrees with the front's, so a lower triangle stays one. */
  pop(): void {
    const front = this.front;
    const size = this.sizes[--this.depth];
    const unknowns = this.unknownsAt(this.depth);
    for (let i = 0; i < size; i++) this.mapped[i] = this.rowPlaces[unknowns[i]];
    let entries = changetype<Doubles>(unknowns).from(size);
    for (let j = 0; j < size; j++) {
      const top = front.symmetric ? j : 0;
      scatterAdd(size - top, this.mapped.from(top), entries, front.column(this.columnPlaces[unknowns[size + j]]));
      entries = entries.from(size - top);
    }
  }

  push(): void {
    const front = this.front;
    const done = front.done;
    const size = front.size - done;
    const level = this.depth++;
    let used = this.offsets[level] + size;
    const area = <f64>size * (front.symmetric ? 0.5 * <f64>(size + 1) : <f64>size);
    const stack = this.stack.reserve(<f64>used + area, this.offsets[level]);
    this.sizes[level] = size;
    this.delays[level] = front.summed - done;
    this.unknownsAt(level).copyFrom(front.rows.from(done), size);
    this.unknownsAt(level).from(size).copyFrom(front.columns.from(done), size);
    for (let j = done; j < front.size; j++) {
      const top = front.symmetric ? j : done;
      stack.from(used).copyFrom(front.column(j).from(top), front.size - top);
      used += front.size - top;
    }
    this.offsets[level + 1] = used;
  }
}

function beginAssembly(analysis: Analysis, symmetric: bool): Assembly {
  const size = analysis.size;
  const assembly = scratchRecord<Assembly>();
  const front = (assembly.front = scratchRecord<Front>());
  front.symmetric = symmetric;
  front.rows = scratchInts(size);
  front.columns = scratchInts(size);
  front.inverses = scratchDoubles(2 * size);
  front.negatives = 0;
  assembly.analysis = analysis;
  assembly.room = Growing.withRoom(0);
  assembly.stack = Growing.withRoom(0);
  assembly.depth = 0;
  assembly.offsets = zeroInts(analysis.panelCount + 1);
  assembly.sizes = scratchInts(analysis.panelCount);
  assembly.delays = scratchInts(analysis.panelCount);
  assembly.rowPlaces = scratchInts(size);
  assembly.columnPlaces = scratchInts(size);
  assembly.mapped = scratchInts(size);
  return assembly;
}

/**
 * Outputs the `PivotedFactor` of a scalar matrix whose largest entries are about 1, followed by its arrays. A symmetric
 * matrix has no `transposed`. The analysis is of a symmetric pattern that holds the matrix's.
 */
export function factorPivoted(analysis: Analysis, matrix: BlockMatrix, transposed: BlockMatrix | null): PivotedFactor {
  const mark = scratchMark();
  const factor = outputRecord<PivotedFactor>();
  const assembly = beginAssembly(analysis, !transposed);
  const front = assembly.front;
  /** How many complements have each position as their first row. */
  const waiting = zeroInts(analysis.size);
  factor.singular = -1;
  for (let panel = 0; panel < analysis.panelCount && factor.singular < 0; panel++) {
    const first = analysis.firstColumns[panel];
    // The panels of one supernode share their rows, and make one front.
    while (panel + 1 < analysis.panelCount && analysis.rowEnds[panel + 1] == analysis.rowEnds[panel]) panel++;
    const end = analysis.firstColumns[panel + 1];
    let children = 0;
    for (let position = first; position < end; position++) children += waiting[position];
    assembly.open(children, first, end, panel);
    const delayed = front.summed - (end - first);
    for (let position = first; position < end; position++) {
      const unknown = analysis.order[position];
      const place = delayed + position - first;
      assembly.addLine(transposed ? transposed : matrix, unknown, position, front.column(place), assembly.rowPlaces, 1);
      if (!transposed) continue;
      assembly.addLine(matrix, unknown, position + 1, front.entries.from(place), assembly.columnPlaces, front.size);
    }
    for (; children > 0; children--) assembly.pop();
    front.eliminate(delayed);
    if (front.done > 0) factor.append(front);
    if (analysis.height(panel) > 0) {
      waiting[analysis.rowsBelow(panel)[0]]++;
      assembly.push();
    } else if (front.done < front.size) factor.singular = front.columns[front.done];
  }
  factor.negatives = front.negatives;
  scratchRelease(mark);
  return factor;
}
