// Beams and conductors, with exact solutions.
import { SparseMatrix } from "substruct";
import { emptyTriplets } from "./matrices.js";

/** Cubic beam elements, clamped at the start. Each node has a deflection and a slope. */
export function cantilever(count, length, stiffness) {
  const h = length / count;
  const element = [
    [12, 6 * h, -12, 6 * h],
    [6 * h, 4 * h * h, -6 * h, 2 * h * h],
    [-12, -6 * h, 12, -6 * h],
    [6 * h, 2 * h * h, -6 * h, 4 * h * h],
  ];
  const { triplets, add } = emptyTriplets(2 * count);
  for (let first = -2; first < 2 * count - 2; first += 2) {
    element.forEach((row, i) =>
      row.forEach((value, j) => first + Math.min(i, j) >= 0 && add(first + i, first + j, (stiffness * value) / h ** 3)),
    );
  }
  return { triplets, tip: 2 * count - 2, deflection: length ** 3 / (3 * stiffness) };
}

/** A grid of conductors that nothing holds. `conductance` may depend on the two ends. */
export function floatingGrid(side, dimension, conductance = (i, j) => 1.5 + Math.sin(i + 2 * j), spare = 0) {
  const { triplets, add } = emptyTriplets(side ** dimension + spare);
  for (let i = 0; i < side ** dimension; i++) {
    for (let axis = 0, step = 1; axis < dimension; axis++, step *= side) {
      if (Math.floor(i / step) % side === 0) continue;
      const [j, value] = [i - step, conductance(i, i - step)];
      for (const [p, q] of [
        [i, j],
        [j, i],
      ]) {
        add(p, p, value);
        add(p, q, -value);
      }
    }
  }
  return triplets;
}

/** The matrix in other units: each equation times `rows`, and each unknown divided by `columns`. */
export function inUnits(triplets, rows, columns = rows) {
  const values = triplets.values.map((value, e) => rows[triplets.rows[e]] * value * columns[triplets.columns[e]]);
  return SparseMatrix.fromTriplets({ ...triplets, values });
}

export function withoutMean(vector) {
  const mean = vector.reduce((sum, value) => sum + value) / vector.length;
  return vector.map((value) => value - mean);
}
