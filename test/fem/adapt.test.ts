import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { solve } from "substruct";
import { adapt, assembleTree, treeMesh } from "substruct/fem";
import { LAYER_PROBLEM, LAYER_SOLUTION } from "../../bindings/studies/kus-sistek-2017.js";
import { outputOf } from "../support/examples.js";
import { failureOf } from "../support/systems.js";

it("reaches the error of a uniform mesh with under a quarter of its unknowns, by the default estimator", async () => {
  const uniform = await assembleTree(treeMesh(3, 6), LAYER_PROBLEM);
  const goal = (await uniform.error((await solve(uniform.system, uniform.rhs)).x, LAYER_SOLUTION)).total;
  let error = Infinity;
  for await (const { model, result } of adapt(treeMesh(3, 4), LAYER_PROBLEM)) {
    expect(model.system.size).toBeLessThan(uniform.system.size / 4);
    error = (await model.error(result.x, LAYER_SOLUTION)).total;
    if (error <= goal) break;
  }
  expect(error).toBeLessThanOrEqual(goal);
});

it("ends after its steps, or when nothing is left to refine", async () => {
  for (const [load, expected] of [
    [1, [1, 2, 3]],
    [0, [1]],
  ]) {
    const steps = [];
    const problem = { physics: "poisson", load, fixed: [{ group: "boundary" }] };
    for await (const { step } of adapt(treeMesh(2), problem, { steps: 3 })) steps.push(step);
    expect(steps).toEqual(expected);
  }
});

it("refuses bad options before it solves", async () => {
  for (const options of [{ step: 2 }, { steps: 0 }, { marking: "all" }, { solver: { method: "none" } }])
    expect((await failureOf(adapt(treeMesh(3), LAYER_PROBLEM, options).next())).code).toBe("invalidOption");
});

it("runs the example, which writes its last mesh", () => {
  const folder = mkdtempSync(join(tmpdir(), "substruct-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const output = outputOf("examples/adaptive.mjs", join(folder, "plate.vtu"));
  const steps = [...output.matchAll(/(\d+) cells.*estimate (\S+)/g)].map((match) => match.slice(1).map(Number));
  const [cells, estimate] = steps.at(-1);
  expect(estimate).toBeLessThan(steps[0][1] / 100);
  expect(readFileSync(join(folder, "plate.vtu"), "utf8")).toContain(`NumberOfCells="${4 * cells}"`);
});
