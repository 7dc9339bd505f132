import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { factorize, solve, SparseMatrix } from "substruct";
import { RANDOM_MATRICES, stencilTriplets, transposeOf } from "../support/matrices.js";
import { denseSolve, failureOf, gridSystem, randomVector, relativeError, tripletsOf } from "../support/systems.js";

const between = (min, max) => fc.integer({ min, max });
const dot = (x, y) => x.reduce((sum, value, i) => sum + value * y[i], 0);

describe.each([
  ["definite", "cholesky"],
  ["indefinite", "ldl"],
  ["saddlePoint", "ldl"],
  ["nonsymmetric", "lu"],
  ["convective", "lu"],
])("a random %s matrix", (name, kind) => {
  it("is solved as a dense solve does it, also transposed and for many loads", () =>
    fc.assert(
      fc.asyncProperty(between(12, 260), between(1, 5), between(1, 1e4), async (size, perRow, seed) => {
        const { triplets, negative } = RANDOM_MATRICES[name](size, perRow, seed);
        const matrix = SparseMatrix.fromTriplets(triplets);
        using factor = await factorize(matrix);
        expect(factor.kind).toBe(kind);
        expect(factor.inertia).toEqual(kind === "lu" ? null : { positive: size - negative, negative, zero: 0 });
        const loads = [1, 2, 3].map((k) => matrix.multiply(randomVector(size, seed + k)));
        expect(relativeError(factor.solveMany(loads)[2], denseSolve(triplets, loads[2]))).toBeLessThan(1e-9);
        const rhs = randomVector(size, seed);
        expect(
          relativeError(factor.solve(rhs, { transpose: true }), denseSolve(transposeOf(triplets), rhs)),
        ).toBeLessThan(1e-9);
      }),
      { seed: 3, numRuns: 30 },
    ));

  it("has its condition number estimated within a factor of 3", async () => {
    const { triplets } = RANDOM_MATRICES[name](40, 3, 5);
    const matrix = SparseMatrix.fromTriplets(triplets);
    const oneNorm = (apply) =>
      Math.max(
        ...Array.from({ length: 40 }, (_, j) =>
          apply(new Float64Array(40).with(j, 1)).reduce((sum, x) => sum + Math.abs(x), 0),
        ),
      );
    const exact = oneNorm((x) => matrix.multiply(x)) * oneNorm((b) => denseSolve(triplets, b));
    using factor = await factorize(matrix);
    expect(factor.conditionEstimate() / exact).toBeGreaterThan(1 / 3);
    expect(factor.conditionEstimate() / exact).toBeLessThan(1 + 1e-6);
  });

  it("is refused as singular once an equation repeats two others", async () => {
    const matrix = SparseMatrix.fromTriplets(RANDOM_MATRICES[name](50, 3, 9).triplets);
    const columns = Array.from({ length: 50 }, (_, j) => matrix.multiply(new Float64Array(50).with(j, 1)));
    const extend = (line) => [...line, 0.3 * line[4] + 0.7 * line[41]];
    const extended = columns.map(extend);
    const rows = Array.from({ length: 51 }, (_, i) => extend(extended.map((column) => column[i])));
    const error = await failureOf(factorize(SparseMatrix.from(rows)));
    expect(error.code).toBe("singular");
    // Only in a symmetric matrix does the dependence of the rows point to the same unknowns.
    if (kind !== "lu") expect([4, 41, 50]).toContain(error.unknown);
  });
});

it("counts the eigenvalues of a shifted Laplacian, through fronts of many panels", async () => {
  const [side, shift] = [16, 4.1];
  const line = Array.from({ length: side }, (_, k) => 2 - 2 * Math.cos(((k + 1) * Math.PI) / (side + 1)));
  const below = line.flatMap((a) => line.flatMap((b) => line.filter((c) => a + b + c < shift))).length;
  const matrix = SparseMatrix.fromTriplets(stencilTriplets(side, { shift }));
  using factor = await factorize(matrix);
  expect(factor.inertia.negative).toBe(below);
  const x = randomVector(matrix.size);
  expect(relativeError(factor.solve(matrix.multiply(x)), x)).toBeLessThan(1e-10);
});

it("refactorizes as the matrix changes kind", async () => {
  const rhs = randomVector(216);
  using factor = await factorize(SparseMatrix.fromTriplets(stencilTriplets(6)));
  for (const [options, kind] of [
    [{ shift: 3.3 }, "ldl"],
    [{ wind: 2 }, "lu"],
    [{ wind: 5 }, "lu"],
    [{}, "cholesky"],
  ]) {
    const triplets = stencilTriplets(6, options);
    factor.refactorize(SparseMatrix.fromTriplets(triplets));
    expect(factor.kind).toBe(kind);
    expect(relativeError(factor.solve(rhs), denseSolve(triplets, rhs))).toBeLessThan(1e-11);
  }
});

describe("a semidefinite matrix", () => {
  const apart = (x) => x !== 2;
  const hinged = (x, y) => x < 2 === y < 2;

  it.each([
    ["two bodies of heat", { cells: 5, keep: apart }, 2],
    ["a free body", { cells: 4, truss: true }, 6],
    ["two free bodies on a hinge", { cells: 4, truss: true, keep: hinged }, 7],
  ])("gives up the kernel of %s on request", async (_, options, nullity) => {
    const matrix = SparseMatrix.fromTriplets(tripletsOf(gridSystem(options)));
    expect((await failureOf(factorize(matrix))).code).toBe("singular");
    using factor = await factorize(matrix, { findNullSpace: true });
    expect(factor.inertia).toEqual({ positive: matrix.size - nullity, negative: 0, zero: nullity });
    const load = matrix.multiply(randomVector(matrix.size));
    const x = factor.solve(load);
    expect(relativeError(matrix.multiply(x), load)).toBeLessThan(1e-12);
    for (const motion of factor.nullSpace) {
      expect(Math.hypot(...matrix.multiply(motion))).toBeLessThan(1e-12);
      expect([dot(motion, motion), dot(motion, x)]).toEqual([expect.closeTo(1, 12), expect.closeTo(0, 11)]);
    }
    expect(() => factor.solve(factor.nullSpace[0])).toThrow(/not in balance/);
  });

  it("has no kernel if it is merely ill-conditioned, and must not be indefinite", async () => {
    const nearly = SparseMatrix.from([
      [1, -1],
      [-1, 1 + 1e-10],
    ]);
    expect((await factorize(nearly, { findNullSpace: true })).nullSpace).toEqual([]);
    const indefinite = SparseMatrix.from([
      [1, 2],
      [2, 1],
    ]);
    expect((await failureOf(factorize(indefinite, { findNullSpace: true }))).code).toBe("notPositiveDefinite");
  });
});

it("anchors a given kernel of a saddle-point matrix, where the diagonal is zero", async () => {
  const matrix = SparseMatrix.from([
    [2, 0, 1, -1],
    [0, 3, -1, 1],
    [1, -1, 0, 0],
    [-1, 1, 0, 0],
  ]);
  const exact = [1, 2, 3, -3];
  const { x } = await solve({ matrix, nullSpace: [[0, 0, 1, 1]] }, matrix.multiply(exact));
  expect(relativeError(x, exact)).toBeLessThan(1e-14);
});
