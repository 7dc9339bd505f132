import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { createSolver, solve, SparseMatrix } from "substruct";
import { assemble } from "substruct/fem";
import { readGmsh } from "substruct/io";
import { modeVectors } from "../../bindings/input/modes.js";
import { checkSystem } from "../../bindings/input/prepare.js";
import { assembledGrid, stencilTriplets } from "../support/matrices.js";
import { gridSystem, heldAtWall, randomVector, relativeError } from "../support/systems.js";

const dot = (x, y) => x.reduce((sum, value, i) => sum + value * y[i], 0);
const truss = assembledGrid({ cells: 12, truss: true });
const heat = assembledGrid({ cells: 14 });

async function solveKnown({ matrix, ...hints }, options) {
  const exact = randomVector(matrix.size).map((value) => value + 1);
  const result = await solve({ matrix, ...hints }, matrix.multiply(exact), { tolerance: 1e-10, ...options });
  expect(relativeError(result.x, exact)).toBeLessThan(1e-6);
  return result;
}

describe.each([
  { name: "multigrid" },
  { name: "schwarz" },
  { name: "schwarz", overlap: 2, variant: "multiplicative" },
  { name: "schwarz", local: "multigrid" },
])("%j", (method) => {
  it.each([
    ["heat", heat],
    ["a truss", truss],
    ["a truss without coordinates", { matrix: truss.matrix }],
  ])("gives the same bits on one, two and three threads, for %s", async (_, system) => {
    const [first, ...others] = await Promise.all(
      [1, 2, 3].map((threads) => solveKnown(system, { method, threads, subdomains: 8 })),
    );
    for (const other of others) expect(other.x).toEqual(first.x);
    expect(first.iterations).toBeLessThan(system.coordinates ? 60 : 120);
  });

  it("is a symmetric and positive preconditioner", async () => {
    using solver = await createSolver(truss, { method, subdomains: 8 });
    const [u, v] = [5, 6].map((seed) => randomVector(truss.matrix.size, seed));
    const [mu, mv] = [await solver.precondition(u), await solver.precondition(v)];
    expect(Math.abs(dot(u, mv) - dot(v, mu)) / Math.sqrt(dot(u, mu) * dot(v, mv))).toBeLessThan(1e-12);
  });

  it.each([1, 300])("copes with %i subdomains of 216 nodes", async (subdomains) => {
    const system = gridSystem({ cells: 5, held: heldAtWall, keep: (x, y) => y !== 2 || x === 4 });
    const rhs = randomVector(system.size);
    const { x } = await solve(system, rhs, { method, subdomains });
    expect(relativeError(x, (await solve(system, rhs, { method: "direct" })).x)).toBeLessThan(1e-6);
  });
});

describe("Schwarz", () => {
  const plane = (side, options) => ({
    matrix: SparseMatrix.fromTriplets(stencilTriplets(side, { dimension: 2, ...options })),
  });

  it("owes its scaling to the coarse space", async () => {
    const steps = async (side, levels) =>
      (await solveKnown(plane(side), { method: "schwarz", subdomains: side ** 2 / 100, levels })).iterations;
    expect((await steps(160, 2)) / (await steps(80, 2))).toBeLessThan(1.25);
    expect((await steps(160, 1)) / (await steps(80, 1))).toBeGreaterThan(1.5);
  });

  it("has no eigenvalue above 1 when multiplicative", async () => {
    const { eigenvalues } = await solveKnown(heat, {
      method: { name: "schwarz", variant: "multiplicative" },
      subdomains: 27,
    });
    expect(eigenvalues.largest).toBeCloseTo(1, 2);
    expect(eigenvalues.largest).toBeLessThan(1 + 1e-5);
  });

  it.each(["additive", "restricted", "multiplicative"])("serves a nonsymmetric matrix when %s", async (variant) => {
    const { iterations } = await solveKnown(plane(60, { wind: 0.3 }), {
      method: { name: "schwarz", variant },
      subdomains: 16,
      threads: 2,
    });
    expect(iterations).toBeLessThan(60);
  });

  it("serves an indefinite matrix with GMRES", async () => {
    await solveKnown(plane(40, { shift: 0.3 }), {
      method: { name: "schwarz", krylov: { name: "gmres", restart: false } },
      subdomains: 4,
    });
  });
});

describe("multigrid", () => {
  it("needs few more steps on a grid of 64 times the unknowns", async () => {
    const [small, large] = await Promise.all(
      [60, 480].map((side) =>
        solveKnown(
          { matrix: SparseMatrix.fromTriplets(stencilTriplets(side, { dimension: 2 })) },
          { method: "multigrid" },
        ),
      ),
    );
    expect(large.levels).toBeGreaterThan(3);
    expect(large.iterations).toBeLessThan(1.6 * small.iterations);
  });

  it("serves BDDC's coarse problem", async () => {
    const system = gridSystem({ cells: 12, truss: true, held: heldAtWall });
    const rhs = randomVector(system.size);
    const result = await solve(system, rhs, {
      method: { name: "bddc", coarse: "multigrid" },
      subdomains: 64,
      threads: 2,
    });
    expect(result.levels).toBeGreaterThan(2);
    expect(relativeError(result.x, (await solve(system, rhs, { method: "direct" })).x)).toBeLessThan(1e-6);
  });
});

describe("multigrid on second-order elements", () => {
  it("coarsens to first order, on a mesh with curved cells and single components held", async () => {
    const mesh = await readGmsh(readFileSync("examples/bracket.msh"));
    const { system, rhs } = await assemble(mesh, {
      physics: "elasticity",
      materials: [{ young: 1, poissonRatio: 0.3 }],
      load: [0, 0, -1],
      fixed: [{ group: "bolts" }],
    });
    const unknowns = [...new Set([...system.fixed.unknowns, ...Array.from({ length: 300 }, (_, k) => 57 * k + 1)])];
    const held = { ...system, fixed: { unknowns, values: unknowns.map(() => 0) } };
    const [first, second] = await Promise.all(
      [1, 3].map((threads) => solve(held, rhs, { method: "multigrid", subdomains: 4, threads })),
    );
    expect(second.x).toEqual(first.x);
    expect(relativeError(first.x, (await solve(held, rhs, { method: "direct" })).x)).toBeLessThan(1e-7);
    // Scrambled coordinates hide the midpoints, and leave aggregation alone with the same rigid motions.
    const { problem } = checkSystem(held);
    const bent = {
      ...held,
      nearNullSpace: modeVectors(problem.modes, held.size),
      coordinates: held.coordinates.map((_, k) => Math.sin(k * k)),
    };
    expect(first.iterations).toBeLessThan((await solve(bent, rhs, { method: "multigrid", subdomains: 4 })).iterations);
  });
});
