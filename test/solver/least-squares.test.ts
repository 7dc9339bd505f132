import fc from "fast-check";
import { lusolve, multiply, qr, transpose } from "mathjs";
import { expect, it } from "vitest";
import { leastSquares, SparseMatrix } from "substruct";
import { randomVector, relativeError } from "../support/systems.js";

const table = (rows, columns, entry) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: columns }, (_, j) => entry(i, j)));
const numbers = (length, seed) => [...randomVector(length + 9, seed + 1).subarray(9)];

/** Sparse, with a diagonal that gives it full rank. */
function randomTall(rows, columns, seed) {
  const values = numbers(rows * columns, seed);
  return table(rows, columns, (i, j) =>
    i === j ? 3 : Math.abs(values[i * columns + j]) > 0.6 ? values[i * columns + j] : 0,
  );
}

/** The thin factors of a dense Householder QR. */
function thinQr(tall) {
  const { Q, R } = qr(tall);
  return { q: Q.map((row) => row.slice(0, tall[0].length)), r: R.slice(0, tall[0].length) };
}

const holds = (check) =>
  fc.assert(fc.asyncProperty(fc.integer({ min: 1, max: 9 }), fc.nat(9), fc.nat(1e6), check), { seed: 6, numRuns: 30 });

it("fits as a dense QR does, in any units", () =>
  holds(async (columns, more, seed) => {
    const [tall, b] = [randomTall(columns + more, columns, seed), numbers(columns + more, seed + 1)];
    const { q, r } = thinQr(tall);
    const exact = lusolve(r, multiply(transpose(q), b)).flat();
    const units = numbers(columns, seed + 2).map((value) => 10 ** (60 * value));
    const scaled = SparseMatrix.from(tall.map((row) => row.map((value, j) => value * units[j])));
    const { x, residual } = await leastSquares(
      scaled,
      b.map((value) => 1e200 * value),
    );
    expect(
      relativeError(
        x.map((value, j) => (value * units[j]) / 1e200),
        exact,
      ),
    ).toBeLessThan(1e-12);
    expect(residual).toBeCloseTo(
      Math.hypot(...multiply(tall, exact).map((value, i) => value - b[i])) / Math.hypot(...b),
      12,
    );
  }));

it("gives the shortest solution as a dense QR does", () =>
  holds(async (rows, more, seed) => {
    const [tall, b] = [randomTall(rows + more + 1, rows, seed), numbers(rows, seed + 1)];
    const { q, r } = thinQr(tall);
    const { x } = await leastSquares(SparseMatrix.from(transpose(tall)), b);
    expect(relativeError(x, multiply(q, lusolve(transpose(r), b).flat()))).toBeLessThan(1e-12);
  }));

it.each([1e4, 1e8, 1e11])("loses no more digits than a condition number of %d must", async (condition) => {
  const [rows, columns] = [40, 12];
  const [u, v] = [qr(randomTall(rows, rows, 1)).Q, qr(randomTall(columns, columns, 2).reverse()).Q];
  const sigma = table(rows, columns, (i, j) => (i === j ? condition ** (-i / (columns - 1)) : 0));
  const a = SparseMatrix.from(multiply(multiply(u, sigma), v));
  const exact = numbers(columns, 3);
  // A residual of this size is orthogonal to the range, and costs as many digits as the condition number does.
  const b = a.multiply(exact).map((value, i) => value + u[i][rows - 1] / condition);
  expect(relativeError((await leastSquares(a, b)).x, exact)).toBeLessThan(2e-15 * condition);
  const shortest = u.map((row) => row.slice(0, columns).reduce((sum, value, j) => sum + value * exact[j], 0));
  const wide = a.transpose();
  expect(relativeError((await leastSquares(wide, wide.multiply(shortest))).x, shortest)).toBeLessThan(
    2e-15 * condition,
  );
});

/** Differences along a line, and perhaps a last row that sums all the unknowns. */
function differences(size, withSum) {
  const builder = SparseMatrix.builder([size + 1, size]);
  for (let i = 0; i < size; i++) {
    builder.add(i, i, 1);
    builder.add(i, (i + 1) % size, -1);
    if (withSum) builder.add(size, i, 1);
  }
  return builder.build();
}

it("takes a dense row that alone holds the mean", async () => {
  const [a, exact] = [differences(30_000, true), numbers(30_000, 4)];
  const { x, iterations } = await leastSquares(a, a.multiply(exact));
  expect(Math.max(...x.map((value, i) => Math.abs(value - exact[i])))).toBeLessThan(1e-10);
  expect(iterations).toBeLessThan(25);
});

it("gives zero for no load", async () =>
  expect(await leastSquares(SparseMatrix.from([[1], [2]]), [0, 0])).toMatchObject({
    x: Float64Array.of(0),
    residual: 0,
  }));

it.each([
  [/column \d+ is empty, or depends/, differences(300, false), numbers(301, 1)],
  [
    /column [01] is empty, or depends/,
    SparseMatrix.from([
      [0.1, 0.3],
      [0.2, 0.6],
      [0.7, 2.1],
    ]),
    [1, 2, 3],
  ],
  [
    /column 1 is empty/,
    SparseMatrix.from([
      [1, 0],
      [2, 0],
    ]),
    [1, 2],
  ],
  [
    /row [01] is empty, or depends/,
    SparseMatrix.from([
      [1, 2, 3],
      [2, 4, 6],
    ]),
    [1, 3],
  ],
  [/rhs has 1 entries, but 2/, SparseMatrix.from([[1], [2]]), [1]],
  [/must be a SparseMatrix/, [[1], [2]], [1, 2]],
])("refuses with %s", (message, matrix, rhs) => expect(leastSquares(matrix, rhs)).rejects.toThrow(message));
