// Dense constraints U y = g as a border of the matrix. The unknowns P that they determine leave the inner system too,
// which is then regular even where only these constraints hold the body.
import { SolverError } from "../../errors.js";
import { dot, largestAt } from "../../linear/vectors.js";
import type { EchelonRow } from "./echelon.js";

/** In units in which the border's diagonal is about 1, a pivot this small is zero. */
const NO_PIVOT = 1e-11;

/** Gaussian elimination on rows that end in their right-hand side. Nothing if they are singular. */
function solveDense(rows: Float64Array[]): Float64Array | undefined {
  for (let j = 0; j < rows.length; j++) {
    const best = j + largestAt(Float64Array.from(rows.slice(j), (row) => row[j]));
    [rows[j], rows[best]] = [rows[best], rows[j]];
    if (!(Math.abs(rows[j][j]) > NO_PIVOT)) return undefined;
    rows.forEach((row, i) => {
      const factor = i === j ? 0 : row[j] / rows[j][j];
      for (let k = j; k < row.length; k++) row[k] -= factor * rows[j][k];
    });
  }
  return Float64Array.from(rows, (row, i) => row.at(-1)! / row[i]);
}

export class Border {
  /** The columns of the matrix at P, and then those of Uᵀ. */
  readonly loads: Float64Array[];
  /** The norm of the residual that each of their solutions has left, where it came from an iteration. */
  residuals: number[] = [];
  /** What a unit of each of y_P and the multipliers adds to y, and to the border's equations. */
  private directions: { y: Float64Array; effects: Float64Array }[] | undefined;

  /** `column` gives a column of the matrix, and `forces` its product with a vector, right at P. */
  constructor(
    private readonly rows: EchelonRow[],
    column: (unknown: number) => Float64Array,
    private readonly forces: (y: Float64Array) => Float64Array,
  ) {
    const columns = rows.map(({ pivot }) => column(pivot));
    const transposed = rows.map(({ coefficients }) => {
      const load = new Float64Array(columns[0].length);
      coefficients.forEach((value, unknown) => (load[unknown] = value));
      return load;
    });
    this.loads = [...columns, ...transposed];
  }

  get isReady(): boolean {
    return this.directions !== undefined;
  }

  /** Takes over the inner system's solution for each of `loads`. */
  prepare(responses: Float64Array[]): void {
    const { rows, loads } = this;
    this.directions = responses.map((response, j) => {
      const y = response.map((value) => -value);
      if (j < rows.length) y[rows[j].pivot] = 1;
      const effects = this.effectsOf(y);
      if (j >= rows.length) rows.forEach(({ pivot }, i) => (effects[i] += loads[j][pivot]));
      return { y, effects };
    });
  }

  /** Turns the inner solution y for a load into that with the border, in place. Returns y_P and then the multipliers. */
  complete(y: Float64Array, load: Float64Array): Float64Array {
    const { rows, loads } = this;
    const directions = this.directions!;
    const wanted = [...rows.map(({ pivot }) => load[pivot]), ...rows.map(({ target }) => target)];
    const present = this.effectsOf(y);
    const scales = directions.map(
      ({ effects }, j) => 1 / Math.sqrt(Math.abs(j < rows.length ? loads[j][rows[j].pivot] : effects[j]) || 1),
    );
    const equations = scales.map((scale, i) =>
      Float64Array.of(
        ...directions.map(({ effects }, j) => scale * effects[i] * scales[j]),
        scale * (wanted[i] - present[i]),
      ),
    );
    const amounts = solveDense(equations)?.map((amount, j) => amount * scales[j]);
    if (!amounts) {
      const message =
        "The system is singular: its constraints do not hold all the motions that the matrix leaves free.";
      throw new SolverError("singular", message, { unknown: rows[0].pivot });
    }
    directions.forEach((direction, j) => direction.y.forEach((value, i) => (y[i] += amounts[j] * value)));
    return amounts;
  }

  /** (Ay)_P, and then Uy. */
  private effectsOf(y: Float64Array): Float64Array {
    const { rows, loads } = this;
    const forces = this.forces(y);
    return Float64Array.of(
      ...rows.map(({ pivot }) => forces[pivot]),
      ...rows.map((_, i) => dot(loads[rows.length + i], y)),
    );
  }
}
