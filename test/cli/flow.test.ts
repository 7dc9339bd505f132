import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { command, reportOf, scratch } from "./command.js";

const CYLINDER = "solve examples/cylinder.msh --physics";

it("gives Schäfer and Turek's drag on a cylinder at Re = 20", async () => {
  const path = scratch()("flow.vtu");
  const conditions = "--viscosity 0.001 --inflow inlet=0.2,0 --outflow outlet --force cylinder --step-tolerance 1e-3";
  const { forces } = await reportOf(`${CYLINDER} navier-stokes ${conditions} --out`, [path]);
  expect(Math.abs((2 * forces[0].force[0]) / (0.2 ** 2 * 0.1) / 5.58 - 1)).toBeLessThan(0.01);
  expect(readFileSync(path, "utf8")).toMatch(/Name="velocity"[^]*Name="pressure"/);
});

it("passes a flow in proportion to the permeability", async () => {
  const path = scratch()("seepage.vtu");
  const peak = async (permeability) => {
    const { stdout } = await command(
      `${CYLINDER} darcy --fix inlet=1 --fix outlet --method bddc ${permeability} --out`,
      [path],
    );
    return Number(/flux +up to (\S+)/.exec(stdout)[1]);
  };
  expect((await peak("--permeability fluid=3e-9 --permeability 5")) / (await peak("--permeability 1e-9"))).toBeCloseTo(
    3,
    4,
  );
  expect(readFileSync(path, "utf8")).toMatch(/Name="pressure"[^]*Name="flux"/);
});

it.each([
  ["cavity2d --cells 4", 2 * 7 ** 2 + 5 ** 2],
  ["cavity3d --cells 2 --reynolds 1", 3 * 3 ** 3 + 3 ** 3],
  ["darcy2d --cells 9", 225],
  ["dg2d --cells 4 --scheme cdg --degree 3", 20 * 4 ** 2],
])("solves the model %s", async (line, unknowns) => {
  expect(await reportOf(`model ${line} --method bddc`)).toMatchObject({ unknowns, converged: true });
});

it("shows the Picard steps, and saves the last iterate of those that fail", async () => {
  const path = scratch()("last.vtu");
  const { status, stderr } = await command("model cavity2d --cells 6 --reynolds 1e5 --max-steps 4 --out", [path], true);
  expect(status).toBe(1);
  expect(stderr).toMatch(/Picard 3 [^]*not converged at step 4.*last iterate is in/);
  expect(readFileSync(path, "utf8")).toContain('Name="velocity"');
});

it.each([
  [1, /no way out/, `${CYLINDER} stokes --inflow inlet=1,0`],
  [1, /must sum to zero/, `${CYLINDER} darcy --source fluid=1`],
  [2, /needs --viscosity/, `${CYLINDER} navier-stokes`],
  [2, /--fix does not apply/, `${CYLINDER} stokes --fix walls`],
  [2, /--inflow does not apply/, `${CYLINDER} poisson --inflow inlet=1,0`],
  [2, /must consist of sides/, `${CYLINDER} stokes --outflow fluid`],
  [2, /no group "cilinder"/, `${CYLINDER} stokes --force cilinder`],
  [2, /--reynolds does not apply/, "model poisson2d --cells 2 --reynolds 5"],
])("ends with status %i and %s", async (status, message, line) => {
  expect(await command(line)).toMatchObject({ status, stderr: expect.stringMatching(message) });
});

it("runs the example of the manual", () => {
  const output = execFileSync(process.execPath, ["examples/flow.mjs"], { encoding: "utf8" });
  const [centre, seepage, error] = [...output.matchAll(/: (\S+)/g)].map((match) => Number(match[1]));
  expect([centre < 0, Number(seepage.toFixed(6)), error < 1e-6]).toEqual([true, Number((2 / 101).toFixed(6)), true]);
});
