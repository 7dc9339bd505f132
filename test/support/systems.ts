// Small systems built without the library's finite elements, and a plain dense solve to judge answers by.
import { expect } from "vitest";
import { SolverError, SparseMatrix } from "substruct";

export function randomVector(length, seed = 1) {
  return Float64Array.from({ length }, () => (seed = (seed * 48271) % 2147483647) / 2 ** 30 - 1);
}

const CORNERS = Array.from({ length: 8 }, (_, a) => [a >> 2, (a >> 1) & 1, a & 1]);

/** The trilinear Laplacian of a unit cube. */
const LAPLACE = CORNERS.flatMap((p) => CORNERS.map((q) => [4, 0, -1, -1][p.filter((x, i) => x !== q[i]).length] / 12));

/** A cube of bars between all its corners: like elasticity, its kernel is the rigid motions. */
const TRUSS = new Array(576).fill(0);
CORNERS.forEach((p, a) =>
  CORNERS.forEach((q, b) => {
    for (let i = 0; i < 3; i++) {
      for (let j = 0; j < 3; j++) {
        const term = (p[i] - q[i]) * (p[j] - q[j]);
        TRUSS[(3 * a + i) * 24 + 3 * a + j] += term;
        TRUSS[(3 * a + i) * 24 + 3 * b + j] -= term;
      }
    }
  }),
);

/** Cubes of a grid as an element system. `held(x, y, z, component)` gives a fixed value, or undefined. */
export function gridSystem({ cells, truss = false, held, keep = () => true, stiffness = () => 1 }) {
  const block = truss ? 3 : 1;
  const numbers = new Map();
  const [coordinates, unknowns, values, starts] = [[], [], [], [0]];
  for (let e = 0; e < cells ** 3; e++) {
    const cell = [Math.floor(e / cells ** 2), Math.floor(e / cells) % cells, e % cells];
    if (!keep(...cell)) continue;
    for (const corner of CORNERS) {
      const point = corner.map((x, i) => x + cell[i]);
      if (!numbers.has(`${point}`)) numbers.set(`${point}`, coordinates.push(...point) / 3 - 1);
      for (let c = 0; c < block; c++) unknowns.push(numbers.get(`${point}`) * block + c);
    }
    starts.push(unknowns.length);
    for (const value of truss ? TRUSS : LAPLACE) values.push(value * stiffness(...cell));
  }
  const size = numbers.size * block;
  const fixed = { unknowns: [], values: [] };
  for (let i = 0; i < size; i++) {
    const node = Math.floor(i / block);
    const value = held?.(...coordinates.slice(3 * node, 3 * node + 3), i % block);
    if (value === undefined) continue;
    fixed.unknowns.push(i);
    fixed.values.push(value);
  }
  return { size, elements: { starts, unknowns, values }, fixed, coordinates, dimension: 3, unknownsPerNode: block };
}

export const heldAtWall = (x) => (x === 0 ? 0 : undefined);

/** The entries of the chosen elements, with duplicates. */
export function tripletsOf({ size, elements: { starts, unknowns, values } }, chosen = () => true) {
  const triplets = { size, rows: [], columns: [], values: [] };
  for (let e = 0, at = 0; e + 1 < starts.length; e++) {
    const own = unknowns.slice(starts[e], starts[e + 1]);
    for (const row of own) {
      for (const column of own) {
        const value = values[at++];
        if (!chosen(e)) continue;
        triplets.rows.push(row);
        triplets.columns.push(column);
        triplets.values.push(value);
      }
    }
  }
  return triplets;
}

export function subdomainsOf(system, partOf, count) {
  return Array.from({ length: count }, (_, part) => {
    const { rows, columns, values } = tripletsOf(system, (e) => partOf(e) === part);
    const toGlobal = [...new Set(rows)];
    const local = (unknown) => toGlobal.indexOf(unknown);
    const size = toGlobal.length;
    return {
      toGlobal,
      matrix: SparseMatrix.fromTriplets({ size, rows: rows.map(local), columns: columns.map(local), values }),
    };
  });
}

/** Gaussian elimination with partial pivoting; fixed unknowns get identity rows. */
export function denseSolve({ size, rows, columns, values }, rhs, fixed = { unknowns: [] }) {
  const a = Array.from({ length: size }, (_, i) =>
    Float64Array.from({ length: size + 1 }, (_, j) => (j < size ? 0 : rhs[i])),
  );
  values.forEach((value, e) => (a[rows[e]][columns[e]] += value));
  fixed.unknowns.forEach((i, k) => {
    a[i].fill(0)[i] = 1;
    a[i][size] = fixed.values[k];
  });
  for (let j = 0; j < size; j++) {
    let pivot = j;
    for (let i = j; i < size; i++) if (Math.abs(a[i][j]) > Math.abs(a[pivot][j])) pivot = i;
    [a[j], a[pivot]] = [a[pivot], a[j]];
    for (let i = 0; i < size; i++) {
      const factor = i === j ? 0 : a[i][j] / a[j][j];
      if (factor !== 0) for (let k = j; k <= size; k++) a[i][k] -= factor * a[j][k];
    }
  }
  return Float64Array.from(a, (row, i) => row[size] / row[i]);
}

export function relativeError(x, exact) {
  const largest = (vector) => vector.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return largest(exact.map((value, i) => value - x[i])) / largest(exact);
}

export async function failureOf(promise) {
  const error = await promise.then(
    () => undefined,
    (reason) => reason,
  );
  expect(error).toBeInstanceOf(SolverError);
  return error;
}
