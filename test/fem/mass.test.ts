import { describe, expect, it } from "vitest";
import { assemble } from "substruct/fem";
import { referenceCell } from "../../bindings/mesh/reference-cells.js";
import { failureOf } from "../support/systems.js";
import { atNodes, energyOf, meshOf, PLANE, SOLID } from "./cells.js";

const STEEL = { young: 2.5, poissonRatio: 0.25, density: 3 };
const sum = (values) => values.reduce((a, b) => a + b, 0);

describe.each([...PLANE, ...SOLID])("%s", (type) => {
  const dimension = PLANE.includes(type) ? 2 : 3;
  const { degree } = referenceCell(type);
  const mesh = meshOf(type, 2);
  const field = (f) => atNodes(mesh, (...point) => f(...point).slice(0, dimension));
  const problem = { physics: "elasticity", materials: [STEEL] };

  it("has a mass that is exact for its own functions, and a positive lumped one", async () => {
    const model = await assemble(mesh, problem);
    const x = field((x, y) => [x ** degree, y, 0]);
    expect(energyOf(await model.mass(), x)).toBeCloseTo(3 * (1 / (2 * degree + 1) + 1 / 3), 12);
    const lumped = await model.lumpedMass();
    expect(Math.min(...lumped)).toBeGreaterThan(0);
    expect(sum(lumped)).toBeCloseTo(3 * dimension, 12);
  });

  it("has the stress stiffness of a uniform stress", async () => {
    const model = await assemble(mesh, { ...problem, ...(dimension === 2 && { plane: "strain" }) });
    // λ = μ = 1, so σxx = 3, σyy = 1 and σxy = 2.
    const stiffness = await model.stressStiffness(field((x, y) => [x + 2 * y, 0, 0]));
    expect(
      energyOf(
        stiffness,
        field((x, y) => [0, x + 5 * y, 0]),
      ),
    ).toBeCloseTo(3 + 25 + 2 * 2 * 5, 10);
  });
});

it("weighs cells that are not affine, with their densities and thicknesses", async () => {
  const mesh = meshOf("quad9", 2, ([x, y, z]) => [x, y * (1 + x), z]);
  const materials = [STEEL, { ...STEEL, cells: [1, 3], density: 5, thickness: 2 }];
  const model = await assemble(mesh, { physics: "elasticity", materials, masses: [{ nodes: [0], mass: 7 }] });
  const total = 3 * 0.625 + 10 * 0.875 + 7;
  expect(
    energyOf(
      await model.mass(),
      atNodes(mesh, () => [1, 0]),
    ),
  ).toBeCloseTo(total, 12);
  expect(sum(await model.lumpedMass())).toBeCloseTo(2 * total, 12);
});

it("moves incompatible modes with the nodes", async () => {
  const mesh = meshOf("quad", 1, ([x, y]) => [3 * x - 1.5, y - 0.5, 0]);
  const materials = [{ ...STEEL, poissonRatio: 0, integration: "incompatible" }];
  const mass = await (await assemble(mesh, { physics: "elasticity", materials })).mass();
  expect(
    energyOf(
      mass,
      atNodes(mesh, () => [1, 0]),
    ),
  ).toBeCloseTo(9, 12);
  // In pure bending v = (1.5² − x²)/2, which is 0.75 at each Gauss point.
  expect(
    energyOf(
      mass,
      atNodes(mesh, (x, y) => [x * y, 0]),
    ),
  ).toBeCloseTo(9 * (0.75 / 12 + 0.75 ** 2), 12);
});

it("has a mass on a surface in space, and around an axis", async () => {
  const tilted = meshOf("triangle6", 2, ([x, y]) => [x, y, x]);
  const surface = await assemble(tilted, { physics: "poisson" });
  expect(
    energyOf(
      await surface.mass(),
      atNodes(tilted, (x) => x * x),
    ),
  ).toBeCloseTo(Math.SQRT2 / 5, 12);
  const square = meshOf("quad", 2);
  const disk = await assemble(square, { physics: "poisson", plane: "axisymmetric" });
  expect(
    energyOf(
      await disk.mass(),
      atNodes(square, (x) => x),
    ),
  ).toBeCloseTo(Math.PI / 2, 12);
});

it("has the second derivative of the energy for its tangent stiffness", async () => {
  const mesh = meshOf("tetra10", 1);
  const model = await assemble(mesh, { physics: "elasticity", materials: [STEEL] });
  const tangent = await model.tangentStiffness(atNodes(mesh, (x) => [0.1 * x, 0, 0]));
  // Under a further stretch, Green's strain changes by 1.1, and σxx = 0.3.
  expect(
    energyOf(
      tangent,
      atNodes(mesh, (x) => [x, 0, 0]),
    ),
  ).toBeCloseTo(3 * 1.1 ** 2 + 0.3, 11);
});

it("names a missing density", async () => {
  const model = await assemble(meshOf("tetra", 1), {
    physics: "elasticity",
    materials: [{ young: 1, poissonRatio: 0 }],
  });
  expect((await failureOf(model.mass())).message).toMatch(/needs a density/);
});
