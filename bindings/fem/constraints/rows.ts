// Linear relations between unknowns, and the equations that a caller writes out.
import { checkIndices, checkKeys, describeValue, invalidInput } from "../../checks.js";
import { SparseMatrix } from "../../linear/sparse-matrix.js";
import { pointAt } from "../../mesh/points.js";
import { axesAt, checkAxes } from "../axes.js";
import type { Continuum } from "../continuum.js";
import type { Terms } from "../free-motions.js";
import { finite } from "../materials.js";
import type { Equation } from "../problem.js";

/** A fraction of the largest coefficient, below which one is the rounding error of a zero. */
const NEGLIGIBLE = 1e-14;

/** Σ coefficient · unknown = value. */
export class Row {
  private readonly sums = new Map<number, number>();

  constructor(
    private readonly components: number,
    readonly value = 0,
  ) {}

  static of(components: number, terms: Terms): Row {
    const row = new Row(components);
    for (const [unknown, coefficient] of terms) row.sums.set(unknown, coefficient);
    return row;
  }

  /** Adds factor · (vector · u) at a node. Entries beyond the node's unknowns act on nothing. */
  add(node: number, vector: ArrayLike<number>, factor = 1): this {
    for (let c = 0; c < this.components; c++) {
      const unknown = node * this.components + c;
      if (vector[c]) this.sums.set(unknown, (this.sums.get(unknown) ?? 0) + factor * vector[c]);
    }
    return this;
  }

  get terms(): Terms {
    const terms = [...this.sums];
    const largest = terms.reduce((most, [, coefficient]) => Math.max(most, Math.abs(coefficient)), 0);
    return terms.filter(([, coefficient]) => Math.abs(coefficient) > NEGLIGIBLE * largest);
  }
}

export function equationRows({ mesh, components }: Continuum, equations: Equation[]): Row[] {
  return equations.map((equation, e) => {
    checkKeys("An equation", equation, ["terms", "value"]);
    if (!Array.isArray(equation.terms))
      throw invalidInput(`An equation's terms must be an array, but are ${describeValue(equation.terms)}.`);
    const row = new Row(components, finite("An equation's value", equation.value ?? 0));
    for (const term of equation.terms) {
      checkKeys("A term of an equation", term, [
        "node",
        "coefficient",
        ...(components > 1 ? ["component", "axes"] : []),
      ]);
      const [node] = checkIndices("A term's node", [term.node], mesh.points.length / 3);
      const [component] = checkIndices(
        "A term's component",
        [components > 1 ? term.component! : 0],
        term.axes ? 3 : components,
      );
      const axes = axesAt(checkAxes("A term's", term.axes), pointAt(mesh.points, node));
      row.add(node, axes[component], finite("A term's coefficient", term.coefficient));
    }
    if (row.terms.length === 0 && row.value !== 0) throw invalidInput(`Equation ${e} has a value, and no terms.`);
    return row;
  });
}

export function constraintsOf(rows: Row[], size: number): { matrix: SparseMatrix; values: Float64Array } {
  const entries = rows.flatMap((row, i) => row.terms.map(([unknown, coefficient]) => [i, unknown, coefficient]));
  const [rowNumbers, columns, values] = [0, 1, 2].map((k) => entries.map((entry) => entry[k]));
  return {
    matrix: SparseMatrix.fromTriplets({ shape: [rows.length, size], rows: rowNumbers, columns, values }),
    values: Float64Array.from(rows, ({ value }) => value),
  };
}
