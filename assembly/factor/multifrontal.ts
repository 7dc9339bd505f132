// Multifrontal LDLᵀ and LU on the supernodes of an analysis. A column without a stable pivot is delayed: it passes to
// the parent's front with the Schur complement.
import { scatterAdd } from "../dense/vector";
import { Doubles, Ints } from "../memory/arrays";
import { Growing } from "../memory/growing";
import {
  outputDoubles,
  outputInts,
  outputRecord,
  scratchDoubles,
  scratchInts,
  scratchMark,
  scratchRecord,
  scratchRelease,
  zeroDoubles,
  zeroInts,
} from "../memory/scratch";
import { BlockMatrix } from "../sparse/matrix";
import { Analysis } from "./analysis";
import { Front, PIVOT_BATCH } from "./front";
import { PivotedFactor } from "./pivoted";

/** Delayed pivots are expected to make the working storage so many times as large. */
const DELAY_ALLOWANCE = 1.2;
const LARGE_FRONT = 256;

/** The Schur complement that a partial factorization has left, to be added to another matrix. */
@unmanaged
export class Complement {
  next: Complement | null;
  size: i32;
  /** So many leading unknowns found no pivot. They have numbers past those of the matrix. */
  delays: i32;
  /** The others must be a clique of the analysis, in its order. */
  unknowns: Ints;
  /** Column after column, and only the lower triangle of a symmetric one. */
  values: Doubles;
}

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
  complements: Complement | null;

  /** Whether a given complement belongs to the front of the positions `first` to `end`. */
  @inline
  joins(complement: Complement, first: i32, end: i32): bool {
    const position = this.analysis.positions[complement.unknowns[complement.delays]];
    return position >= first && position < end;
  }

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
    for (let given = this.complements; given;) {
      for (let k = 0; k < given.delays && this.joins(given, first, end); k++)
        this.enter(given.unknowns[k], given.unknowns[k]);
      given = given.next;
    }
    for (let position = first; position < end; position++) this.enter(order[position], order[position]);
    front.summed = front.size;
    for (let k = 0; k < this.analysis.height(panel); k++) this.enter(order[below[k]], order[below[k]]);
    const size = front.size;
    front.entries = this.room.reserve(frontEntries(size), 0);
    front.pending = front.column(size);
    // Pages of a large upper triangle then stay untouched.
    if (front.symmetric && size > LARGE_FRONT)
      for (let j = 0; j < size; j++)
        front
          .column(j)
          .from(j)
          .clear(size - j);
    else front.entries.clear(size * size);
  }

  /** Adds the entries of row `unknown` of `matrix` from position `least` on, `step` apart by their `places`. */
  addLine(matrix: BlockMatrix, unknown: i32, least: i32, line: Doubles, places: Ints, step: i32): void {
    const positions = this.analysis.positions;
    for (let e = matrix.starts[unknown], end = matrix.starts[unknown + 1]; e < end; e++) {
      const other = matrix.columns[e];
      if (positions[other] >= least) line[places[other] * step] += matrix.values[e];
    }
  }

  /** Adds a complement to the front. Its order agrees with the front's, so a lower triangle stays one. */
  add(size: i32, rows: Ints, columns: Ints, entries: Doubles): void {
    const front = this.front;
    for (let i = 0; i < size; i++) this.mapped[i] = this.rowPlaces[rows[i]];
    for (let j = 0; j < size; j++) {
      const top = front.symmetric ? j : 0;
      scatterAdd(size - top, this.mapped.from(top), entries, front.column(this.columnPlaces[columns[j]]));
      entries = entries.from(size - top);
    }
  }

  /** Adds the top `children` complements of the stack, and the given ones that belong to the front. */
  addComplements(children: i32, first: i32, end: i32): void {
    for (; children > 0; children--) {
      const size = this.sizes[--this.depth];
      const unknowns = this.unknownsAt(this.depth);
      this.add(size, unknowns, unknowns.from(size), changetype<Doubles>(unknowns).from(size));
    }
    for (let given = this.complements; given;) {
      if (this.joins(given, first, end)) this.add(given.size, given.unknowns, given.unknowns, given.values);
      given = given.next;
    }
  }

  /** Copies what is not eliminated of the front: its rows and then its columns, and its entries. */
  copyComplement(unknowns: Ints, entries: Doubles): void {
    const front = this.front;
    const done = front.done;
    const size = front.size - done;
    unknowns.copyFrom(front.rows.from(done), size);
    unknowns.from(size).copyFrom(front.columns.from(done), size);
    for (let j = done; j < front.size; j++) {
      const top = front.symmetric ? j : done;
      entries.copyFrom(front.column(j).from(top), front.size - top);
      entries = entries.from(front.size - top);
    }
  }

  push(): void {
    const front = this.front;
    const size = front.size - front.done;
    const level = this.depth++;
    const offset = this.offsets[level];
    const end = <f64>(offset + size) + complementEntries(size, front.symmetric);
    const stack = this.stack.reserve(end, offset);
    this.sizes[level] = size;
    this.delays[level] = front.summed - front.done;
    this.copyComplement(this.unknownsAt(level), stack.from(offset + size));
    this.offsets[level + 1] = <i32>end;
  }
}

function frontEntries(size: i32): f64 {
  return <f64>size * <f64>(size + PIVOT_BATCH + 2);
}

function complementEntries(size: i32, symmetric: bool): f64 {
  return <f64>size * (symmetric ? 0.5 * <f64>(size + 1) : <f64>size);
}

/** The panels of one supernode share their rows, and make one front. */
function lastPanelOf(analysis: Analysis, panel: i32): i32 {
  while (panel + 1 < analysis.panelCount && analysis.rowEnds[panel + 1] == analysis.rowEnds[panel]) panel++;
  return panel;
}

/** needs ← the entries to set aside for the largest front, and for the stack. */
export function workingEntries(analysis: Analysis, symmetric: bool, needs: Doubles): void {
  const mark = scratchMark();
  /** The entries of the complements that have each position as their first row. */
  const waiting = zeroDoubles(analysis.size);
  let stacked: f64 = 0;
  needs.clear(2);
  for (let panel = 0; panel < analysis.panelCount; panel++) {
    const first = analysis.firstColumns[panel];
    panel = lastPanelOf(analysis, panel);
    const end = analysis.firstColumns[panel + 1];
    const height = analysis.height(panel);
    const entries = <f64>height + complementEntries(height, symmetric);
    for (let position = first; position < end; position++) stacked -= waiting[position];
    if (height > 0) waiting[analysis.rowsBelow(panel)[0]] += entries;
    needs[0] = max(needs[0], DELAY_ALLOWANCE * frontEntries(end - first + height));
    needs[1] = max(needs[1], DELAY_ALLOWANCE * (stacked += entries));
  }
  scratchRelease(mark);
}

function beginAssembly(analysis: Analysis, symmetric: bool, complements: Complement | null): Assembly {
  let size = analysis.size;
  for (let given = complements; given;) {
    size += given.delays;
    given = given.next;
  }
  const assembly = scratchRecord<Assembly>();
  const front = (assembly.front = scratchRecord<Front>());
  front.symmetric = symmetric;
  front.rows = scratchInts(size);
  front.columns = scratchInts(size);
  front.inverses = scratchDoubles(2 * size);
  front.negatives = 0;
  const needs = scratchDoubles(2);
  workingEntries(analysis, symmetric, needs);
  assembly.analysis = analysis;
  assembly.complements = complements;
  assembly.room = Growing.withRoom(needs[0]);
  assembly.stack = Growing.withRoom(needs[1]);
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
 * Outputs the `PivotedFactor` of a scalar matrix whose largest entries are about 1, plus `complements`, followed by its
 * arrays. A symmetric matrix has no `transposed`. The analysis is of a symmetric pattern that holds the matrix's.
 * If the factorization is `partial` and there are trailing unknowns, it stops before those. Its last two outputs are then
 * the rows and columns that are left, with the delayed ones first, and their Schur complement.
 */
export function factorPivoted(
  analysis: Analysis,
  matrix: BlockMatrix,
  transposed: BlockMatrix | null,
  complements: Complement | null,
  partial: bool,
): PivotedFactor {
  const mark = scratchMark();
  const factor = outputRecord<PivotedFactor>();
  const assembly = beginAssembly(analysis, !transposed, complements);
  const front = assembly.front;
  /** How many complements have each position as their first row. */
  const waiting = zeroInts(analysis.size);
  factor.singular = -1;
  for (let panel = 0; panel < analysis.panelCount && factor.singular < 0; panel++) {
    const first = analysis.firstColumns[panel];
    panel = lastPanelOf(analysis, panel);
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
    assembly.addComplements(children, first, end);
    if (partial && panel >= analysis.factoredPanels) {
      front.done = 0;
      const unknowns = outputInts(2 * front.size);
      assembly.copyComplement(unknowns, outputDoubles(<i32>complementEntries(front.size, front.symmetric)));
      break;
    }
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
