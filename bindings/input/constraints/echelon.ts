// Gaussian elimination on the constraints C x = g. Each row that says something new gets one unknown to determine.
import { invalidInput } from "../../checks.js";
import type { SolverError } from "../../errors.js";
import { sequence } from "../../linear/lists.js";
import { largestAt } from "../../linear/vectors.js";
import { FIXED } from "../problem.js";

/** The rows of C, with their values g. */
export interface ConstraintRows {
  rowStarts: Int32Array;
  columns: Int32Array;
  values: Float64Array;
  targets: Float64Array;
}

/** A constraint once the fixed unknowns and the pivots of the rows before it are taken out. */
export interface EchelonRow {
  /** Its row in C. */
  number: number;
  coefficients: Map<number, number>;
  target: number;
  /** The size of the terms that `target` is the sum of. */
  targetSize: number;
  pivot: number;
  /** The earlier rows that were subtracted from it, each with its factor. */
  multiples: [row: number, factor: number][];
}

export interface Echelon {
  rows: EchelonRow[];
  /** The rows from here on are too dense to substitute into the matrix. */
  firstDense: number;
}

export interface EchelonRequest {
  status: Uint8Array;
  fixedValues: Float64Array | undefined;
  /** 1 for each unknown that has an entry in the matrix. */
  stiff: Uint8Array;
  /** Substituting a row couples all its unknowns to each other, so one with more than these is kept apart. */
  mostEntries: number;
}

/** A sum this small against its terms is zero. Values come from geometry, and cancel less cleanly than coefficients. */
const [CANCELLED, CANCELLED_TARGET] = [1e-11, 1e-9];
/** Beside the largest coefficient, one this small is the cosine of a right angle. */
const NEGLIGIBLE = 1e-14;
/** How far the want of stiffness sways the choice of a pivot. */
const STIFFLESS = 1e8;
const MOST_NAMED = 12;

function contradiction(row: EchelonRow, rows: EchelonRow[], usesFixed: (number: number) => boolean): SolverError {
  const involved = new Set([row]);
  for (const { multiples } of involved) for (const [k] of multiples) involved.add(rows[k]);
  const numbers = Array.from(involved, ({ number }) => number).sort((a, b) => a - b);
  const named =
    numbers.length > MOST_NAMED
      ? `${numbers.slice(-MOST_NAMED).join(", ")} and ${numbers.length - MOST_NAMED} more`
      : numbers.join(", ");
  const fixed = numbers.some(usesFixed);
  const what =
    numbers.length > 1
      ? `Rows ${named} of the constraints contradict each other${fixed ? " or the fixed values" : ""}`
      : `Row ${named} of the constraints ${fixed ? "contradicts the fixed values" : "has a value but no coefficient"}`;
  return invalidInput(`${what}: row ${row.number} is missed by ${Math.abs(row.target).toPrecision(3)}.`);
}

class Eliminator {
  readonly rows: EchelonRow[] = [];
  /** The row of which each unknown is the pivot, or −1. */
  private readonly pivotRows: Int32Array;
  /** In how many constraints each unknown is. */
  private readonly uses: Int32Array;

  constructor(
    private readonly given: ConstraintRows,
    private readonly request: EchelonRequest,
  ) {
    this.pivotRows = new Int32Array(request.status.length).fill(-1);
    this.uses = new Int32Array(request.status.length);
    given.columns.forEach((unknown, e) => (this.uses[unknown] += Number(given.values[e] !== 0)));
  }

  reduce(number: number): EchelonRow {
    const { rowStarts, columns, values, targets } = this.given;
    const { status, fixedValues } = this.request;
    const row: EchelonRow = { number, coefficients: new Map(), target: 0, targetSize: 0, pivot: -1, multiples: [] };
    const { coefficients } = row;
    const sizes = new Map<number, number>();
    let pending: number[] = [];
    const add = (unknown: number, value: number): void => {
      if (!coefficients.has(unknown) && this.pivotRows[unknown] >= 0) pending.push(this.pivotRows[unknown]);
      coefficients.set(unknown, (coefficients.get(unknown) ?? 0) + value);
      sizes.set(unknown, (sizes.get(unknown) ?? 0) + Math.abs(value));
    };
    const addToTarget = (value: number, size = value): void => {
      row.target += value;
      row.targetSize += Math.abs(size);
    };
    addToTarget(targets[number]);
    const own = values.subarray(rowStarts[number], rowStarts[number + 1]);
    const least = NEGLIGIBLE * Math.abs(own[largestAt(own)]);
    own.forEach((value, k) => {
      const unknown = columns[rowStarts[number] + k];
      if (Math.abs(value) <= least) return;
      if (status[unknown] === FIXED) addToTarget(-value * (fixedValues?.[unknown] ?? 0));
      else add(unknown, value);
    });
    while (pending.length > 0) {
      const round = pending.sort((a, b) => a - b);
      pending = [];
      for (const k of round) {
        const { pivot, coefficients: theirs, target, targetSize } = this.rows[k];
        const factor = coefficients.get(pivot)! / theirs.get(pivot)!;
        theirs.forEach((value, unknown) => unknown !== pivot && add(unknown, -factor * value));
        coefficients.delete(pivot);
        addToTarget(-factor * target, factor * targetSize);
        row.multiples.push([k, factor]);
      }
    }
    coefficients.forEach(
      (value, unknown) => Math.abs(value) <= CANCELLED * sizes.get(unknown)! && coefficients.delete(unknown),
    );
    return row;
  }

  /** An unknown without stiffness, such as the reference node of a distributed load, takes a dense row without any fill. */
  isDense({ coefficients }: EchelonRow): boolean {
    const { stiff, mostEntries } = this.request;
    return coefficients.size > mostEntries && [...coefficients.keys()].every((unknown) => stiff[unknown]);
  }

  /** A row that has become empty is dropped, unless it contradicts the others. */
  accept(row: EchelonRow, dense: boolean): void {
    const { rowStarts, columns } = this.given;
    const { status, stiff, mostEntries } = this.request;
    const isLong = row.coefficients.size > mostEntries;
    let best = 0;
    row.coefficients.forEach((value, unknown) => {
      // An unknown that many rows have, such as the reference node of a rigid body, should stay a master.
      const uses = dense ? 1 : this.uses[unknown];
      const bias = stiff[unknown] ? 1 : uses === 1 || isLong ? STIFFLESS : 1 / STIFFLESS;
      const merit = (bias * Math.abs(value)) / uses ** 2;
      if (merit > best * (1 + CANCELLED_TARGET)) [best, row.pivot] = [merit, unknown];
    });
    if (row.pivot >= 0) this.pivotRows[row.pivot] = this.rows.push(row) - 1;
    else if (Math.abs(row.target) > CANCELLED_TARGET * row.targetSize)
      throw contradiction(row, this.rows, (k) =>
        columns.subarray(rowStarts[k], rowStarts[k + 1]).some((i) => status[i] === FIXED),
      );
  }
}

export function echelonOf(given: ConstraintRows, request: EchelonRequest): Echelon {
  const eliminator = new Eliminator(given, request);
  const dense = sequence(given.targets.length).filter((number) => {
    const row = eliminator.reduce(number);
    if (eliminator.isDense(row)) return true;
    eliminator.accept(row, false);
    return false;
  });
  const firstDense = eliminator.rows.length;
  for (const number of dense) eliminator.accept(eliminator.reduce(number), true);
  return { rows: eliminator.rows, firstDense };
}

/**
 * λ with Cᵀλ = forces, for `count` constraints. `forces` are read at the pivots of the sparse rows, and the dense rows
 * bring their own multipliers. A row that was dropped gets none.
 */
export function multipliersOf(
  { rows, firstDense }: Echelon,
  count: number,
  forces: Float64Array,
  dense: Float64Array,
): Float64Array {
  const rest = forces.slice();
  const own = new Float64Array(rows.length);
  own.set(dense, firstDense);
  for (let k = 0; k < firstDense; k++) {
    const { pivot, coefficients } = rows[k];
    own[k] = rest[pivot] / coefficients.get(pivot)!;
    coefficients.forEach((value, unknown) => (rest[unknown] -= own[k] * value));
  }
  const multipliers = new Float64Array(count);
  for (let k = rows.length - 1; k >= 0; k--) {
    multipliers[rows[k].number] = own[k];
    for (const [earlier, factor] of rows[k].multiples) own[earlier] -= factor * own[k];
  }
  return multipliers;
}

/** An x with Cx = targets that is zero but at the pivots. No row may have been dropped. */
export function particularSolution({ rows }: Echelon, targets: Float64Array, size: number): Float64Array {
  const reduced = new Float64Array(rows.length);
  rows.forEach(({ number, multiples }, k) => {
    reduced[k] = multiples.reduce((rest, [earlier, factor]) => rest - factor * reduced[earlier], targets[number]);
  });
  const x = new Float64Array(size);
  for (let k = rows.length - 1; k >= 0; k--) {
    const { pivot, coefficients } = rows[k];
    coefficients.forEach((value, unknown) => (reduced[k] -= value * x[unknown]));
    x[pivot] = reduced[k] / coefficients.get(pivot)!;
  }
  return x;
}
