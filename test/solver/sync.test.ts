import { expect, it } from "vitest";
import * as main from "substruct";
import { factorizeSync, SolverError, SparseMatrix } from "substruct/sync";

it("shares its classes with the main entry", () => {
  expect(SparseMatrix).toBe(main.SparseMatrix);
  expect(SolverError).toBe(main.SolverError);
});

it.each([
  [
    "cholesky",
    [
      [2, 1],
      [1, 3],
    ],
  ],
  [
    "ldl",
    [
      [0, 1],
      [1, 3],
    ],
  ],
  [
    "lu",
    [
      [0, 2],
      [1, 3],
    ],
  ],
])("factors by %s", (kind, rows) => {
  const matrix = SparseMatrix.from(rows);
  const factor = factorizeSync(matrix);
  expect(factor.kind).toBe(kind);
  expect([...factor.solve(matrix.multiply([1, 2]))]).toEqual([1, 2].map((value) => expect.closeTo(value, 14)));
});
