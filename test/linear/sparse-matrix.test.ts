import { matrix as denseOf, sparse } from "mathjs";
import { SparseMatrix as MlSparseMatrix } from "ml-sparse-matrix";
import { expect, it } from "vitest";
import { solve, SparseMatrix } from "substruct";

const ROWS = [
  [4, 0, 1],
  [0, 3, 0],
  [2, -1, 5],
];
const CLEAN = { size: 3, rowStarts: [0, 2, 3, 6], columns: [0, 2, 1, 0, 1, 2], values: [4, 1, 3, 2, -1, 5] };

it.each([
  ["rows", () => SparseMatrix.from(ROWS)],
  ["a sparse matrix of mathjs", () => SparseMatrix.from(sparse(ROWS))],
  ["a dense matrix of mathjs", () => SparseMatrix.from(denseOf(ROWS))],
  ["ml-sparse-matrix", () => SparseMatrix.from(new MlSparseMatrix(ROWS))],
  [
    "unsorted columns",
    () =>
      SparseMatrix.fromCsc({
        size: 3,
        columnStarts: [0, 2, 4, 6],
        rows: [2, 0, 2, 1, 0, 2],
        values: [2, 4, -1, 3, 1, 5],
      }),
  ],
])("converts %s", (_, convert) => expect(convert()).toEqual(SparseMatrix.fromCsr(CLEAN)));

it("solves untidy triplets as clean ones, and leaves the caller's arrays alone", async () => {
  const triplets = {
    size: 3,
    rows: Int32Array.of(2, 0, 2, 1, 2, 0, 1, 2),
    columns: Int32Array.of(2, 2, 1, 1, 0, 0, 0, 2),
    values: Float64Array.of(2, 1, -1, 3, 2, 4, 0, 3),
  };
  const rhs = Float64Array.of(7, 6, 15);
  const before = structuredClone({ triplets, rhs });
  const { x } = await solve(SparseMatrix.fromTriplets(triplets), rhs);
  expect([...x]).toEqual([1, 2, 3].map((value) => expect.closeTo(value, 14)));
  expect({ triplets, rhs }).toEqual(before);
});

it("mirrors one triangle only when told to", () => {
  const lower = { size: 2, rows: [0, 1, 1], columns: [0, 0, 1], values: [2, 1, 3] };
  expect([...SparseMatrix.fromTriplets({ ...lower, triangle: "lower" }).multiply([0, 1])]).toEqual([1, 3]);
  expect([...SparseMatrix.fromTriplets(lower).multiply([0, 1])]).toEqual([0, 3]);
  expect(() => SparseMatrix.fromTriplets({ ...lower, triangle: "upper" })).toThrow(/Entry 1.*outside the upper/);
});

it("takes a matrix as symmetric up to rounding, and no further", async () => {
  const byCg = (entry) =>
    solve(
      SparseMatrix.from([
        [2, 1],
        [entry, 2],
      ]),
      [3, 3],
      { method: "cg" },
    );
  expect((await byCg(1 + 4e-16)).converged).toBe(true);
  await expect(byCg(1 + 1e-9)).rejects.toMatchObject({ code: "notSymmetric" });
});

it.each([
  [/columns\[1\] is 7, but must be a whole number from 0 to 2/, { columns: [0, 7, 1, 0, 1, 2] }],
  [/seem to start at 1/, { columns: [1, 3, 2, 1, 2, 3] }],
  [/rowStarts\[0\] is 1.*start at 1/, { rowStarts: [1, 3, 4, 7] }],
  [/values\[2\] is NaN.*division by zero/, { values: [4, 1, NaN, 2, -1, 5] }],
  [/values\[5\] is Infinity/, { values: Float64Array.of(4, 1, 3, 2, -1, Infinity) }],
  [/columns has 2 entries, but 6 are expected/, { columns: [0, 1] }],
])("names the entry in %s", (message, change) =>
  expect(() => SparseMatrix.fromCsr({ ...CLEAN, ...change })).toThrow(message),
);

it.each([
  [/Row 1/, [[1, 2], [3]]],
  [/mathjs or ml-sparse-matrix/, {}],
])("refuses a foreign matrix with %s", (message, matrix) => expect(() => SparseMatrix.from(matrix)).toThrow(message));
