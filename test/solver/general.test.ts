// Matrices that are not symmetric, or not definite.
import { describe, expect, it } from "vitest";
import { createSolver, factorize, solve, SparseMatrix } from "substruct";
import {
  randomLinks,
  shuffled,
  staggeredFlow,
  streamlineVortex,
  tiedCubes,
  upwindVortex,
} from "../support/general-systems.js";
import { stencilTriplets } from "../support/matrices.js";
import { failureOf, randomVector, relativeError } from "../support/systems.js";

async function solveKnown(matrix, options = {}) {
  const exact = randomVector(matrix.size).map((value) => value + 1);
  const result = await solve(matrix, matrix.multiply(exact), { threads: 1, ...options });
  expect(relativeError(result.x, exact)).toBeLessThan(2e-5);
  return result;
}

describe("auto", () => {
  it.each([
    ["upwind transport", () => upwindVortex(32, 0.005), "multigrid", /diffusion or upwinding/, 14],
    ["transport that is mostly diffusion", () => upwindVortex(32, 5), "multigrid", /diffusion or upwinding/, 8],
    ["streamline diffusion", () => streamlineVortex(22), "ilu", /sign of the diagonal/, 70],
    ["a random graph", () => randomLinks(8000), "ilu", /diagonal dominates/, 10],
    ["a triangular matrix", () => randomLinks(8000, 1), "direct", /triangular/, 0],
    ["Stokes flow", () => staggeredFlow(18), "saddlePoint", /saddle point: 5832 diagonal/, 70],
    ["flow with a wind", () => staggeredFlow(18, { wind: 0.2 }), "saddlePoint", /saddle point/, 90],
    ["porous flow", () => staggeredFlow(18, { viscosity: 0.01, drag: 1 }), "saddlePoint", /saddle point/, 40],
    ["tied bodies", () => tiedCubes(26), "elimination", /676 unknowns .* tie others/, 30],
  ])("iterates on %s in any order, unit and sign", async (_, build, method, reason, most) => {
    const matrix = build();
    for (const form of [matrix, shuffled(matrix).scale(-1e7)]) {
      const result = await solveKnown(form);
      expect(result).toMatchObject({ method, reason: expect.stringMatching(reason) });
      expect(result.iterations).toBeLessThanOrEqual(most);
    }
  });

  it("factors a matrix that only looks like a saddle point", async () => {
    const waves = SparseMatrix.fromTriplets(stencilTriplets(26, { shift: 1 }));
    const flipped = SparseMatrix.fromTriplets({ size: waves.size, rows: [7], columns: [7], values: [-9] });
    expect((await solveKnown(waves.add(flipped))).method).toBe("direct");
  });
});

describe("incomplete LU", () => {
  const matrix = upwindVortex(10, 0.3);
  const iterationsWith = async (options) =>
    (await solveKnown(matrix, { method: { name: "ilu", ...options } })).iterations;

  it("gains from fill, and is exact to single precision with all of it", async () => {
    const counts = await Promise.all([0, 2, 1000].map((fill) => iterationsWith({ fill })));
    expect(counts[1]).toBeLessThan(counts[0]);
    expect(counts[2]).toBe(1);
    expect(await iterationsWith({ dropTolerance: 1e-3, ordering: "cuthillMcKee" })).toBeLessThan(counts[0] / 2);
  });

  it("agrees with the matrix on its pattern", async () => {
    const small = upwindVortex(3, 0.3);
    using solver = await createSolver(small, { method: "ilu" });
    const builder = SparseMatrix.builder(27);
    const unit = (j) => new Float64Array(27).with(j, 1);
    for (let j = 0; j < 27; j++) (await solver.precondition(unit(j))).forEach((value, i) => builder.add(i, j, value));
    using inverse = await factorize(builder.build());
    for (let i = 0; i < 27; i++)
      for (let e = small.rowStarts[i]; e < small.rowStarts[i + 1]; e++)
        expect(inverse.solve(unit(small.columns[e]))[i]).toBeCloseTo(small.values[e], 5);
  });

  it("refuses a Krylov method that needs symmetry", async () => {
    const error = await failureOf(solve(matrix, randomVector(1000), { method: { name: "ilu", krylov: "cg" } }));
    expect(error).toMatchObject({ code: "invalidOption", message: expect.stringMatching(/"gmres" or "bicgstab"/) });
  });
});

describe("block preconditioners", () => {
  const flow = staggeredFlow(6);

  it.each([
    { primal: "direct", schur: "direct" },
    { primal: { name: "ilu", fill: 1 } },
    { primal: { name: "schwarz", subdomains: 3 }, schur: "jacobi" },
    { krylov: "minres" },
  ])("take %j", (options) => solveKnown(flow, { method: { name: "saddlePoint", ...options } }));

  it("are exact after two iterations if their blocks are", async () => {
    const porous = staggeredFlow(6, { viscosity: 0, drag: 3 });
    const method = { name: "saddlePoint", primal: "direct", schur: "direct" };
    expect((await solveKnown(porous, { method })).iterations).toBe(2);
    expect((await solveKnown(tiedCubes(5), { method: { name: "elimination", primal: "direct" } })).iterations).toBe(1);
  });

  it("find the pressure of a closed box that is orthogonal to the constants", async () => {
    const matrix = staggeredFlow(6, { closed: true });
    const system = { matrix, nullSpace: [new Float64Array(matrix.size).fill(1, 648)] };
    const rhs = matrix.multiply(randomVector(matrix.size));
    const [block, direct] = await Promise.all(
      ["saddlePoint", "direct"].map((method) => solve(system, rhs, { method })),
    );
    expect(relativeError(block.x, direct.x)).toBeLessThan(1e-5);
  });

  it.each([
    ["saddlePoint", flow],
    ["elimination", tiedCubes(6)],
  ])("%s takes fixed values of both fields, and new values", async (method, matrix) => {
    const fixed = { unknowns: [3, 40, matrix.size - 1], values: [1, -2, 0.5] };
    const rhs = randomVector(matrix.size);
    using solver = await createSolver({ matrix, fixed }, { method });
    for (const own of [matrix, matrix.scale(3)]) {
      await solver.update({ matrix: own, fixed });
      const { x } = await solve({ matrix: own, fixed }, rhs, { method: "direct" });
      expect(relativeError((await solver.solve(rhs)).x, x)).toBeLessThan(1e-5);
    }
  });

  it("refuse to eliminate constraints that repeat each other", async () => {
    const matrix = SparseMatrix.fromTriplets({
      size: 5,
      rows: [0, 1, 2, 3, 3, 4, 4],
      columns: [0, 1, 2, 0, 1, 0, 1],
      values: [1, 1, 1, 1, -1, 2, -2],
      triangle: "lower",
    });
    const error = await failureOf(solve(matrix, randomVector(5), { method: "elimination" }));
    expect(error).toMatchObject({ code: "singular", unknown: 4 });
  });
});

it.each([
  ["ilu", { subdomains: 4 }, () => upwindVortex(14, 0.1)],
  ["multigrid", { subdomains: 4 }, () => upwindVortex(20, 0.1)],
  [
    { name: "saddlePoint", primal: { name: "multigrid", subdomains: 4 }, schur: "ilu" },
    {},
    () => staggeredFlow(8, { wind: 1, drag: 9 }),
  ],
  [{ name: "elimination", primal: { name: "multigrid", subdomains: 4 } }, {}, () => tiedCubes(10)],
  [{ name: "schwarz", variant: "restricted", local: "ilu" }, { subdomains: 3 }, () => upwindVortex(10, 0.1)],
])("%j gives the same bits on three threads", async (method, options, build) => {
  const [one, three] = await Promise.all([1, 3].map((threads) => solveKnown(build(), { method, threads, ...options })));
  expect(three.x).toEqual(one.x);
});
