import { describe, expect, it } from "vitest";
import { solve } from "substruct";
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

async function expectDenseAnswer(system, options, given = system) {
  const rhs = randomVector(system.size);
  const result = await solve(given, rhs, { method: "bddc", tolerance: 1e-11, ...options });
  expect(relativeError(result.x, denseSolve(tripletsOf(system), rhs, system.fixed))).toBeLessThan(1e-8);
  return result;
}

describe("the spectrum beside PETSc 3.18's PCBDDC", () => {
  const KINDS = ["corners", "edges", "faces"];
  it.each([
    [3, 4, 1, 7.514],
    [3, 4, 2, 1.528],
    [3, 4, 3, 1.12],
    [3, 8, 1, 23.79],
    [3, 8, 2, 2.012],
    [3, 8, 3, 1.446],
    [4, 6, 2, 1.901],
    [4, 6, 3, 1.297],
  ])("%i³ subdomains, H/h = %i, %i kinds of constraint", async (side, ratio, kinds, largest) => {
    const cells = side * ratio;
    const system = gridSystem({ cells, held: (x, y, z) => ([x, y, z].some((t) => t % cells === 0) ? 0 : undefined) });
    const method = { name: "bddc", weights: "counting", constraints: KINDS.slice(0, kinds) };
    const { eigenvalues, subdomains } = await solve(system, randomVector(system.size), {
      method,
      subdomains: side ** 3,
      tolerance: 1e-10,
    });
    expect(subdomains).toBe(side ** 3);
    expect(Math.abs(eigenvalues.largest / largest - 1)).toBeLessThan(0.02);
    expect(eigenvalues.smallest).toBeGreaterThan(1 - 1e-5);
    expect(eigenvalues.smallest).toBeLessThan(1.02);
  });
});

describe("agreement with a dense solve", () => {
  const truss = gridSystem({ cells: 5, truss: true, held: heldAtWall, stiffness: (x, y) => 1 + x + y * y });

  it.each([1, 2, 7, 8, 125, 1000])("for %i subdomains", (subdomains) => expectDenseAnswer(truss, { subdomains }));

  it.each([[[]], [["corners"]], [["edges"]], [["faces"]]])("with constraints on %j alone", (constraints) =>
    expectDenseAnswer(truss, { subdomains: 8, method: { name: "bddc", constraints } }),
  );

  it.each([3, 4])("on %i levels", async (levels) => {
    const result = await expectDenseAnswer(truss, { subdomains: 27, levels, threads: 2 });
    expect(result.levels).toBe(levels);
    expect(result.eigenvalues.smallest).toBeGreaterThan(1 - 1e-4);
  });

  it("without being told of nodes or coordinates", () => {
    const { size, elements, fixed } = truss;
    return expectDenseAnswer(truss, { subdomains: 6 }, { size, elements, fixed });
  });

  it("with single components held at nonzero values", () => {
    const held = (x, y, z, c) => ([x, y, z][c] === 0 ? 0.1 * c : c === 0 && x === 4 ? 1 : undefined);
    return expectDenseAnswer(gridSystem({ cells: 4, truss: true, held }), { subdomains: 8 });
  });

  it("on the caller's subdomains, with hinged, disconnected and empty ones", () => {
    const system = gridSystem({ cells: 4, truss: true });
    // Springs at one wall hold the body, since this form has no fixed values.
    const { starts, unknowns, values } = system.elements;
    for (let node = 0; node < system.size / 3; node++) {
      if (system.coordinates[3 * node] > 0) continue;
      starts.push(unknowns.push(3 * node, 3 * node + 1, 3 * node + 2));
      values.push(1, 0, 0, 0, 1, 0, 0, 0, 1);
    }
    const { size, coordinates } = system;
    const subdomains = subdomainsOf(system, (e) => ((e >> 4) + (e >> 2) + e) % 3, 4);
    return expectDenseAnswer(system, { threads: 2 }, { size, subdomains, coordinates, unknownsPerNode: 3 });
  });
});

it("gives the same bits on any number of threads", async () => {
  const { coordinates, ...system } = gridSystem({ cells: 9, truss: true, held: heldAtWall });
  const bent = { ...system, coordinates: coordinates.map((x, i) => x + 1e-3 * Math.sin(i)) };
  const run = (threads) => solve(bent, randomVector(system.size), { method: "bddc", subdomains: 11, threads });
  const [one, three] = [await run(1), await run(3)];
  expect(three.threads).toBe(3);
  expect(three.history).toEqual(one.history);
  expect(three.x).toEqual(one.x);
});

it("is unmoved by jumps between subdomains under stiffness weights", async () => {
  const stiffness = (x, y, z) => (((x >> 2) + (y >> 2) + (z >> 2)) % 2 ? 1e5 : 1);
  const system = gridSystem({ cells: 12, held: heldAtWall, stiffness });
  const condition = async (weights) =>
    (await solve(system, randomVector(system.size), { method: { name: "bddc", weights }, subdomains: 27 }))
      .conditionEstimate;
  expect(await condition("stiffness")).toBeLessThan(2);
  expect(await condition("counting")).toBeGreaterThan(1000);
});

it.each(["bddc", "direct"])("%s refuses a free body, an island and a hinge", async (method) => {
  const island = (x) => x !== 2;
  const hinge = (x, y) => x < 2 === y < 2;
  for (const shape of [{}, { held: heldAtWall, keep: island }, { held: heldAtWall, keep: hinge }]) {
    const system = gridSystem({ cells: 4, truss: true, ...shape });
    expect((await failureOf(solve(system, randomVector(system.size), { method }))).code).toBe("singular");
  }
});
