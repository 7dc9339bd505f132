import { expect, it } from "vitest";
import { eigenpairs } from "substruct";
import { assemble, bucklingFactors } from "substruct/fem";
import { facesWhere, meshOf, nodesWhere, solved } from "../fem/cells.js";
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
