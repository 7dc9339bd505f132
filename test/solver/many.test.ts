import { expect, it } from "vitest";
import { createSolver, SparseMatrix } from "substruct";
import { assemble } from "substruct/fem";
import { meshOf, nodesWhere } from "../fem/cells.js";
import { stencilTriplets } from "../support/matrices.js";
import { floatingGrid, withoutMean } from "../support/structures.js";
import { failureOf, gridSystem, heldAtWall, randomVector, relativeError } from "../support/systems.js";

async function solid(type, cells) {
  const mesh = meshOf(type, cells);
  const fixed = [{ nodes: nodesWhere(mesh, (x) => x === 0), value: 0.01 }];
  return (await assemble(mesh, { physics: "elasticity", materials: [{ young: 1, poissonRatio: 0.3 }], fixed })).system;
}

const SYSTEMS = {
  scalar: () => gridSystem({ cells: 9, held: heldAtWall }),
  truss: () => gridSystem({ cells: 6, truss: true, held: heldAtWall }),
  quadratic: () => solid("tetra10", 4),
  plane: () => solid("quad", 24),
  wind: () => SparseMatrix.fromTriplets(stencilTriplets(8, { wind: 2 })),
};

/** They differ in size and smoothness, so they do not finish together. */
const loadsFor = ({ size }, count) =>
  Array.from({ length: count }, (_, j) =>
    randomVector(size, j + 1).map((value) => (j === 2 ? 0 : (value + j) * 10 ** j)),
  );

it.each([
  ["scalar", "multigrid", 15, { subdomains: 3 }],
  ["truss", "multigrid", 5, { subdomains: 4 }],
  ["quadratic", "multigrid", 4, { subdomains: 2 }],
  ["plane", "multigrid", 10, { subdomains: 2 }],
  ["truss", "direct", 5, { threads: 1 }],
  ["truss", "direct", 6, { threads: 2 }],
  ["truss", "bddc", 2, { subdomains: 4 }],
  ["wind", "gmres", 4, {}],
])("solves a %s system by %s for %d loads as it does for each", async (name, method, count, options) => {
  const system = await SYSTEMS[name]();
  using solver = await createSolver(system, { method, ...options });
  const loads = loadsFor(system, count);
  const results = await solver.solveMany(loads);
  expect(results).toHaveLength(count);
  for (const [j, { x, iterations, residual }] of results.entries()) {
    const alone = await solver.solve(loads[j]);
    expect([iterations, residual <= 1e-8]).toEqual([alone.iterations, true]);
    if (alone.x.some(Boolean)) expect(relativeError(x, alone.x)).toBeLessThan(1e-9);
    else expect(x).toEqual(alone.x);
  }
});

it("gives the same bits on any number of threads", async () => {
  const system = SYSTEMS.truss();
  const solutions = [];
  for (const threads of [1, 3]) {
    using solver = await createSolver(system, { method: "multigrid", subdomains: 4, threads });
    solutions.push((await solver.solveMany(loadsFor(system, 5))).map(({ x }) => x));
  }
  expect(solutions[1]).toEqual(solutions[0]);
});

it("names the load that fails, and stays in use", async () => {
  const matrix = SparseMatrix.fromTriplets(floatingGrid(20, 2));
  using solver = await createSolver(matrix, { method: "multigrid", subdomains: 2, threads: 2, tolerance: 1e-10 });
  const [balanced, unbalanced] = [withoutMean(randomVector(400)), new Float64Array(400).fill(1)];
  const error = await failureOf(solver.solveMany([balanced, unbalanced, balanced]));
  expect(error).toMatchObject({ code: "singular", message: expect.stringMatching(/right-hand side 2 of 3/) });
  expect((await failureOf(solver.solveMany(balanced))).message).toMatch(/array of right-hand sides/);
  expect((await failureOf(solver.solveMany([balanced, [1]]))).code).toBe("invalidInput");
  const controller = new AbortController();
  controller.abort();
  expect((await failureOf(solver.solveMany([balanced], { signal: controller.signal }))).code).toBe("aborted");
  expect(await solver.solveMany([])).toEqual([]);
  const [{ x }] = await solver.solveMany([balanced, balanced]);
  expect(relativeError(matrix.multiply(x), balanced)).toBeLessThan(1e-8);
});
