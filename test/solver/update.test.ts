import { describe, expect, it } from "vitest";
import { createSolver, factorize, SparseMatrix } from "substruct";
import { stencilTriplets } from "../support/matrices.js";
import { denseSolve, failureOf, randomVector, relativeError } from "../support/systems.js";

const rhs = randomVector(125);

/** The stencil with these rows made identity rows, and without the entries that `change` turns to zero. */
function variant({ wind = 0, identity = () => false, change = (value) => value } = {}) {
  const { size, rows, columns, values } = stencilTriplets(5, { wind });
  const next = values.map((value, e) =>
    identity(rows[e]) ? Number(rows[e] === columns[e]) : change(value, rows[e], columns[e]),
  );
  const kept = (list) => list.filter((_, e) => next[e] !== 0);
  return { size, rows: kept(rows), columns: kept(columns), values: kept(next) };
}

const STEPS = [
  variant({ identity: (i) => i < 25 }),
  variant({ identity: (i) => i < 25, wind: 0.5 }),
  variant({ identity: (i) => i % 7 === 0 }),
  variant({ change: (value, i, j) => (Math.abs(i - j) === 5 ? 0 : value) }),
  variant({ change: (value) => -value }),
  variant({ change: (value, i, j) => (i === j ? value : 0) }),
  variant(),
];

describe("new values on the old pattern, or on part of it,", () => {
  it.each([
    [{}, false],
    [{}, true],
    [{ subdomains: 3, threads: 2 }, false],
    [{ subdomains: 3 }, true],
    [{ method: "gmres" }, false],
  ])("update a solver with %j (keepPreconditioner: %s)", async (options, keepPreconditioner) => {
    using solver = await createSolver(SparseMatrix.fromTriplets(variant()), options);
    for (const triplets of STEPS) {
      await solver.update(SparseMatrix.fromTriplets(triplets), { keepPreconditioner });
      expect(relativeError((await solver.solve(rhs)).x, denseSolve(triplets, rhs))).toBeLessThan(1e-6);
    }
  });

  it("refactorize", async () => {
    using factor = await factorize(SparseMatrix.fromTriplets(variant()));
    for (const triplets of STEPS) {
      factor.refactorize(SparseMatrix.fromTriplets(triplets));
      expect(relativeError(factor.solve(rhs), denseSolve(triplets, rhs))).toBeLessThan(1e-12);
    }
  });

  it("are needed: an entry beyond it is named, and the solver stays as it was", async () => {
    using solver = await createSolver(SparseMatrix.fromTriplets(STEPS[3]));
    const error = await failureOf(solver.update(SparseMatrix.fromTriplets(variant())));
    expect(error).toMatchObject({ code: "invalidInput", message: expect.stringMatching(/entry \(0, 5\) is new/) });
    expect(relativeError((await solver.solve(rhs)).x, denseSolve(STEPS[3], rhs))).toBeLessThan(1e-12);
  });
});
