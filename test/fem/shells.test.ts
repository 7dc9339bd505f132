import { describe, expect, it } from "vitest";
import { solve } from "substruct";
import { assemble, assembleShell, assembleTree, boxMesh, treeMesh } from "substruct/fem";
import { GLASS } from "../../bindings/studies/composites.js";
import { gridMesh, moved, pointsOf, withNodeGroups } from "../../bindings/studies/grids.js";
import { clampedSquare, pinchedHemisphere, roof } from "../../bindings/studies/shells.js";
import { failureOf, relativeError } from "../support/systems.js";

const SECTION = { thickness: 0.1, young: 1000, poissonRatio: 0.3 };
const RIGIDITY = 1 / (12 * 0.91);

async function solved(building) {
  const model = await building;
  const { x } = await solve(model.system, model.rhs, { method: "direct" });
  const fields = Object.fromEntries((await model.fields(x)).map(({ name, values }) => [name, values]));
  return { x, ...fields };
}

/** Cells of unit size in a row along x, with their ends as groups of lines. */
function strip(length) {
  const mesh = gridMesh([length, 1]);
  mesh.blocks.push({ type: "line", nodes: Int32Array.of(0, length + 1, length, 2 * length + 1) });
  mesh.groups = ["root", "tip"].map((name, g) => ({
    dimension: 1,
    tag: g + 1,
    name,
    cells: [new Int32Array(), Int32Array.of(g)],
  }));
  return mesh;
}

describe.each(["dkt", "hct", "mindlin"])("%s", (element) => {
  it("bends a distorted patch to a constant curvature", async () => {
    const mesh = moved(boxMesh(2, 3), (x, y) => [x + 0.3 * x * y, y - 0.2 * x * x, 0]);
    const value = (x, y) => [x * x + 3 * x * y - (y * y) / 2, 2 * x + 3 * y, 3 * x - y];
    const { x, moment } = await solved(
      assembleShell(mesh, { physics: "plate", element, materials: [SECTION], fixed: [{ group: "boundary", value }] }),
    );
    expect(relativeError(x, Float64Array.from(pointsOf(mesh).flatMap((p) => value(...p))))).toBeLessThan(1e-10);
    const exact = [2 - 0.3, 0.6 - 1, 0, 0.7 * 3, 0, 0].map((m) => -RIGIDITY * m);
    expect(
      relativeError(
        moment,
        moment.map((_, i) => exact[i % 6]),
      ),
    ).toBeLessThan(1e-9);
  });

  it("gives a simply supported square Navier's deflection, as a plate and as a tilted shell", async () => {
    const problem = {
      element,
      materials: [{ ...SECTION, thickness: 1e-3, young: 1e9 }],
      pressure: 1,
      supported: [{ group: "boundary" }],
    };
    const plate = await solved(assembleShell(boxMesh(2, 24), { physics: "plate", ...problem }));
    expect(Math.abs((plate.displacement[3 * 312 + 2] * RIGIDITY) / 0.00406235 - 1)).toBeLessThan(0.01);
    const tilted = moved(boxMesh(2, 24), (x, y) => [0.6 * x, y, 0.8 * x]);
    // Every second cell faces the other way, as cells of neighbouring surfaces may.
    for (let cell = 1; cell < 576; cell += 2) tilted.blocks[0].nodes.subarray(4 * cell + 1, 4 * cell + 4).reverse();
    const shell = await solved(assembleShell(tilted, { physics: "shell", ...problem }));
    expect(shell.displacement[3 * 312] / plate.displacement[3 * 312 + 2]).toBeCloseTo(-0.8, 7);
    expect(shell.moment[6 * 312 + 1] / plate.moment[6 * 312 + 1]).toBeCloseTo(1, 7);
  });
});

it("shears a thick plate, and does not lock on a thin one", async () => {
  const centre = async (thickness) => (await solved(clampedSquare(24, "mindlin", thickness))).x[3 * 312];
  expect(Math.abs((await centre(0.1)) / 1.5046e-3 - 1)).toBeLessThan(0.005);
  expect(Math.abs((await centre(1e-6)) / 1.2653e-3 - 1)).toBeLessThan(0.005);
});

it("takes a bending tensor, and a moment and a force on an edge", async () => {
  const materials = [
    {
      thickness: 1,
      bending: [
        [5, 0, 0],
        [0, 2, 0],
        [0, 0, 1],
      ],
    },
  ];
  const tip = async (loads) =>
    (
      await solved(assembleShell(strip(20), { physics: "plate", materials, fixed: [{ group: "root" }], ...loads }))
    ).x.at(-3);
  expect(await tip({ moments: [{ group: "tip", value: [0, -3, 0] }] })).toBeCloseTo((3 * 20 ** 2) / (2 * 5), 7);
  expect((await tip({ forces: [{ group: "tip", value: [0, 0, 3] }] })) / (20 ** 3 / 5)).toBeCloseTo(1, 2);
});

it("stretches a strip evenly, and bends it in its plane with one cell across", async () => {
  const problem = { physics: "shell", materials: [{ ...SECTION, poissonRatio: 0 }], fixed: [{ group: "root" }] };
  const pulled = await solved(assembleShell(strip(20), { ...problem, forces: [{ group: "tip", value: [2, 0, 0] }] }));
  expect(
    relativeError(
      pulled.membraneForce,
      pulled.membraneForce.map((_, i) => (i % 6 ? 0 : 2)),
    ),
  ).toBeLessThan(1e-8);
  const bent = await solved(assembleShell(strip(20), { ...problem, forces: [{ group: "tip", value: [0, 1, 0] }] }));
  expect(Math.abs(bent.displacement.at(-2) / ((4 * 20 ** 3) / 100) - 1)).toBeLessThan(0.02);
});

it("widens a free pipe under pressure by pR²/Et", async () => {
  const mesh = moved(gridMesh([48, 2]), (around, z) => [
    2 * Math.cos((Math.PI * around) / 24),
    2 * Math.sin((Math.PI * around) / 24),
    z / 4,
  ]);
  mesh.blocks[0].nodes = mesh.blocks[0].nodes.map((node) => (node % 49 === 48 ? node - 48 : node));
  const { displacement } = await solved(assembleShell(mesh, { physics: "shell", materials: [SECTION], pressure: 3 }));
  expect(Math.abs(displacement[3 * 49] / 0.12 - 1)).toBeLessThan(0.03);
});

it("converges on the Scordelis-Lo roof and the pinched hemisphere", async () => {
  expect(Math.abs((await solved(roof(24))).x.at(-4) / -0.3024 - 1)).toBeLessThan(0.01);
  expect(Math.abs((await solved(pinchedHemisphere(32))).x[0] / 0.094 - 1)).toBeLessThan(0.02);
});

it.each([
  ["singular", /not held by anything/, { fixed: [] }],
  ["singular", /not held against every motion/, { fixed: [], supported: [{ group: "root" }] }],
  ["invalidInput", /thickness must be .* above 0, but is 0/, { materials: [{ ...SECTION, thickness: 0 }] }],
  ["invalidInput", /not positive definite/, { materials: [{ ...SECTION, poissonRatio: 1.2 }] }],
  [
    "invalidInput",
    /not positive definite/,
    {
      physics: "plate",
      materials: [
        {
          thickness: 1,
          bending: [
            [1, 2, 0],
            [2, 1, 0],
            [0, 0, 1],
          ],
        },
      ],
    },
  ],
  ["invalidInput", /forces along z/, { physics: "plate", load: [1, 0, 0] }],
  ["invalidInput", /no material/, { materials: [] }],
])("refuses with %s and %s", async (code, message, change) => {
  const problem = { physics: "shell", materials: [SECTION], pressure: 1, fixed: [{ group: "root" }], ...change };
  expect(await failureOf(assembleShell(strip(2), problem))).toMatchObject({
    code,
    message: expect.stringMatching(message),
  });
});

describe("composites", () => {
  const stressUnder = async (material, value) =>
    (
      await solved(
        assemble(boxMesh(3, 2), {
          physics: "elasticity",
          materials: [material],
          fixed: [{ group: "boundary", value }],
        }),
      )
    ).stress;

  it("is as stiff along the fibres as the compliance implies, whichever way they run", async () => {
    expect((await stressUnder(GLASS, (_x, _y, z) => [0, 0, z]))[2]).toBeCloseTo(55_909, -0.5);
    const n = [2 / 7, 3 / 7, 6 / 7];
    const [xx, yy, zz, xy, yz, xz] = await stressUnder({ ...GLASS, direction: n }, (x, y, z) =>
      n.map((c) => c * (n[0] * x + n[1] * y + n[2] * z)),
    );
    expect((4 * xx + 9 * yy + 36 * zz + 2 * (6 * xy + 18 * yz + 12 * xz)) / 49).toBeCloseTo(55_909, -0.5);
    const sheared = await stressUnder({ ...GLASS, shear: [1, 2, 3], direction: [1, 0, 0] }, (_x, y, z) => [
      y + z,
      z,
      0,
    ]);
    expect([...sheared.subarray(3, 6)]).toEqual([1, 3, 2].map((g) => expect.closeTo(g, 6)));
  });

  it("does not lock near incompressibility with the reduced volume term", async () => {
    const mesh = withNodeGroups(gridMesh([8, 4, 4]), { root: (x) => x === 0 });
    const sag = async (poissonRatio, volumetric) =>
      (
        await solved(
          assemble(mesh, {
            physics: "elasticity",
            materials: [{ young: 1, poissonRatio, volumetric }],
            load: [0, 0, 1],
            fixed: [{ group: "root" }],
          }),
        )
      ).x.at(-1);
    const compressible = await sag(0.3, "full");
    expect(Math.abs((await sag(0.499999, "reduced")) / compressible - 1)).toBeLessThan(0.15);
    expect((await sag(0.499999, "full")) / compressible).toBeLessThan(0.5);
  });

  it("refuses ratios that make the material indefinite, and a tree mesh", async () => {
    const problem = (material) => ({ physics: "elasticity", materials: [material] });
    expect(
      (await failureOf(assemble(boxMesh(3, 1), problem({ ...GLASS, poissonRatio: [1.2, 1.2, 0.34] })))).message,
    ).toMatch(/not positive definite/);
    expect((await failureOf(assembleTree(treeMesh(3, 1), problem(GLASS)))).message).toMatch(/`assemble` only/);
  });
});

it("says that it bends, so that the solver need not guess", async () => {
  const mesh = boxMesh(2, 12);
  const problem = { physics: "plate", materials: [SECTION], pressure: 1, fixed: [{ group: "boundary" }] };
  const { system, rhs } = await assembleShell(mesh, problem);
  const run = (change, method) => solve({ ...system, ...change }, rhs, { method, subdomains: 9 });
  const withWeights = async (change, weights) => (await run(change, { name: "bddc", weights })).history;
  const withoutGeometry = { coordinates: undefined, dimension: undefined };
  expect(await withWeights(withoutGeometry)).toEqual(await withWeights(withoutGeometry, "deluxe"));
  expect(await withWeights({ bending: undefined })).toEqual(await withWeights({}, "deluxe"));
  expect(await withWeights({ bending: false })).toEqual(await withWeights({}, "stiffness"));
  expect(await withWeights({}, "deluxe")).not.toEqual(await withWeights({}, "stiffness"));
  expect((await failureOf(run({ bending: 1 }))).message).toMatch(/bending must be true or false/);
});
