import { describe, expect, it } from "vitest";
import { createSolver, solve, SparseMatrix } from "substruct";
import { buildModel } from "../../bindings/studies/models.js";
import { guessUnknownsPerNode } from "../../bindings/input/structure.js";
import { assembledGrid, stencilTriplets, expander } from "../support/matrices.js";
import { failureOf, randomVector, relativeError } from "../support/systems.js";

async function solveKnown(triplets, options = {}) {
  const matrix = SparseMatrix.fromTriplets(triplets);
  const exact = randomVector(matrix.size).map((value) => value + 1);
  const result = await solve(matrix, matrix.multiply(exact), options);
  expect(relativeError(result.x, exact)).toBeLessThan(1e-5);
  return result;
}

describe("auto", () => {
  it.each([
    ["a small system", 10, {}, "direct", /small/],
    ["a long chain", 20_000, { dimension: 1, shift: -0.1 }, "direct", /cheap/],
    ["a definite cube", 40, {}, "multigrid", /is symmetric.*take longer/],
    ["a nonsymmetric cube", 40, { wind: 1 }, "multigrid", /not symmetric/],
    ["an indefinite cube", 36, { shift: 0.5 }, "direct", /multigrid found the matrix indefinite/],
  ])("says what it chose for %s, and why", async (_, side, options, method, reason) => {
    expect(await solveKnown(stencilTriplets(side, options))).toMatchObject({
      method,
      reason: expect.stringMatching(reason),
    });
  });

  it("moves on from multigrid when that stalls, also in a solver that is set up for later", async () => {
    const { system, rhs } = await buildModel("elasticity3d", 21);
    // Stiff grains that the near-null space knows nothing of.
    const scales = system.elements.scales.map((_, e) => (Math.sin(e * e) > 0.8 ? 1e7 : 1));
    const grainy = { ...system, elements: { ...system.elements, scales }, coordinates: undefined };
    const expected = (await solve(grainy, rhs, { method: "direct" })).x;
    using solver = await createSolver(grainy);
    scales.fill(NaN);
    const { x, reason } = await solver.solve(rhs);
    expect(reason).toMatch(/multigrid made too little progress/);
    expect(relativeError(x, expected)).toBeLessThan(1e-6);
  });

  it("finds the nodes of an assembled matrix", () => {
    expect([true, false].map((truss) => guessUnknownsPerNode(assembledGrid({ cells: 5, truss }).matrix))).toEqual([
      3, 1,
    ]);
    expect(guessUnknownsPerNode(SparseMatrix.fromTriplets(stencilTriplets(60, { dimension: 1 })))).toBe(1);
  });

  it("follows a matrix that stops being symmetric in an update", async () => {
    const [first, second] = [0, 2].map((wind) => SparseMatrix.fromTriplets(stencilTriplets(8, { wind })));
    const exact = randomVector(512);
    using solver = await createSolver(first, { subdomains: 4 });
    for (const keepPreconditioner of [true, false]) {
      await solver.update(second, { keepPreconditioner });
      expect(relativeError((await solver.solve(second.multiply(exact))).x, exact)).toBeLessThan(1e-6);
    }
  });
});

describe.each(["direct", "multigrid", "schwarz", "cg", "gmres"])("values imposed on a matrix, with %s", (method) => {
  const cube = stencilTriplets(12);
  const exact = randomVector(cube.size).map((value) => value + 2);
  const held = (i) => i % 12 === 0;

  it.each([
    ["a penalty", (i, j, value) => (i === j && held(i) ? value + 1e20 : value)],
    ["identity rows with their columns left in", (i, j, value) => (held(i) ? Number(i === j) : value)],
  ])("come out right by %s", async (_, alter) => {
    const matrix = SparseMatrix.fromTriplets({
      ...cube,
      values: cube.values.map((value, e) => alter(cube.rows[e], cube.columns[e], value)),
    });
    const { x } = await solve(matrix, matrix.multiply(exact), { method });
    expect(relativeError(x, exact)).toBeLessThan(1e-5);
  });
});

describe("the direct method on several threads", () => {
  it.each([2, 3])("agrees with one thread on %i, also after an update", async (threads) => {
    const { matrix } = assembledGrid({ cells: 7, truss: true, keep: (x, y) => y !== 3 });
    const rhs = randomVector(matrix.size);
    const expected = (await solve(matrix, rhs, { method: "direct", threads: 1 })).x;
    using solver = await createSolver(matrix, { method: "direct", threads });
    // Without refinement, one application is the factorization's own answer.
    expect(relativeError(await solver.precondition(rhs), expected)).toBeLessThan(1e-11);
    await solver.update(SparseMatrix.fromCsr({ ...matrix, values: matrix.values.map((value) => 2 * value) }));
    expect(relativeError(await solver.precondition(rhs.map((value) => 2 * value)), expected)).toBeLessThan(1e-11);
    expect((await solver.solve(rhs)).phases.order).toBe(0);
  });

  it.each([
    [1, {}],
    [2, {}],
    [9, { shift: 1.5 }],
  ])("solves a cube of side %i with %j", (side, options) =>
    solveKnown(stencilTriplets(side, options), { method: "direct", threads: 3 }),
  );
});

it("refuses a factor too large for memory before computing it, and stays usable", async () => {
  const system = expander(true);
  const error = await failureOf(solve(system, randomVector(system.matrix.size), { method: "direct" }));
  expect(error).toMatchObject({ code: "outOfMemory", message: expect.stringMatching(/\d{10,} bytes/) });
  await solveKnown(stencilTriplets(5));
});

it.each(["none", "rows", "rows and columns"])(
  "iterates on a negative definite matrix with identity %s",
  async (identity) => {
    const [side, size] = [36, 36 ** 3];
    const isHeld = (i) => identity !== "none" && i < side ** 2;
    const triplets = { size, rows: [], columns: [], values: [] };
    const add = (i, j, value) => (triplets.rows.push(i), triplets.columns.push(j), triplets.values.push(value));
    for (let i = 0; i < size; i++) {
      add(i, i, isHeld(i) ? 1 : -6);
      for (const j of [1, side, side ** 2].flatMap((step) => [i - step, i + step]))
        if (j >= 0 && j < size && !isHeld(i) && !(isHeld(j) && identity !== "rows")) add(i, j, 1);
    }
    const matrix = SparseMatrix.fromTriplets(triplets);
    const exact = new Float64Array(size).map((_, i) => Math.sin(i));
    const rhs = matrix.multiply(exact);
    using solver = await createSolver(matrix, { threads: 1 });
    const { x, method } = await solver.solve(rhs);
    expect([method, relativeError(x, exact) < 1e-6]).toEqual(["multigrid", true]);
    expect((await solver.solve(rhs, { initialGuess: exact })).iterations).toBe(0);
    if (identity === "none") expect(relativeError(await solver.precondition(rhs), exact)).toBeLessThan(0.5);
  },
);
