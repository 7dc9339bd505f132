// A change of units multiplies each unknown and each equation by a factor of its own. No verdict may depend on that.
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { factorize, solve, SparseMatrix } from "substruct";
import { RANDOM_MATRICES, stencilTriplets } from "../support/matrices.js";
import { cantilever, floatingGrid, inUnits, withoutMean } from "../support/structures.js";
import { denseSolve, failureOf, randomVector, relativeError } from "../support/systems.js";

const seeds = fc.integer({ min: 1, max: 1e6 });
/** Factors of up to 10^±`decades`, which repeat from node to node. */
const unitsOf = (size, kinds, decades, seed) => {
  const factors = randomVector(kinds + 2, seed).subarray(2);
  return Float64Array.from({ length: size }, (_, i) => 10 ** (decades * factors[i % kinds]));
};
const times = (vector, factors) => vector.map((value, i) => value * factors[i]);

it.each([
  [500, 1, 1],
  [500, 1000, 2.1e11],
  [100, 1e-4, 1e-12],
  [300, 1e-6, 1e-20],
  [300, 1e6, 1],
])("bends a cantilever of %i elements, of length %d and stiffness %d", async (count, length, stiffness) => {
  const { triplets, tip, deflection } = cantilever(count, length, stiffness);
  const [matrix, rhs] = [SparseMatrix.fromTriplets(triplets), new Float64Array(2 * count).with(tip, 1)];
  const { x, warnings } = await solve(matrix, rhs);
  using factor = await factorize(matrix);
  for (const own of [x, factor.solve(rhs)]) expect(own[tip] / deflection).toBeCloseTo(1, 4);
  expect(warnings).toEqual([]);
});

describe.each(["direct", "multigrid", "schwarz", "cg", "gmres", "minres"])("%s, in any units,", (method) => {
  const cube = stencilTriplets(6);
  const exact = randomVector(cube.size).map((value) => value + 2);
  const solveIn = async (triplets, rhs, seed) => {
    const units = unitsOf(triplets.size, 3, 6, seed);
    return times((await solve(inUnits(triplets, units), times(rhs, units), { method })).x, units);
  };
  const forAll = (check) => fc.assert(fc.asyncProperty(seeds, check), { seed: 2, numRuns: 5 });

  it("gets every kind of unknown right", () =>
    forAll(async (seed) => {
      const x = await solveIn(cube, SparseMatrix.fromTriplets(cube).multiply(exact), seed);
      expect(relativeError(x, exact)).toBeLessThan(1e-5);
    }));

  it.each([1e10, 1e20, 1e40])("sees past a penalty of %d", (penalty) =>
    forAll(async (seed) => {
      const isHeld = (e) => cube.rows[e] === cube.columns[e] && cube.rows[e] < 36;
      const held = { ...cube, values: cube.values.map((value, e) => (isHeld(e) ? penalty : value)) };
      const x = await solveIn(held, SparseMatrix.fromTriplets(held).multiply(exact), seed);
      expect(relativeError(x, exact)).toBeLessThan(1e-5);
    }),
  );

  it("refuses a loaded mechanism", () =>
    forAll(async (seed) => {
      const { code } = await failureOf(solveIn(floatingGrid(6, 3), exact, seed));
      expect(["singular", "notConverged", "notPositiveDefinite"]).toContain(code);
    }));
});

it.each(["definite", "indefinite", "saddlePoint", "convective"])("factors a %s matrix in any units", (name) =>
  fc.assert(
    fc.asyncProperty(seeds, async (seed) => {
      const { triplets } = RANDOM_MATRICES[name](60, 3, seed % 1000);
      // The last third are the multipliers of a saddle point.
      const byField = (own) =>
        unitsOf(3, 3, 12, own).reduce((all, factor) => [...all, ...new Array(20).fill(factor)], []);
      const [rows, columns] = [byField(seed), byField(name === "convective" ? seed + 1 : seed)];
      const rhs = randomVector(60, seed);
      const { x } = await solve(inUnits(triplets, rows, columns), times(rhs, rows));
      expect(relativeError(times(x, columns), denseSolve(triplets, rhs))).toBeLessThan(1e-8);
    }),
    { seed: 4, numRuns: 25 },
  ),
);

it("judges the balance of a load in any units", async () => {
  const triplets = floatingGrid(5, 2);
  const units = unitsOf(25, 2, 1, 1).map((_, i) => (i % 2 ? 1e-7 : 1e5));
  const system = { matrix: inUnits(triplets, units), nullSpace: [units.map((unit) => 1 / unit)] };
  const load = withoutMean(randomVector(25));
  const { x } = await solve(system, times(load, units));
  expect(relativeError(SparseMatrix.fromTriplets(triplets).multiply(times(x, units)), load)).toBeLessThan(1e-9);
  expect((await failureOf(solve(system, times(load.with(1, load[1] + 1e-3), units)))).code).toBe("singular");
});

it.each(["direct", "multigrid", "cg"])("%s drops a guess that is far too large for the load", async (method) => {
  const cube = stencilTriplets(4);
  const exact = randomVector(64);
  for (const size of [1e-12, 1e-170, 1e-300]) {
    const rhs = SparseMatrix.fromTriplets(cube)
      .multiply(exact)
      .map((value) => size * value);
    const { x } = await solve(SparseMatrix.fromTriplets(cube), rhs, { method, initialGuess: randomVector(64, 7) });
    expect(
      relativeError(
        x.map((value) => value / size),
        exact,
      ),
    ).toBeLessThan(1e-6);
  }
});

it("does not advise the method that failed", async () => {
  const matrix = SparseMatrix.fromTriplets(stencilTriplets(4, { wind: 1 }));
  const { message } = await failureOf(solve(matrix, randomVector(64), { method: { name: "schwarz", krylov: "cg" } }));
  expect(message).toMatch(/Use the method "auto", "direct" or "gmres"/);
});
