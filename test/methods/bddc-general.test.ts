import { describe, expect, it } from "vitest";
import { createSolver, solve } from "substruct";
import {
  denseSolve,
  failureOf,
  gridSystem,
  heldAtWall,
  randomVector,
  relativeError,
  subdomainsOf,
  tripletsOf,
} from "../support/systems.js";

/** Adds the same nonsymmetric matrix to each element, as convection would. Its rows sum to zero in each component. */
function convected(system, strength) {
  const size = system.elements.starts[1];
  const block = system.unknownsPerNode;
  const drift = (i, j) => (i % block === j % block ? Math.floor(j / block) - 3.5 : 0);
  const values = system.elements.values.map(
    (value, k) => value + strength * drift(Math.floor(k / size) % size, k % size),
  );
  return { ...system, elements: { ...system.elements, values } };
}

async function expectDenseAnswer(system, options, given = system) {
  const rhs = randomVector(system.size);
  const result = await solve(given, rhs, { method: "bddc", subdomains: 8, tolerance: 1e-11, ...options });
  expect(relativeError(result.x, denseSolve(tripletsOf(system), rhs, system.fixed))).toBeLessThan(1e-8);
  return result;
}

const grid = gridSystem({ cells: 6, held: heldAtWall });
const drifting = convected(grid, 0.01);

describe("a host's nonsymmetric elements", () => {
  it.each([{}, { levels: 3, subdomains: 27 }, { subdomains: 216 }])("are solved with %j", async (options) => {
    expect((await expectDenseAnswer(drifting, options)).iterations).toBeLessThan(30);
  });

  it("are solved in blocks, with single components fixed", async () => {
    const held = (x, y, z, component) => (x === 0 || (y === 0 && component === 1) ? 0.1 * z : undefined);
    await expectDenseAnswer(convected(gridSystem({ cells: 4, truss: true, held }), 0.01), {});
  });

  it("are solved as subdomains", async () => {
    const free = convected(gridSystem({ cells: 4 }), 0.01);
    free.elements.values = free.elements.values.map((value, k) => value + ((k % 64) % 9 === 0 ? 0.05 : 0));
    const subdomains = subdomainsOf(free, (e) => Math.floor(e / 16), 4);
    await expectDenseAnswer(free, { subdomains: undefined }, { size: free.size, subdomains });
  });

  it.each([1e-30, 1e30])("take the same steps when scaled by %d", async (scale) => {
    const scaled = { ...drifting, elements: { ...drifting.elements, scales: new Array(216).fill(scale) } };
    const steps = async (system) =>
      (await solve(system, randomVector(grid.size), { method: "bddc", subdomains: 8 })).iterations;
    expect(await steps(scaled)).toBe(await steps(drifting));
  });

  it("get the transposed preconditioner from the transposed matrix, which needs the adjoint basis", async () => {
    const values = drifting.elements.values.map((_, k, all) => all[k - (k % 64) + 8 * (k % 8) + ((k % 64) >> 3)]);
    const [u, v] = [1, 2].map((seed) => randomVector(grid.size, seed));
    const form = async (system, left, right) => {
      const solver = await createSolver(system, { method: "bddc", subdomains: 27 });
      const image = await solver.precondition(right);
      solver.dispose();
      return image.reduce((sum, value, i) => sum + value * left[i], 0);
    };
    const plain = await form(drifting, u, v);
    expect((await form({ ...drifting, elements: { ...grid.elements, values } }, v, u)) / plain).toBeCloseTo(1, 10);
    expect((await form(drifting, v, u)) / plain).not.toBeCloseTo(1, 2);
  });
});

it("is the definite preconditioner on a definite matrix", async () => {
  const eigenvalues = async (method) =>
    (await expectDenseAnswer(grid, { method: { name: "bddc", krylov: "cg", ...method }, subdomains: 27 })).eigenvalues;
  expect((await eigenvalues({ definite: false })).largest).toBeCloseTo(
    (await eigenvalues({ precision: "double" })).largest,
    8,
  );
});

it("finds a jump between subdomains by a unit load", async () => {
  const layered = gridSystem({
    cells: 6,
    held: heldAtWall,
    stiffness: (i, j, k) => 1e4 ** ((Math.floor(i / 3) + Math.floor(j / 3) + Math.floor(k / 3)) % 2),
  });
  const steps = async (weights) =>
    (await expectDenseAnswer(convected(layered, 0.01), { method: { name: "bddc", weights } })).iterations;
  expect(await steps("unitLoad")).toBeLessThan(await steps("counting"));
  // The response itself favours the softer side.
  expect(await steps("unitResponse")).toBeGreaterThan(await steps("unitLoad"));
});

it("solves a saddle point whose pressures no two subdomains share", async () => {
  // Displacements on a grid of trusses, with the volume of every cell in a checkerboard of columns held.
  const solid = gridSystem({ cells: 4, truss: true, held: heldAtWall });
  const [starts, unknowns, values] = [[0], [], []];
  let size = solid.size;
  for (let e = 0; e < 64; e++) {
    const own = solid.elements.unknowns.slice(24 * e, 24 * e + 24);
    const centre = (axis) => own.filter((i) => i % 3 === axis).reduce((sum, i) => sum + solid.coordinates[i], 0) / 8;
    const swell = own.map((i) => solid.coordinates[i] - centre(i % 3));
    const held = ((e >> 4) + ((e >> 2) & 3)) % 2 === 0;
    own.forEach((_, i) =>
      values.push(...solid.elements.values.slice(576 * e + 24 * i, 576 * e + 24 * i + 24), ...(held ? [swell[i]] : [])),
    );
    if (held) values.push(...swell, 0);
    starts.push(unknowns.push(...own, ...(held ? [size++] : [])));
  }
  const fields = Array.from({ length: size }, (_, i) => (i < solid.size ? i % 3 : 3));
  const parts = Array.from({ length: 64 }, (_, e) => e >> 5);
  const bare = { size, elements: { starts, unknowns, values, parts }, fixed: solid.fixed, fields };
  const rhs = randomVector(size);
  expect((await failureOf(solve(bare, rhs, { method: "bddc" }))).message).toMatch(/too few.*nearNullSpace/);
  const rotation = (axis) =>
    fields.map((field, i) =>
      field === 3 || field === axis
        ? 0
        : (field === (axis + 1) % 3 ? 1 : -1) * solid.coordinates[i - field + 3 - axis - field],
    );
  const system = {
    ...bare,
    nearNullSpace: [0, 1, 2].flatMap((axis) => [fields.map((field) => Number(field === axis)), rotation(axis)]),
  };
  const [ours, direct] = await Promise.all(
    (["bddc", "direct"] as const).map((method) => solve(system, rhs, { method, tolerance: 1e-11 })),
  );
  expect(relativeError(ours.x, direct.x)).toBeLessThan(1e-8);
});

it.each([
  ["invalidOption", /Deluxe.*definite/, drifting, { weights: "deluxe" }],
  ["invalidOption", /need the system's wind/, drifting, { weights: "upwind" }],
  ["invalidOption", /condensed/, grid, { condensed: false }],
  ["notSymmetric", /"cg" needs a symmetric/, drifting, { krylov: "cg" }],
  ["invalidInput", /coarse.parts has 2 entries/, grid, { coarse: { name: "bddc", parts: [0, 1] } }],
  ["invalidInput", /fields has 1 entries/, { ...grid, fields: [0] }, {}],
  ["invalidInput", /wind needs fields/, { ...grid, wind: randomVector(grid.size) }, {}],
  ["singular", /singular/, convected(gridSystem({ cells: 6 }), 0.01), {}],
])("refuses with %s and %s", async (code, message, system, method) => {
  const failure = await failureOf(
    solve(system, randomVector(system.size), { method: { name: "bddc", ...method }, subdomains: 8 }),
  );
  expect(failure).toMatchObject({ code, message: expect.stringMatching(message) });
});
