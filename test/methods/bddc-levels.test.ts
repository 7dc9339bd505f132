// Several levels, deluxe weights and adaptive constraints.
import { describe, expect, it } from "vitest";
import { createSolver, solve } from "substruct";
import { DenseMatrix } from "../../bindings/linear/dense-matrix.js";
import { buildModel } from "../../bindings/studies/models.js";
import { Workspace } from "../../bindings/wasm/workspace.js";
import { failureOf, gridSystem, heldAtWall, randomVector, relativeError, tripletsOf } from "../support/systems.js";

const draws = randomVector(5000, 4242);
const INCLUSIONS = {
  layered: (x, y, z) => ((x + y + 2 * z) % 5 === 0 ? 1e6 : 1),
  random: (x, y, z) => (draws[10 + x + 16 * (y + 16 * z)] > 0.75 ? 1e6 : 1),
};

function nested(counts, settings = {}) {
  const coarse = counts.reduceRight(
    (upper, subdomains) => ({ name: "bddc", ...settings, subdomains, coarse: upper }),
    "direct",
  );
  return { name: "bddc", ...settings, coarse };
}

async function expectDirectAnswer(system, options, tolerance = 1e-6) {
  const rhs = randomVector(system.size);
  const result = await solve(system, rhs, options);
  expect(relativeError(result.x, (await solve(system, rhs, { method: "direct" })).x)).toBeLessThan(tolerance);
  return result;
}

/** The eigenvalues of MA, from the dense matrix M of the preconditioner; and M's asymmetry. */
async function denseSpectrum(system, options) {
  const free = [...Array(system.size).keys()].filter((i) => !system.fixed.unknowns.includes(i));
  using solver = await createSolver(system, options);
  const columns = [];
  for (const j of free) columns.push(await solver.precondition(new Float64Array(system.size).with(j, 1)));
  const entries = columns.flatMap((column) => free.map((i) => column[i]));
  const asymmetry = relativeError(
    free.flatMap((i) => columns.map((column) => column[i])),
    entries,
  );
  return Workspace.scoped((arena) => {
    const size = free.length;
    const l = DenseMatrix.zeros(arena, size, size);
    const places = new Map(free.map((unknown, k) => [unknown, k]));
    const { rows, columns, values } = tripletsOf(system);
    values.forEach((value, e) => {
      const [i, j] = [places.get(rows[e]), places.get(columns[e])];
      if (i >= j) l.set(i, j, l.get(i, j) + value);
    });
    l.factorCholesky();
    for (let j = 1; j < size; j++) l.column(j).view.fill(0, 0, j);
    const m = DenseMatrix.over(arena.doubles(entries), size, size);
    return { asymmetry, values: l.transposed.times(arena, m.times(arena, l)).eigen(arena).values };
  });
}

describe.each([[[]], [[8]], [[8, 2]]])("with upper levels of %j subdomains", (counts) => {
  it.each([{}, { weights: "deluxe" }, { weights: "economicDeluxe" }, { adaptive: true, threshold: 2 }])(
    "%j is symmetric, with a smallest eigenvalue of 1",
    async (settings) => {
      const system = gridSystem({ cells: 6, held: heldAtWall, stiffness: (x, y, z) => 1 + ((x + 2 * y + z) % 4) ** 2 });
      const { asymmetry, values } = await denseSpectrum(system, { method: nested(counts, settings), subdomains: 27 });
      // The factors are stored in single precision.
      expect(asymmetry).toBeLessThan(1e-6);
      expect(values[0]).toBeCloseTo(1, 4);
      expect(values.at(-1)).toBeGreaterThan(1.01);
    },
  );

  it("solves for subdomains in pieces, and for pieces hinged at a node or an edge", async () => {
    const system = gridSystem({ cells: 6, truss: true, held: heldAtWall });
    // Like-coloured blocks of a chessboard touch at edges and corners only.
    const parts = Array.from(
      { length: 216 },
      (_, e) => (Math.floor(e / 72) + Math.floor((e % 36) / 12) + Math.floor((e % 6) / 2)) % 2,
    );
    const { levels } = await expectDirectAnswer(
      { ...system, elements: { ...system.elements, parts } },
      { method: nested(counts) },
    );
    expect(levels).toBe(2 + counts.length);
  });

  it("solves a body of blocks that hold each other at edges only", async () => {
    const keep = (x, y, z) => (Math.floor(x / 2) + Math.floor(y / 2) + Math.floor(z / 2)) % 2 === 0;
    const held = (...point) => (point.slice(0, 3).some((x) => x % 8 === 0) ? 0 : undefined);
    await expectDirectAnswer(gridSystem({ cells: 8, truss: true, keep, held }), {
      method: nested(counts),
      subdomains: 16,
      threads: 2,
    });
  });
});

describe.each(Object.keys(INCLUSIONS))("%s inclusions with a contrast of 1e6", (name) => {
  it.each([
    ["heat", false],
    ["elasticity", true],
  ])("take at most 30 steps in %s, and many more without adaptation", async (_, truss) => {
    const system = gridSystem({ cells: 12, truss, held: heldAtWall, stiffness: INCLUSIONS[name] });
    const { iterations, eigenvalues } = await expectDirectAnswer(system, {
      method: "bddc",
      subdomains: 27,
      threads: 2,
    });
    expect(iterations).toBeLessThanOrEqual(30);
    expect(eigenvalues.largest).toBeLessThan(8);
    const plain = { method: { name: "bddc", adaptive: false }, subdomains: 27, maxIterations: 2 * iterations };
    expect((await failureOf(solve(system, randomVector(system.size), plain))).code).toBe("notConverged");
  });
});

it("follows its threshold, with the same bits on any number of threads", async () => {
  const { system, rhs } = await buildModel("channels3d", 20);
  const run = (threshold, threads, levels) =>
    solve(system, rhs, { method: { name: "bddc", threshold }, subdomains: 64, threads, levels });
  const [loose, tight, threaded, deeper] = [await run(30, 1), await run(1.5, 1), await run(1.5, 3), await run(4, 2, 3)];
  expect(tight.eigenvalues.largest).toBeLessThan(1.5);
  expect(loose.eigenvalues.largest).toBeGreaterThan(tight.eigenvalues.largest);
  expect(threaded.x).toEqual(tight.x);
  expect(deeper.iterations).toBeLessThanOrEqual(30);
});

it("makes deluxe weights on two subdomains' common face as good as the parallel sum allows", async () => {
  const system = gridSystem({
    cells: 8,
    held: (x, y) => (y === 0 ? 0 : undefined),
    stiffness: (x) => (x === 3 || x > 4 ? 100 : 1),
  });
  const parts = Array.from({ length: 512 }, (_, e) => e >> 8);
  const largest = async (weights) =>
    (
      await expectDirectAnswer(
        { ...system, elements: { ...system.elements, parts } },
        { method: { name: "bddc", weights, adaptive: false } },
      )
    ).eigenvalues.largest;
  // With a single class, D₁ = (S₁ + S₂)⁻¹S₁ makes the preconditioner exact.
  expect(await largest("deluxe")).toBeCloseTo(1, 4);
  expect(await largest("economicDeluxe")).toBeLessThan(await largest("stiffness"));
});

it("joins subdomains that meet only where the chosen constraints are not", async () => {
  // Several subdomains in two blocks that share one node, and only the first block is held.
  const system = gridSystem({
    cells: 4,
    held: heldAtWall,
    keep: (x, y, z) => new Set([x < 2, y < 2, z < 2]).size === 1,
  });
  const parts = Array.from({ length: 16 }, (_, e) => (e < 8 ? 0 : 2) + (e === 7 || e === 15 ? 1 : 0));
  const halves = parts.map((part, e) => (e >= 8 && e % 2 === 0 ? 4 : part));
  await expectDirectAnswer(
    { ...system, elements: { ...system.elements, parts: halves } },
    { method: { name: "bddc", constraints: ["edges", "faces"] } },
  );
});
