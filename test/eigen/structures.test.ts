import { expect, it } from "vitest";
import { eigenpairs } from "substruct";
import { assemble, assembleShell, boxMesh, bucklingFactors } from "substruct/fem";
import { moved, PointTable } from "../../bindings/studies/grids.js";
import { atNodes, facesWhere, meshOf, nodesWhere, solved } from "../fem/cells.js";
import { failureOf } from "../support/systems.js";
import { expectValues } from "./reference.js";

const [DEPTH, MATERIAL] = [0.004, { young: 7, poissonRatio: 0, density: 3 }];
const INERTIA = DEPTH ** 3 / 12;

function strip(cells, force = 0) {
  const mesh = meshOf("quad9", cells, ([x, y]) => [x, DEPTH * y, 0]);
  const tractions = [{ faces: facesWhere(mesh, (x) => x === 1), value: [force / DEPTH, 0] }];
  const fixed = [{ nodes: nodesWhere(mesh, (x) => x === 0) }];
  return [mesh, { physics: "elasticity", materials: [MATERIAL], fixed, tractions }];
}

it("converges to a cantilever's frequencies", async () => {
  const exact = [1.8751040687, 4.694091133].map((root) => (root ** 4 * 7 * INERTIA) / (3 * DEPTH));
  const errors = [];
  for (const cells of [4, 8, 16]) {
    const model = await assemble(...strip(cells));
    const { values } = await eigenpairs(model.system, { mass: await model.mass(), count: 2 });
    errors.push(Math.max(...exact.map((value, k) => Math.abs(values[k] / value - 1))));
  }
  expect(errors[1]).toBeLessThan(errors[0] / 3);
  expect(errors[2]).toBeLessThan(Math.min(errors[1] / 3, 0.015));
});

it.each([-1, 1])("finds Euler's loads of a column under the force %d", async (force) => {
  const { model, x } = await solved(...strip(16, force));
  const { factors, vectors, certified } = await bucklingFactors(model.system, await model.stressStiffness(x), {
    count: 2,
  });
  const euler = (-force * Math.PI ** 2 * 7 * INERTIA) / 4;
  expectValues(factors, [euler, 9 * euler], 0.01);
  expect([certified, Math.max(...vectors[0])]).toEqual([true, 1]);
});

const SHEET = { thickness: 0.002, young: (12 * 0.91) / 0.002 ** 3, poissonRatio: 0.3, density: 500 };

it.each(["dkt", "hct", "mindlin"])("converges to a simply supported plate's frequencies with %s", async (element) => {
  const exact = [2, 5, 5, 8].map((sum) => (Math.PI ** 2 * sum) ** 2);
  const problem = { physics: "plate", element, materials: [SHEET], supported: [{ group: "boundary" }] };
  for (const kind of element === "dkt" ? ["mass", "lumpedMass"] : ["mass"]) {
    const errors = [];
    for (const cells of [12, 24]) {
      const model = await assembleShell(boxMesh(2, cells), problem);
      const { values } = await eigenpairs(model.system, { mass: await model[kind](), count: 4 });
      errors.push(Math.max(...exact.map((value, k) => Math.abs(Math.sqrt(values[k] / value) - 1))));
    }
    expect(errors[1]).toBeLessThan(Math.min(errors[0] / 3, 0.02));
  }
});

it("gives a free, tilted shell six rigid motions, and then the modes of the plate", async () => {
  const flat = boxMesh(2, 8);
  const tilted = moved(flat, (x, y) => [0.6 * x, y, 0.8 * x]);
  const spectra = [];
  for (const [mesh, physics, count] of [
    [flat, "plate", 6],
    [tilted, "shell", 9],
  ]) {
    const model = await assembleShell(mesh, { physics, materials: [SHEET] });
    spectra.push([...(await eigenpairs(model.system, { mass: await model.mass(), count })).values]);
  }
  expectValues(spectra[1], [0, 0, 0, 0, 0, 0, ...spectra[0].slice(3)], 1e-6);
});

it("buckles a square sheet under compression and under shear", async () => {
  const problem = { physics: "shell", materials: [SHEET], fixed: [{ group: "boundary", components: [2] }] };
  const { system, stressStiffness } = await assembleShell(boxMesh(2, 20), {
    ...problem,
    fixed: [...problem.fixed, { group: "x:min", components: [0, 1] }],
  });
  const mesh = boxMesh(2, 20);
  const factorsOf = async (field) => {
    const x = atNodes(mesh, (...point) => field(...point).map((move) => move / (SHEET.young * SHEET.thickness)));
    return [...(await bucklingFactors(system, await stressStiffness(x), { count: 2 })).factors];
  };
  // Timoshenko and Gere's coefficients of π²D/b².
  const pushed = await factorsOf((x, y) => [-x, 0.3 * y, 0, 0, 0, 0]);
  expectValues(
    pushed,
    [4, 6.25].map((k) => k * Math.PI ** 2),
    0.02,
  );
  const sheared = await factorsOf((x, y) => [1.3 * y, 1.3 * x, 0, 0, 0, 0]);
  expectValues(
    sheared.sort((a, b) => a - b),
    [-9.34, 9.34].map((k) => k * Math.PI ** 2),
    0.05,
  );
});

it("gives a sphere l(l + 1), each 2l + 1 times", async () => {
  const [cells, table, nodes] = [12, new PointTable(), []];
  for (let side = 0; side < 6; side++) {
    const nodeAt = (i, j) => {
      const own = [
        Math.tan(((i / cells - 0.5) * Math.PI) / 2),
        Math.tan(((j / cells - 0.5) * Math.PI) / 2),
        side % 2 ? 1 : -1,
      ];
      return table.numberOf(...own.map((_, axis) => own[(axis + (side >> 1)) % 3] / Math.hypot(...own)));
    };
    for (let i = 0; i < cells; i++)
      for (let j = 0; j < cells; j++)
        nodes.push(nodeAt(i, j), nodeAt(i + 1, j), nodeAt(i + 1, j + 1), nodeAt(i, j + 1));
  }
  const mesh = { points: table.points, blocks: [{ type: "quad", nodes: Int32Array.from(nodes) }], groups: [] };
  const model = await assemble(mesh, { physics: "poisson" });
  const exact = [0, 1, 2, 3].flatMap((l) => new Array(2 * l + 1).fill(l * (l + 1)));
  for (const method of ["lanczos", "lobpcg"])
    expectValues(
      (await eigenpairs(model.system, { mass: await model.mass(), count: 16, method })).values,
      exact,
      0.025,
    );
});

it("names a missing density, and a plate that cannot buckle", async () => {
  const model = await assembleShell(boxMesh(2, 2), { physics: "plate", materials: [{ ...SHEET, density: undefined }] });
  expect((await failureOf(model.mass())).message).toMatch(/needs a density/);
  expect((await failureOf(model.stressStiffness(model.rhs))).message).toMatch(/"shell"/);
});
