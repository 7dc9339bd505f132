// LDLᵀ and LU: without pivoting, by subtrees, and in block triangular form.
import { expect, it } from "vitest";
import { createSolver, factorize, solve, SparseMatrix } from "substruct";
import { randomLinks, shuffled, staggeredFlow, tiedCubes, upwindVortex } from "../support/general-systems.js";
import { RANDOM_MATRICES, stencilTriplets, expander } from "../support/matrices.js";
import { failureOf, randomVector, relativeError } from "../support/systems.js";

const random = (kind) => () => SparseMatrix.fromTriplets(RANDOM_MATRICES[kind](300, 2, 1).triplets);
const waves = (side, shift) => SparseMatrix.fromTriplets(stencilTriplets(side, { shift }));

it.each([
  ["waves", () => waves(9, 1.3)],
  ["Stokes flow", () => staggeredFlow(6)],
  ["flow with a wind", () => staggeredFlow(6, { wind: 2 })],
  ["ties", () => tiedCubes(6)],
  ["transport", () => upwindVortex(9, 0.01)],
  ["a reducible matrix", () => randomLinks(900, 30)],
  ...["indefinite", "nonsymmetric", "convective"].map((kind) => [`a random ${kind} matrix`, random(kind)]),
])("factors %s on three threads, also after an update", async (_, build) => {
  const matrix = build();
  const exact = randomVector(matrix.size);
  using solver = await createSolver(matrix, { method: { name: "direct", krylov: "bicg" }, threads: 3 });
  for (const own of [matrix, matrix.scale(-2)]) {
    await solver.update(own);
    // Without refinement, one application is the factorization's own answer.
    expect(relativeError(await solver.precondition(own.multiply(exact)), exact)).toBeLessThan(1e-8);
  }
  expect(await solver.solve(matrix.multiply(exact))).toMatchObject({ threads: 3, converged: true });
});

it("finds a saddle point singular on several threads", async () => {
  const matrix = staggeredFlow(5, { closed: true });
  const error = await failureOf(solve(matrix, randomVector(matrix.size), { method: "direct", threads: 2 }));
  expect(error.code).toBe("singular");
});

it.each([1.3, 4.1, 6 - 1e-3])("counts the modes of a cube below the shift %f", async (shift) => {
  const side = 10;
  const line = Array.from({ length: side }, (_, k) => 2 - 2 * Math.cos((Math.PI * (k + 1)) / (side + 1)));
  const below = line.flatMap((a) => line.flatMap((b) => line.filter((c) => a + b + c < shift))).length;
  const matrix = waves(side, shift);
  using factor = await factorize(matrix);
  expect([factor.kind, factor.inertia.negative]).toEqual(["ldl", below]);
  const exact = randomVector(matrix.size);
  for (const x of factor.solveMany([exact, exact].map((own) => matrix.multiply(own))))
    expect(relativeError(x, exact)).toBeLessThan(1e-10);
});

it.each([1, 7, 500])("solves with a matrix of diagonal blocks of %i, and with its transpose", async (reach) => {
  const matrix = shuffled(randomLinks(3000, reach));
  const exact = randomVector(matrix.size);
  using factor = await factorize(matrix);
  expect(relativeError(factor.solve(matrix.multiply(exact)), exact)).toBeLessThan(1e-12);
  expect(relativeError(factor.solve(matrix.transpose().multiply(exact), { transpose: true }), exact)).toBeLessThan(
    1e-12,
  );
});

it("adds no fill to a triangular matrix, and finds a zero on its diagonal", async () => {
  const matrix = randomLinks(20_000, 1);
  const { bytes } = await solve(shuffled(matrix), randomVector(matrix.size));
  expect(bytes).toBeLessThan(60 * matrix.values.length);
  const values = matrix.values.with(matrix.rowStarts[501] - 1, 0);
  const { size, rowStarts, columns } = matrix;
  const error = await failureOf(solve(SparseMatrix.fromCsr({ size, rowStarts, columns, values }), randomVector(size)));
  expect(error.code).toBe("singular");
});

it("refuses an LU factor that will not fit, before computing it", async () => {
  const system = expander(false);
  const error = await failureOf(solve(system, randomVector(system.matrix.size), { method: "direct" }));
  expect(error).toMatchObject({ code: "outOfMemory", message: expect.stringMatching(/\d{10,} bytes/) });
});
