import { checkFinite, checkKeys, invalidInput } from "../../checks.js";
import { indicesOf, place, sequence } from "../../linear/lists.js";
import { isMatrix } from "../../linear/sparse-matrix.js";
import { largestAt } from "../../linear/vectors.js";
import { type Lift, liftedLoad } from "../conditions.js";
import { FIXED, type Problem, summedMatrix } from "../problem.js";
import { spreadProductInRows, sparseProduct } from "../products.js";
import { isEmptyRow } from "../structure.js";
import type { Constraints } from "../system.js";
import { Border } from "./border.js";
import { type ConstraintRows, type Echelon, echelonOf, multipliersOf } from "./echelon.js";
import { Substitution } from "./substitution.js";
import { transformSource } from "./transform.js";

/** A constraint with more unknowns than these stays out of the matrix. */
const MOST_ENTRIES = 100;
/** A motion that misses a constraint by less than this fraction of its terms meets it. */
const MET = 1e-9;

export function checkConstraints(given: Constraints, size: number): ConstraintRows {
  checkKeys("constraints", given, ["matrix", "values"]);
  if (!isMatrix(given.matrix))
    throw invalidInput(
      "constraints.matrix must be a SparseMatrix with a row for each constraint; see SparseMatrix.fromTriplets.",
    );
  const { rowStarts, columns, values, shape } = given.matrix;
  if (shape[1] !== size)
    throw invalidInput(`constraints.matrix has ${shape[1]} columns, but the system has ${size} unknowns.`);
  const targets =
    given.values && checkFinite("constraints.values", given.values, shape[0], "one for each constraint").slice();
  return { rowStarts, columns, values, targets: targets ?? new Float64Array(shape[0]) };
}

function stiffUnknowns(problem: Problem): Uint8Array {
  const { source, size, block } = problem;
  if (!("elements" in source))
    return Uint8Array.from(sequence(size), (i) => Number(!isEmptyRow(summedMatrix(problem), i)));
  const covered = new Uint8Array(size / block);
  for (let k = 0; k < source.elements.nodes.length; k++) covered[source.elements.nodes[k]] = 1;
  return new Uint8Array(size).map((_, i) => covered[Math.floor(i / block)]);
}

/** The combinations of some motions that meet the homogeneous constraints. */
export function admissibleMotions(
  { rowStarts, columns, values }: ConstraintRows,
  motions: Float64Array[],
): Float64Array[] {
  let kept = motions.map((motion) => {
    // Where a computed motion should vanish, it has rounding errors of the size of its largest entry.
    const floor = 1e-3 * motion.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    return { motion, size: motion.map((value) => Math.abs(value) + floor) };
  });
  for (let row = 0; row + 1 < rowStarts.length && kept.length > 0; row++) {
    const [misses, terms] = [new Float64Array(kept.length), new Float64Array(kept.length)];
    kept.forEach(({ motion, size }, j) => {
      for (let e = rowStarts[row]; e < rowStarts[row + 1]; e++) {
        misses[j] += values[e] * motion[columns[e]];
        terms[j] += Math.abs(values[e]) * size[columns[e]];
      }
      if (Math.abs(misses[j]) <= MET * terms[j]) misses[j] = 0;
    });
    const worst = largestAt(misses);
    if (misses[worst] === 0) continue;
    const spent = kept[worst];
    kept = kept.flatMap((own, j) => {
      const factor = misses[j] / misses[worst];
      if (j === worst || factor === 0) return j === worst ? [] : [own];
      const motion = own.motion.map((value, i) => value - factor * spent.motion[i]);
      return [{ motion, size: own.size.map((value, i) => value + Math.abs(factor) * spent.size[i]) }];
    });
  }
  return kept.map(({ motion }) => motion);
}

/** A system with linear constraints, as an inner system without any: its slaves, and the pivots of its border, are fixed. */
export class Elimination {
  readonly substitution: Substitution;
  readonly border: Border | undefined;
  /** The caller's matrix times a vector, right at the supports and at the unknowns that the constraints determine. */
  readonly forces: (x: Float64Array) => Float64Array;
  private readonly echelon: Echelon;
  /** The matrix times the fixed values and x₀, unless they are zero. */
  private readonly lift: Lift | undefined;

  /** Turns `problem` into the inner one. Without `bordered`, dense constraints are substituted too, whatever the fill. */
  constructor(
    problem: Problem,
    private readonly given: ConstraintRows,
    fixedValues: Float64Array | undefined,
    bordered: boolean,
  ) {
    const { size, status } = problem;
    const request = {
      status,
      fixedValues,
      stiff: stiffUnknowns(problem),
      mostEntries: bordered ? MOST_ENTRIES : Infinity,
    };
    const { rows, firstDense } = (this.echelon = echelonOf(given, request));
    const substitution = (this.substitution = new Substitution(size, rows.slice(0, firstDense)));
    const values = fixedValues?.slice() ?? new Float64Array(size);
    place(substitution.offsets, substitution.slaves, values);
    if (values.some((value) => value !== 0)) this.lift = { values, load: sparseProduct(problem, values) };
    for (const { pivot } of rows) status[pivot] = FIXED;
    const forces = (this.forces = spreadProductInRows(problem, indicesOf(status, FIXED)));
    if (firstDense < rows.length) {
      const column = (unknown: number): Float64Array =>
        substitution.restrict(sparseProduct(problem, substitution.expand(new Float64Array(size).with(unknown, 1))));
      this.border = new Border(rows.slice(firstDense), column, (y) =>
        substitution.restrict(forces(substitution.expand(y.slice()))),
      );
    }
    problem.source = transformSource(problem, substitution);
  }

  /** Tᵀ(b − Ax₀). */
  innerLoad(rhs: Float64Array): Float64Array {
    return this.substitution.restrict(liftedLoad(rhs, this.lift).slice());
  }

  /** Ty + x₀ with the fixed values, in place. */
  outerSolution(y: Float64Array): Float64Array {
    const x = this.substitution.expand(y);
    this.lift?.values.forEach((value, i) => (x[i] += value));
    return x;
  }

  /** λ, given b − Ax and the border's own. It takes Cᵀλ from `forces`, which leaves what the supports bear. */
  multipliers(forces: Float64Array, dense: Float64Array): Float64Array {
    const { rowStarts, columns, values, targets } = this.given;
    const multipliers = multipliersOf(this.echelon, targets.length, forces, dense);
    multipliers.forEach((multiplier, row) => {
      for (let e = rowStarts[row]; e < rowStarts[row + 1]; e++) forces[columns[e]] -= multiplier * values[e];
    });
    return multipliers;
  }
}
