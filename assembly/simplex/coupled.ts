import { dot3 } from "../dense/triples";
import { Doubles, Ints } from "../memory/arrays";
import { scratchDoubles, scratchMark, scratchRelease } from "../memory/scratch";
import { GRADIENT_ROOM, gradients, mass } from "./gradients";

function fillMatrix(g: Doubles, measure: f64, dimension: i32, fields: i32, terms: Doubles, matrix: Doubles): void {
  const size = (dimension + 1) * fields;
  for (let row = 0; row < size; row++) {
    for (let column = 0; column < size; column++) {
      const a = row / fields;
      const b = column / fields;
      const term = terms.from(5 * ((row % fields) * fields + (column % fields)));
      const convection = dot3(term.from(1), g.from(3 * b)) / <f64>(dimension + 1);
      matrix[row * size + column] =
        measure * (term[0] * dot3(g.from(3 * a), g.from(3 * b)) + convection + term[4] * mass(a, b, dimension));
    }
  }
}

/**
 * Σ ∫ a_ij ∇u_j·∇v_i + (b_ij·∇u_j) v_i + c_ij u_j v_i on linear simplices. `terms` has a, the three entries of b, and c,
 * for each cell, i and j. Sets the measure of each cell, which is 0 for a flat one.
 */
export function coupledMatrices(
  count: i32,
  dimension: i32,
  fields: i32,
  points: Doubles,
  cells: Ints,
  terms: Doubles,
  matrices: Doubles,
  measures: Doubles,
): void {
  const mark = scratchMark();
  const g = scratchDoubles(GRADIENT_ROOM);
  const size = (dimension + 1) * fields;
  for (let e = 0; e < count; e++) {
    measures[e] = gradients(points, cells.from((dimension + 1) * e), dimension, g);
    fillMatrix(g, measures[e], dimension, fields, terms.from(5 * fields * fields * e), matrices.from(size * size * e));
  }
  scratchRelease(mark);
}
