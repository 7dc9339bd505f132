import fc from "fast-check";
import { sparse } from "mathjs";
import { expect, it } from "vitest";
import { factorize, solve, SparseMatrix } from "substruct";

const holds = (...parts) => fc.assert(fc.property(...parts), { seed: 21, numRuns: 150 });
const table = (rows, columns, entry) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: columns }, (_, j) => entry(i, j) + 0));
const length = fc.oneof(fc.integer({ min: 1, max: 7 }), fc.constant(50));
const index = (bound) => fc.integer({ min: 0, max: bound - 1 });

/** Whole numbers, so that every order of summation gives the same. */
const matrices = (shape) =>
  fc
    .array(fc.tuple(index(shape[0]), index(shape[1]), fc.integer({ min: -9, max: 9 })), { maxLength: 300, size: "max" })
    .map((entries) => {
      const dense = table(...shape, () => 0);
      for (const [i, j, value] of entries) dense[i][j] += value;
      const [rows, columns, values] = [0, 1, 2].map((k) => entries.map((entry) => entry[k]));
      return { shape, entries, dense, matrix: SparseMatrix.fromTriplets({ shape, rows, columns, values }) };
    });
const shapes = fc.tuple(length, length);

function denseOf({ shape, size, rowStarts, columns, values }) {
  const dense = table(...shape, () => 0);
  for (let i = 0; i < size; i++)
    for (let e = rowStarts[i]; e < rowStarts[i + 1]; e++) {
      if (e > rowStarts[i] && columns[e] <= columns[e - 1]) throw new Error(`Row ${i} does not ascend.`);
      dense[i][columns[e]] = values[e] + 0;
    }
  return dense;
}
const same = (matrix, dense) => void expect(JSON.stringify(denseOf(matrix))).toBe(JSON.stringify(dense));

it("builds the same rectangular matrix from every form", () =>
  holds(shapes.chain(matrices), ({ shape, entries, dense, matrix }) => {
    const { rowStarts, columns, values } = matrix;
    const builder = SparseMatrix.builder(shape);
    entries.forEach((entry, k) => {
      builder.add(...entry);
      if (k === 20) builder.build();
    });
    const csr = SparseMatrix.fromCsr({ shape, rowStarts, columns, values });
    for (const built of [matrix, csr, builder.build(), SparseMatrix.from(dense), SparseMatrix.from(sparse(dense))])
      same(built, dense);
  }));

it("transposes, scales, multiplies a vector and gives its diagonal", () =>
  holds(shapes.chain(matrices), ({ shape: [m, n], dense, matrix }) => {
    same(
      matrix.transpose(),
      table(n, m, (i, j) => dense[j][i]),
    );
    same(
      matrix.scale(-0.5),
      table(m, n, (i, j) => -0.5 * dense[i][j]),
    );
    expect([...matrix.diagonal()]).toEqual(dense.slice(0, n).map((row, i) => row[i]));
    const x = dense[0].map((_, j) => j + 1);
    expect([...matrix.multiply(x)]).toEqual(dense.map((row) => row.reduce((sum, a, j) => sum + a * x[j], 0)));
  }));

it("adds", () =>
  holds(
    shapes.chain((shape) => fc.tuple(matrices(shape), matrices(shape))),
    ([a, b]) =>
      same(
        a.matrix.add(b.matrix, -3),
        table(...a.shape, (i, j) => a.dense[i][j] - 3 * b.dense[i][j]),
      ),
  ));

it("multiplies", () =>
  holds(
    fc.tuple(length, length, length).chain(([m, k, n]) => fc.tuple(matrices([m, k]), matrices([k, n]))),
    ([a, b]) =>
      same(
        a.matrix.times(b.matrix),
        table(a.shape[0], b.shape[1], (i, j) => a.dense[i].reduce((sum, value, k) => sum + value * b.dense[k][j], 0)),
      ),
  ));

it("cuts out rows and columns in any order, with repeats", () =>
  holds(
    shapes.chain((shape) => fc.tuple(matrices(shape), fc.array(index(shape[0])), fc.array(index(shape[1])))),
    ([{ dense, matrix }, rows, columns]) =>
      same(
        matrix.submatrix(rows, columns),
        table(rows.length, columns.length, (i, j) => dense[rows[i]][columns[j]]),
      ),
  ));

it("keeps entries that cancel, so that the pattern does not depend on the values", () => {
  const a = SparseMatrix.from([[1, 2]]);
  expect([...a.add(a, -1).columns]).toEqual([0, 1]);
});

it("adds elements row by row, flat or nested, and nothing of one that it refuses", () => {
  const builder = SparseMatrix.builder(3);
  builder.addElement([2, 0], [1, 2, 3, 4]);
  builder.addElement([0, 1], [[10, 20], Float64Array.of(30, 40)]);
  expect(() =>
    builder.addElement(
      [0, 1],
      [
        [1, 1],
        [1, NaN],
      ],
    ),
  ).toThrow(/values\[1\]\[1\] is NaN/);
  same(builder.build(), [
    [14, 20, 3],
    [30, 40, 0],
    [2, 0, 1],
  ]);
});

it("sums more entries than it keeps waiting", () => {
  const builder = SparseMatrix.builder(101);
  const ones = new Float64Array(100 * 100).fill(1);
  for (let k = 0; k < 1000; k++)
    builder.addElement(
      Int32Array.from({ length: 100 }, (_, i) => i + (k % 2)),
      ones,
    );
  const counts = (i, j) => (Math.max(i, j) < 100 ? 500 : 0) + (Math.min(i, j) > 0 ? 500 : 0);
  same(builder.build(), table(101, 101, counts));
});

const wide = SparseMatrix.from([
  [1, 2, 3],
  [4, 5, 6],
]);

it.each([
  [/3 × 2 matrix cannot be added to a 2 × 3/, () => wide.add(wide.transpose())],
  [/2 × 3 matrix cannot be multiplied by a 2 × 3/, () => wide.times(wide)],
  [/multiply for a vector/, () => wide.times([1, 2, 3])],
  [/scale must be a finite number/, () => wide.scale(NaN)],
  [/overflows in row 0 and column 1/, () => wide.scale(1e308)],
  [/rows\[0\] is 2/, () => wide.submatrix([2], [2])],
  [/column is 3, but must be a whole number from 0 to 2/, () => SparseMatrix.builder(3).add(0, 3, 1)],
  [/row 0 and column 1 is undefined/, () => SparseMatrix.builder(3).add(0, 1)],
  [/values has 3 entries, but 4/, () => SparseMatrix.builder(3).addElement([0, 1], [1, 2, 3])],
  [/shape\[1\] must be a whole number/, () => SparseMatrix.builder([2, -1])],
  [
    /must be square/,
    () => SparseMatrix.fromTriplets({ shape: [1, 2], rows: [], columns: [], values: [], triangle: "lower" }),
  ],
])("refuses with %s", (message, call) => expect(call).toThrow(message));

it("names leastSquares when asked to solve a rectangular matrix", async () => {
  await expect(solve(wide, [1, 2])).rejects.toThrow(/is 2 × 3. leastSquares/);
  await expect(factorize(wide)).rejects.toThrow(/leastSquares/);
});
