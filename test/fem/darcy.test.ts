import { describe, expect, it } from "vitest";
import { createSolver, solve } from "substruct";
import { assembleDarcy } from "substruct/fem";
import { cornerWells } from "../../bindings/studies/flow-models.js";
import { failureOf, randomVector, relativeError } from "../support/systems.js";
import { bent, fieldError, gridMesh, SHAPES } from "./flow-meshes.js";

it.each(SHAPES)("carries a uniform flow exactly through %s cells", async (shape) => {
  const model = await assembleDarcy(gridMesh(shape, 6, bent), {
    physics: "darcy",
    permeability: 1e-12,
    fluxes: [{ group: "left", value: 3e-12 }],
    fixed: [{ group: "right", value: 5 }],
  });
  const { x } = await solve(model.system, model.rhs, { method: "bddc", subdomains: 5, tolerance: 1e-11 });
  const [, flux] = await model.fields(x);
  const { pressures } = model.cells(x);
  expect(model.measure).toBeCloseTo(1, 12);
  expect(fieldError(model.mesh, flux, () => [3e-12, 0, 0])).toBeLessThan(1e-20);
  expect((Math.min(...pressures) + Math.max(...pressures)) / 2).toBeCloseTo(6.5, 0);
});

it("gives layers in series their harmonic mean", async () => {
  const fixed = [{ group: "left", value: 1 }, { group: "right" }];
  const permeability = (x) => (x < 0.5 ? 1 : 1e-4);
  const model = await assembleDarcy(gridMesh("quad", 12), { physics: "darcy", permeability, fixed });
  const { x } = await solve(model.system, model.rhs, { method: "bddc", subdomains: 9, tolerance: 1e-12 });
  expect(fieldError(model.mesh, (await model.fields(x))[1], () => [2 / (1 + 1e4), 0, 0])).toBeLessThan(1e-11);
});

describe("wells in a rough medium", async () => {
  const cells = 30;
  const model = await cornerWells(
    cells,
    randomVector(cells ** 2).map((value) => 30 ** value),
  );
  const exact = (await solve(model.system, model.rhs, { method: "direct" })).x;

  it.each([
    [{}, { subdomains: 16 }],
    [{}, { subdomains: 1 }],
    [{ weights: "counting" }, { subdomains: 40, levels: 3, threads: 2 }],
    [{ condensed: false }, { subdomains: 40, levels: 4, threads: 2 }],
  ])("conserve mass in each cell long before they converge, for %j and %j", async (method, options) => {
    const run = (tolerance) =>
      solve(model.system, model.rhs, { method: { name: "bddc", ...method }, ...options, tolerance });
    const { outflows } = model.cells((await run(1e-2)).x);
    const sources = outflows.map((_, cell) => Number(cell === 0) - Number(cell === cells ** 2 - 1));
    expect(Math.max(...outflows.map((outflow, cell) => Math.abs(outflow - sources[cell])))).toBeLessThan(1e-13);
    expect(relativeError((await run(1e-11)).x, exact)).toBeLessThan(1e-8);
  });

  it("are solved again after an update", async () => {
    const solver = await createSolver((await cornerWells(cells)).system, { method: "bddc", subdomains: 9 });
    await solver.update(model.system);
    expect(relativeError((await solver.solve(model.rhs)).x, exact)).toBeLessThan(1e-6);
    solver.dispose();
  });
});

it.each([
  ["singular", /must sum to zero, but sum to 2.00/, { load: 2 }],
  ["singular", /sum to -1.00/, { fluxes: [{ group: "left", value: -1 }] }],
  ["invalidInput", /permeability must be positive.*cell 2/, { permeability: [1, 1, 0, 1] }],
  ["invalidInput", /one for each cell/, { permeability: [1, 1] }],
  ["invalidInput", /no cells of the domain/, { permeability: [{ group: "left", value: 2 }] }],
])("refuses with %s and %s", async (code, message, problem) => {
  const failure = await failureOf(assembleDarcy(gridMesh("quad", 2), { physics: "darcy", ...problem }));
  expect(failure).toMatchObject({ code, message: expect.stringMatching(message) });
});
