// A plain dense eigensolver, and checks that use nothing of the library's but its product.
import { expect } from "vitest";
import { SparseMatrix } from "substruct";

export const dot = (x, y) => x.reduce((sum, value, i) => sum + value * y[i], 0);
export const table = (size, entry) =>
  Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_, j) => entry(i, j)));

export function sparseOf(dense) {
  const places = dense.flatMap((row, i) => row.flatMap((value, j) => (value ? [[i, j, value]] : [])));
  const [rows, columns, values] = [0, 1, 2].map((k) => places.map((place) => place[k]));
  return SparseMatrix.fromTriplets({ size: dense.length, rows, columns, values });
}

/** By Jacobi's rotations. It spoils the matrix. */
function symmetricValues(a) {
  for (let sweep = 0; sweep < 12; sweep++) {
    for (let p = 0; p < a.length; p++) {
      for (let q = 0; q < p; q++) {
        if (Math.abs(a[p][q]) < 1e-20) continue;
        const angle = Math.atan((2 * a[p][q]) / (a[p][p] - a[q][q])) / 2;
        const [c, s] = [Math.cos(angle), Math.sin(angle)];
        const turn = (x, i, y, j) => ([x[i], y[j]] = [c * x[i] + s * y[j], c * y[j] - s * x[i]]);
        for (const row of a) turn(row, p, row, q);
        for (let k = 0; k < a.length; k++) turn(a[p], k, a[q], k);
      }
    }
  }
  return a.map((row, i) => row[i]);
}

/** The finite eigenvalues, ascending, by symmetric elimination on K + τM, which must be definite. */
export function denseValues(stiffness, mass, tau) {
  const { length } = mass;
  const [a, b] = [table(length, (i, j) => stiffness[i][j] + tau * mass[i][j]), mass.map((row) => [...row])];
  for (let p = 0; p < length; p++) {
    for (let q = p + 1; q < length; q++) {
      const factor = a[q][p] / a[p][p];
      for (const matrix of [a, b]) {
        for (let k = 0; k < length; k++) matrix[q][k] -= factor * matrix[p][k];
        for (let k = 0; k < length; k++) matrix[k][q] -= factor * matrix[k][p];
      }
    }
  }
  return symmetricValues(table(length, (i, j) => b[i][j] / Math.sqrt(a[i][i] * a[j][j])))
    .filter((theta) => Math.abs(theta) > 1e-12)
    .map((theta) => 1 / theta - tau)
    .sort((x, y) => x - y);
}

export function expectValues(actual, expected, tolerance, floor = 0) {
  expect(actual.length).toBe(expected.length);
  expected.forEach((value, k) =>
    expect(Math.abs(actual[k] - value)).toBeLessThanOrEqual(tolerance * (Math.abs(value) + floor)),
  );
}

/** The vectors are M-orthonormal, and solve the equation. */
export function expectPairs({ values, vectors }, stiffness, mass, tolerance, floor = 0) {
  vectors.forEach((x, k) => {
    const image = mass ? mass.multiply(x) : x;
    const errors = vectors.map((y, l) => Math.abs(dot(y, image) - Number(k === l)));
    expect(Math.max(...errors)).toBeLessThan(1e-8);
    const residual = stiffness.multiply(x).map((force, i) => force - values[k] * image[i]);
    const size = (Math.abs(values[k]) + floor) * Math.sqrt(dot(image, image));
    expect(Math.sqrt(dot(residual, residual))).toBeLessThanOrEqual(tolerance * size);
  });
}

/** The eigenvalues of `stencilTriplets`, ascending. */
export function stencilValues(side, dimension) {
  const line = Array.from({ length: side }, (_, k) => 4 * Math.sin((Math.PI * (k + 1)) / (2 * side + 2)) ** 2);
  let values = [0];
  for (let axis = 0; axis < dimension; axis++) values = values.flatMap((value) => line.map((own) => value + own));
  return values.sort((a, b) => a - b);
}
