import { describe, expect, it } from "vitest";
import { factorize, SparseMatrix } from "substruct";
import { createPoissonSolver, sideCoupling, sineTransform, spectrum } from "substruct/methods";
import { failureOf, randomVector, relativeError } from "../support/systems.js";

const boxes = (...lines) => lines.map(([x, y, width, height]) => ({ x, y, width, height }));

/** The stencil on the points that are `inside`, and the identity elsewhere. */
function stencil(shape, shift = 0, inside = () => true) {
  const strides = shape.map((_, axis) => shape.slice(0, axis).reduce((product, length) => product * length, 1));
  const size = strides.at(-1) * shape.at(-1);
  const pointOf = (i) => shape.map((length, axis) => 1 + (Math.floor(i / strides[axis]) % length));
  const entries = [];
  for (let i = 0; i < size; i++) {
    entries.push([i, i, 2 * shape.length + shift]);
    strides.forEach((stride, axis) => {
      if (pointOf(i)[axis] > 1 && inside(...pointOf(i)) && inside(...pointOf(i - stride)))
        entries.push([i, i - stride, -1]);
    });
  }
  const [rows, columns, values] = [0, 1, 2].map((k) => entries.map((entry) => entry[k]));
  return { matrix: SparseMatrix.fromTriplets({ size, rows, columns, values, triangle: "lower" }), pointOf };
}

describe("a box", () => {
  it.each([[[1]], [[9]], [[1, 1]], [[31, 18]], [[66, 1]], [[7, 10, 5]], [[2, 1, 3]]])(
    "of shape %j is solved to rounding",
    async (shape) => {
      const { matrix } = stencil(shape, 0.75);
      const exact = randomVector(matrix.size);
      const solver = await createPoissonSolver({ shape, spacing: 0.5, reaction: 3 });
      expect(
        relativeError((await solver.solve(matrix.multiply(exact).map((value) => 4 * value))).x, exact),
      ).toBeLessThan(1e-13);
      solver.dispose();
    },
  );

  it("samples a load function at the grid points", async () => {
    const solver = await createPoissonSolver({ shape: [15, 31], spacing: 1 / 16 });
    // The stencil is exact for x(1 − x)·y(2 − y).
    const { x } = await solver.solve((u, v) => 2 * u * (1 - u) + 2 * v * (2 - v));
    expect(x[3 + 15 * 7]).toBeCloseTo(0.25 * 0.75 * 0.5 * 1.5, 13);
    solver.dispose();
  });
});

const L_SHAPE = { above: boxes([0, 8, 32, 32], [0, 0, 96, 8]), beside: boxes([32, 0, 64, 8], [0, 0, 32, 40]) };

describe("a union of rectangles", () => {
  it.each([
    ["an L", L_SHAPE.above, 10],
    ["a C", boxes([0, 0, 30, 6], [0, 6, 9, 11], [0, 17, 25, 7]), 14],
    ["a T", boxes([9, 0, 7, 15], [0, 15, 26, 8]), 12],
    [
      "a ring with cross points",
      boxes([0, 0, 8, 8], [8, 0, 9, 8], [0, 8, 8, 4], [8, 8, 9, 4], [0, 12, 5, 6], [11, 12, 6, 6], [0, 18, 17, 3]),
      40,
    ],
    ["two that meet in a point", boxes([0, 0, 5, 5], [5, 5, 4, 6]), 0],
  ])("is solved for %s", async (_, rectangles, steps) => {
    const covers = (x, y) => rectangles.some((r) => x > r.x && x < r.x + r.width && y > r.y && y < r.y + r.height);
    const inside = (x, y) => [-0.5, 0.5].every((dx) => [-0.5, 0.5].every((dy) => covers(x + dx, y + dy)));
    for (const preconditioner of ["dryja", "golubMayers", "bjorstadWidlund", "chan", "multistrip"]) {
      const solver = await createPoissonSolver({ rectangles, preconditioner, spacing: 2, reaction: 0.001 });
      const { matrix, pointOf } = stencil(solver.shape, 0.004, inside);
      const exact = randomVector(matrix.size).map((value, i) => (inside(...pointOf(i)) ? value : 0));
      const { x, iterations } = await solver.solve(matrix.multiply(exact).map((value) => value / 4));
      expect(relativeError(x, exact)).toBeLessThan(1e-8);
      expect(iterations).toBeLessThanOrEqual(steps);
      solver.dispose();
    }
  });

  it.each([
    ["bjorstadWidlund", boxes([0, 0, 6, 20], [6, 0, 6, 20])],
    ["chan", boxes([0, 0, 20, 3], [0, 3, 20, 11])],
    ["multistrip", boxes([0, 0, 20, 3], [0, 5, 20, 4], [0, 3, 20, 2], [0, 9, 20, 6])],
  ])("takes one step where %s is exact", async (preconditioner, rectangles) => {
    const solver = await createPoissonSolver({ rectangles, preconditioner, iteration: "richardson", reaction: 0.01 });
    expect((await solver.solve((x, y) => Math.sin(x * y))).iterations).toBe(1);
    solver.dispose();
  });

  it.each([
    ["chan", 1.0671, 1.0671],
    ["dryja", 1.4423, 1.4467],
    ["golubMayers", 1.3316, 1.0671],
    ["bjorstadWidlund", 1.3266, 1.0671],
  ])("has the condition numbers of a separate implementation for %s", async (preconditioner, ...conditions) => {
    for (const [k, rectangles] of Object.values(L_SHAPE).entries()) {
      const solver = await createPoissonSolver({ rectangles, preconditioner });
      const values = await spectrum(solver.capacitance);
      expect(values.at(-1) / values[0]).toBeCloseTo(conditions[k], 3);
      solver.dispose();
    }
  });

  it.each([1e-200, 1e200])("takes a load of %d", async (scale) => {
    const solver = await createPoissonSolver({ rectangles: L_SHAPE.above });
    const [plain, scaled] = [await solver.solve(() => 1), await solver.solve(() => scale)];
    expect(
      relativeError(
        scaled.x.map((value) => value / scale),
        plain.x,
      ),
    ).toBeLessThan(1e-12);
    solver.dispose();
  });

  it("has fixed-point iterations of one rate for both cuts", async () => {
    for (const rectangles of Object.values(L_SHAPE)) {
      const solver = await createPoissonSolver({ rectangles, iteration: "richardson" });
      const { history } = await solver.solve(() => 1);
      // β² for the largest singular value of the coupling between the cuts.
      expect(history.at(-1) / history.at(-2)).toBeCloseTo(0.250743 ** 2, 5);
      solver.dispose();
    }
  });

  it("refuses what it cannot solve", async () => {
    for (const [problem, message] of [
      [{ rectangles: boxes([0, 0, 5, 5], [4, 4, 5, 5]) }, /0 and 1 overlap/],
      [{ rectangles: boxes([0, 0, 5, 1]) }, /height must be a whole number of at least 2/],
      [{ rectangles: L_SHAPE.above, reaction: -1 }, /reaction/],
      [{ shape: [3, 3], preconditioner: "chan" }, /no key "preconditioner"/],
      [{ shape: [1e5, 1e5] }, /Out of memory/],
      [{}, /"rectangles", or a "shape"/],
    ])
      expect((await failureOf(createPoissonSolver(problem))).message).toMatch(message);
    const solver = await createPoissonSolver({ rectangles: L_SHAPE.above, maxIterations: 1 });
    expect((await failureOf(solver.solve([1]))).message).toMatch(/95 × 39 points/);
    expect((await failureOf(solver.solve(() => 1))).code).toBe("notConverged");
    solver.dispose();
    expect((await failureOf(solver.solve(() => 1))).code).toBe("disposed");
  });
});

it("couples the sides of a rectangle as the inverse matrix does", async () => {
  const [length, depth] = [7, 4];
  const factor = await factorize(stencil([length, depth]).matrix);
  for (let i = 0; i < length; i++) {
    const load = new Float64Array(length * depth);
    load.set(await sineTransform(new Float64Array(length).fill(1, i, i + 1)));
    const u = factor.solve(load);
    const traces = {
      same: u.subarray(0, length),
      opposite: u.subarray(-length),
      adjacent: u.filter((_, k) => k % length === 0),
    };
    for (const [side, trace] of Object.entries(traces))
      expect(relativeError(sideCoupling(length, depth, side)[i], await sineTransform(trace))).toBeLessThan(1e-11);
  }
  factor.dispose();
});
