import { describe, expect, it } from "vitest";
import { solve } from "substruct";
import { assemble } from "substruct/fem";
import { referenceCell } from "../../bindings/mesh/reference-cells.js";
import { buildModel } from "../../bindings/studies/models.js";
import { failureOf, relativeError } from "../support/systems.js";
import { atNodes, meshOf, PLANE, SOLID, solved } from "./cells.js";

describe.each([...PLANE, ...SOLID])("%s", (type) => {
  const dimension = PLANE.includes(type) ? 2 : 3;
  const { degree, simplex } = referenceCell(type);
  // Straight sides for quadratic simplices, whose rule is exact only then.
  const bend = simplex && degree === 2 ? 0 : 0.3;
  const distorted = meshOf(type, 3, ([x, y, z]) => [
    x + 0.2 * y + bend * y * x,
    y - 0.1 * x + bend * z * y,
    z * (1 + bend * x),
  ]);

  it.each(dimension === 2 ? ["stress", "strain"] : [undefined])(
    "passes the patch test in elasticity (%s)",
    async (plane) => {
      const field = (x, y, z) => [x + 2 * y, 3 * y - x, 2 * z + x].slice(0, dimension);
      const materials = [{ young: 2.5, poissonRatio: 0.25 }];
      const { model, x } = await solved(distorted, {
        physics: "elasticity",
        plane,
        materials,
        fixed: [{ group: "boundary", value: field }],
      });
      expect(relativeError(x, atNodes(distorted, field))).toBeLessThan(1e-11);
      // λ = μ = 1, and in plane stress λ becomes 2/3.
      const exact = { stress: [14 / 3, 26 / 3, 0, 1, 0, 0], strain: [6, 10, 4, 1, 0, 0] }[plane] ?? [
        8, 12, 10, 1, 0, 1,
      ];
      const [, stress, vonMises] = await model.fields(x);
      expect(
        relativeError(
          stress.values,
          atNodes(distorted, () => exact),
        ),
      ).toBeLessThan(1e-9);
      if (!plane) expect(vonMises.values[5]).toBeCloseTo(Math.sqrt(18), 9);
    },
  );

  it("passes it with a reduced volume term, and with an isotropic material given as orthotropic", async () => {
    const field = (x, y, z) => [x + 2 * y, 3 * y - x, 2 * z + x].slice(0, dimension);
    const exact = dimension === 2 ? [14 / 3, 26 / 3, 0, 1, 0, 0] : [8, 12, 10, 1, 0, 1];
    for (const material of [
      { young: 2.5, poissonRatio: 0.25, volumetric: "reduced" },
      { young: [2.5, 2.5, 2.5], shear: [1, 1, 1], poissonRatio: [0.25, 0.25, 0.25], direction: [1, 2, 3] },
    ]) {
      const fixed = [{ group: "boundary", value: field }];
      const { model, x } = await solved(distorted, { physics: "elasticity", materials: [material], fixed });
      const stress = (await model.fields(x))[1].values;
      expect(
        relativeError(
          stress,
          atNodes(distorted, () => exact),
        ),
      ).toBeLessThan(1e-9);
    }
  });

  it("converges in energy at twice its degree", async () => {
    const load = (...point) =>
      dimension * Math.PI ** 2 * point.slice(0, dimension).reduce((u, t) => u * Math.sin(Math.PI * t), 1);
    const errors = [];
    for (const cells of [4, 8]) {
      const { model, x } = await solved(meshOf(type, cells), {
        physics: "poisson",
        load,
        fixed: [{ group: "boundary" }],
      });
      errors.push(
        Math.abs(x.reduce((sum, u, i) => sum + u * model.rhs[i], 0) - (dimension * Math.PI ** 2) / 2 ** dimension),
      );
    }
    expect(Math.log2(errors[0] / errors[1])).toBeGreaterThan(2 * degree - 0.3);
  });

  it("takes balanced tractions on a free body", async () => {
    const value = (x) => [Math.abs(x - 0.5) > 0.499999 ? 6 * Math.sign(x - 0.5) : 0, 0, 0];
    const mesh = meshOf(type, 2);
    const materials = [{ young: 3, poissonRatio: 0.3 }];
    const { model, x } = await solved(mesh, {
      physics: "elasticity",
      materials,
      tractions: [{ group: "boundary", value }],
    });
    expect(model.measure).toBeCloseTo(1, 12);
    expect(
      relativeError(
        (await model.fields(x))[1].values,
        atNodes(mesh, () => [6, 0, 0, 0, 0, 0]),
      ),
    ).toBeLessThan(1e-9);
  });
});

it("conducts a flux through two materials in series", async () => {
  const mesh = meshOf("quad", 2);
  const none = new Int32Array(0);
  const nodeAt = (x, y) => atNodes(mesh, (...p) => Number(p[0] === x && p[1] === y)).indexOf(1);
  mesh.blocks.push({
    type: "line",
    nodes: Int32Array.from([0, 1].flatMap((x) => [0, 0.5, 0.5, 1].map((y) => nodeAt(x, y)))),
  });
  mesh.groups = [
    { dimension: 2, tag: 1, name: "copper", cells: [Int32Array.of(1, 3), none] },
    { dimension: 1, tag: 1, cells: [none, Int32Array.of(0, 1)] },
    { dimension: 1, tag: 2, name: "hot", cells: [none, Int32Array.of(2, 3)] },
  ];
  const materials = [{ conductivity: 1 }, { group: "copper", conductivity: 4 }];
  const { x } = await solved(mesh, {
    physics: "poisson",
    materials,
    fixed: [{ group: 1, value: 1 }],
    fluxes: [{ group: "hot", value: 8 }],
  });
  expect(
    relativeError(
      x,
      atNodes(mesh, (t) => 1 + (t <= 0.5 ? 8 * t : 5)),
    ),
  ).toBeLessThan(1e-12);
});

it.each([
  ["singular", /not held by anything/, meshOf("quad", 2), { physics: "poisson", load: 1 }],
  ["invalidInput", /Known: boundary/, meshOf("quad", 2), { physics: "poisson", fixed: [{ group: "wall" }] }],
  ["invalidInput", /degenerate/, meshOf("tetra", 1, ([x, y]) => [x, y, 0]), { physics: "poisson" }],
  [
    "invalidInput",
    /Poisson's ratio/,
    meshOf("tetra", 1),
    { physics: "elasticity", materials: [{ young: 1, poissonRatio: 0.5 }] },
  ],
])("refuses with %s and %s", async (code, message, mesh, problem) => {
  expect(await failureOf(assemble(mesh, problem))).toMatchObject({ code, message: expect.stringMatching(message) });
});

describe.each(["bddc", "direct"])("model problems by %s, beside an independent assembly and solve", (method) => {
  it.each([
    ["poisson2d", 100, 9801, 0.0299073026742],
    ["poisson3d", 24, 12167, 0.0169213930836],
    ["channels3d", 24, 12167, 0.010127344642],
    ["elasticity3d", 12, 6084, 0.952905183511],
  ])("%s at %i cells", async (name, cells, unknowns, compliance) => {
    const { system, rhs, freeUnknowns } = await buildModel(name, cells);
    const { x } = await solve(system, rhs, { method });
    expect(freeUnknowns).toBe(unknowns);
    expect(x.reduce((sum, u, i) => sum + u * rhs[i], 0) / compliance).toBeCloseTo(1, 6);
  });
});
