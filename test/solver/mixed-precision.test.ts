import { describe, expect, it, vi } from "vitest";
import { createSolver, solve, SparseMatrix } from "substruct";
import { Ranks } from "../../bindings/parallel/ranks.js";
import { stencilTriplets } from "../support/matrices.js";
import { floatingGrid, inUnits } from "../support/structures.js";
import { failureOf, gridSystem, randomVector, relativeError, tripletsOf } from "../support/systems.js";

// Large enough for single precision to pay. Its answers differ from those of double precision in their last bits, which
// is how these tests tell the two apart.
const SIDE = 34;
const DOUBLE = { name: "direct", precision: "double" };

function backwardError({ size, rows, columns, values }, x, b) {
  const [residual, sums] = [Float64Array.from(b), new Float64Array(size)];
  values.forEach((value, e) => {
    residual[rows[e]] -= value * x[columns[e]];
    sums[rows[e]] += Math.abs(value);
  });
  const largest = (vector) => vector.reduce((most, entry) => Math.max(most, Math.abs(entry)), 0);
  return largest(residual) / (largest(sums) * largest(x) + largest(b));
}

function withSpring(stiffness) {
  const triplets = floatingGrid(SIDE, 3);
  triplets.values[0] += stiffness;
  return triplets;
}

describe.each([1, 2])("a factorization in mixed precision, on %i threads", (threads) => {
  it("reaches the backward error of double precision, and changes to that for many loads", async () => {
    const triplets = stencilTriplets(SIDE);
    const [matrix, rhs] = [SparseMatrix.fromTriplets(triplets), randomVector(triplets.size)];
    const { x: inDouble } = await solve(matrix, rhs, { method: DOUBLE, threads });
    const solver = await createSolver(matrix, { method: "direct", threads });
    const { x: first } = await solver.solve(rhs);
    expect(backwardError(triplets, first, rhs)).toBeLessThan(4e-15);
    expect(relativeError(first, inDouble)).toBeLessThan(1e-12);
    expect(relativeError(first, inDouble)).toBeGreaterThan(0);
    for (let load = 0; load < 10; load++) await solver.solve(rhs);
    expect(relativeError((await solver.solve(rhs)).x, inDouble)).toBe(0);
    await solver.dispose();
  });

  it("takes blocks, and units far beyond the range of single precision", async () => {
    const triplets = tripletsOf(gridSystem({ cells: 16, truss: true }));
    triplets.values = triplets.values.map((value, e) =>
      triplets.rows[e] === triplets.columns[e] ? 1.001 * value : value,
    );
    const units = randomVector(triplets.size, 3).map((share) => 10 ** (60 * share));
    const rhs = randomVector(triplets.size);
    const [matrix, load] = [inUnits(triplets, units), rhs.map((entry, i) => entry * units[i])];
    const { x } = await solve({ matrix, unknownsPerNode: 3 }, load, { method: "direct", threads });
    expect(
      relativeError(x, (await solve({ matrix, unknownsPerNode: 3 }, load, { method: DOUBLE, threads })).x),
    ).toBeGreaterThan(0);
    expect(
      backwardError(
        triplets,
        x.map((entry, i) => entry * units[i]),
        rhs,
      ),
    ).toBeLessThan(1e-14);
  });

  it("leaves a nearly singular matrix to double precision, and refuses a singular one", async () => {
    const rhs = randomVector(SIDE ** 3);
    const weak = SparseMatrix.fromTriplets(withSpring(1e-6));
    const [mixed, double] = await Promise.all(
      ["direct", DOUBLE].map((method) => solve(weak, rhs, { method, threads })),
    );
    expect(relativeError(mixed.x, double.x)).toBe(0);
    const free = SparseMatrix.fromTriplets(withSpring(0));
    expect((await failureOf(solve(free, rhs, { method: "direct", threads }))).code).toBe("singular");
  });
});

describe("separators that the threads factor together", () => {
  const grid = tripletsOf(gridSystem({ cells: 16, truss: true }));
  const shifted = (factor) => ({
    ...grid,
    values: grid.values.map((value, e) => (grid.rows[e] === grid.columns[e] ? factor * value : value)),
  });

  it.each([
    ["in single precision", 1.001, "direct"],
    ["in double precision", 1.001, DOUBLE],
    ["with negative pivots", 0.97, DOUBLE],
  ])("reach a backward error at rounding level %s", async (_, factor, method) => {
    const [triplets, rhs] = [shifted(factor), randomVector(grid.size)];
    const sent = vi.spyOn(Ranks.prototype, "send");
    const system = { matrix: SparseMatrix.fromTriplets(triplets), unknownsPerNode: 3 };
    const { x } = await solve(system, rhs, { method, threads: 5 });
    expect(sent.mock.calls.length).toBeGreaterThan(0);
    expect(backwardError(triplets, x, rhs)).toBeLessThan(4e-15);
  });
});
