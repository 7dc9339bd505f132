import { readFileSync } from "node:fs";
import Ajv from "ajv";
import { expect, it } from "vitest";
import { parseFormula } from "../../bindings/cli/formula.js";
import { Columns } from "../../bindings/io/columns.js";
import { BAR, HELD_BAR, step } from "../io/jobs.js";
import { command, reportOf, scratch } from "./command.js";

const conforms = new Ajv().compile(JSON.parse(readFileSync("case.schema.json", "utf8")));
const near = (values) => values.map((value) => expect.closeTo(value, 9));
const PULLED = HELD_BAR + step("*CLOAD; TIP, 3, 1.");
const HEATED = step("*BOUNDARY; BASE, 11, 11, 10.; TIP, 11, 11, 30.", "*HEAT TRANSFER, STEADY STATE");

it("sums up each step of a deck that includes its model", async () => {
  const path = scratch({ "bar.inp": PULLED, "job.inp": `*INCLUDE, INPUT=bar.inp\n${HEATED}` });
  const { steps, warnings } = await reportOf("run --probe 0.3,0.4,0.5", [path("job.inp")]);
  expect(warnings).toEqual([]);
  expect(steps).toMatchObject([
    {
      analysis: "static",
      largestDisplacement: expect.closeTo(0.08, 9),
      largestDisplacementAt: { node: expect.toSatisfy((node) => node > 20) },
      largestStress: expect.closeTo(4, 9),
      reactions: [{ group: "BASE", force: near([0, 0, -4]), moment: near([-2, 2, 0]) }],
      probes: [{ values: { displacement: near([0, 0, 0.02]) } }],
    },
    {
      analysis: "heat",
      temperatureRange: near([10, 30]),
      probes: [{ values: { temperature: expect.closeTo(15, 9) } }],
    },
  ]);
  expect((await command("run", [path("job.inp")])).stdout).toMatch(
    /reaction +0, 0, -4 on BASE, moment -2, 2, 0\n[^]*inflow +40 at TIP/,
  );
});

it("writes VTU with the deck's numbers, and a report", async () => {
  const path = scratch({ "job.inp": PULLED + HEATED });
  await reportOf("run", [path("job.inp"), "--out", path("job.vtu"), "--report", path("job.html")]);
  const vtu = readFileSync(path("job.vtu"), "utf8");
  const data = Buffer.from(/Name="nodeNumber"[^>]*>([^<]*)/.exec(vtu)[1], "base64");
  expect([1, 5, 12].map((k) => data.readDoubleLE(8 * k))).toEqual([1, 11, 24]);
  expect(vtu).toMatch(/"stress_step1"[^]*"temperature_step2"/);
  expect(readFileSync(path("job.html"), "utf8")).toMatch(/Step 1: Displacement[^]*Step 2: temperature/i);
});

it("writes .frd in its fixed columns", async () => {
  const path = scratch({ "job.inp": PULLED + HEATED });
  await reportOf("run", [path("job.inp"), "--out", path("job.frd")]);
  const rows = readFileSync(path("job.frd"), "utf8").split("\n");
  const valuesIn = (block) => {
    const row = rows
      .slice(rows.findIndex((own) => own.slice(5).startsWith(block)))
      .find((own) => own.startsWith(" -1        24"));
    return row.slice(13).match(/.{12}/g).map(Number);
  };
  expect(["C     ", "DISP", "STRESS", "NDTEMP"].map(valuesIn)).toEqual(
    [[0, 1, 2], [0, 0, 0.08], [0, 0, 4, 0, 0, 0], [30]].map(near),
  );
  expect(rows).toContain(" -1         9    1    0    1");
  expect(rows.slice(-2)).toEqual([" 9999", ""]);
});

it.each([
  [PULLED, true, []],
  [PULLED.replace("*STEP", "*STEP, NLGEOM"), false, [/line \d+: NLGEOM/]],
  [BAR + step("*CLOAD; TIP, 3, 1."), false, [/not held/]],
  [BAR, false, [/expected a \*STEP/]],
])("says whether a deck will run (%#)", async (text, runs, obstacles) => {
  const file = scratch({ "job.inp": text })("job.inp");
  expect((await reportOf("info", [file])).deck).toMatchObject({
    runs,
    obstacles: obstacles.map((own) => expect.stringMatching(own)),
  });
  expect((await command("run", [file])).status === 0).toBe(runs);
});

it.each([
  ["--young 3", /--young does not apply to run/],
  ["--out job.txt", /\.vtu or \.frd/],
  ["--probe 9,0,0", /lies 8 outside the mesh/],
])("refuses %s", async (flags, message) => {
  const file = scratch({ "job.inp": PULLED })("job.inp");
  expect(await command(`run ${flags}`, [file])).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});

it("takes single components, a pressure and gravity from flags", async () => {
  const file = scratch({ "bar.inp": BAR })("bar.inp");
  const flags =
    "--physics elasticity --young 100 --poisson-ratio 0 --fix BASE=z --fix ALL=x,y --pressure END=3 --density 5 --gravity 0,0,-10";
  const { probes } = await reportOf(`solve ${flags} --probe 1,1,2`, [file]);
  expect(probes[0].values.displacement).toEqual(near([0, 0, -1.06]));
});

it.each([
  ["le1", "2,0", 1, 92.7],
  ["le10", "2,0,0.3", 1, -5.38],
  ["le11", "1,0,0", 2, -105],
])("meets NAFEMS %s within 2%%", async (name, point, component, published) => {
  expect(conforms(JSON.parse(readFileSync(`examples/nafems/${name}.json`, "utf8")))).toBe(true);
  const { probes } = await reportOf(`solve examples/nafems/${name}.json --threads 1 --probe ${point}`);
  expect(Math.abs(probes[0].values.stress[component] / published - 1)).toBeLessThan(0.02);
});

it("takes a coupling and a formula from a case file", async () => {
  const problem = {
    physics: "elasticity",
    materials: [{ young: 100, poissonRatio: 0, integration: "incompatible" }],
    couplings: [{ kind: "distributing", group: "END", reference: [0.5, 0.5, 3], name: "hook" }],
    fixed: [{ group: "BASE" }, { group: "hook", components: [2], value: [0, 0, "z / 6"] }],
  };
  const content = { version: 1, mesh: "bar.inp", problem };
  expect(conforms(content)).toBe(true);
  const path = scratch({ "bar.inp": BAR, "case.json": JSON.stringify(content) });
  const { reactions } = await reportOf("solve", [path("case.json"), "--out", path("bar.vtu")]);
  expect(reactions.map(({ force }) => force)).toEqual([near([0, 0, -25]), near([0, 0, 25])]);
});

it("writes any number in twelve columns", () => {
  const values = [0, -1e-120, 1, -999999.5, 1.2345678e-7, 1e-99, 1e23, -1e300];
  const text = Buffer.from(values.reduce((out, value) => out.real(value), new Columns()).take()).toString();
  expect(text).toBe(" 0.00000E+00 0.00000E+00 1.00000E+00-1.00000E+06 1.23457E-07 1.00000E-99 1.00000E+23-9.99999E+99");
});

it("reads formulas, and nothing else", () => {
  const cases = {
    "-2^2 + 2^-1": -3.5,
    "2^3^2 / 8 / 2": 32,
    "x - y - (z * .5e1)": -16,
    "max(x, hypot(z, 4)) * cos(pi)": -5,
  };
  for (const [text, value] of Object.entries(cases)) expect(parseFormula(text)([1, 2, 3])).toBeCloseTo(value, 12);
  for (const text of ["", "2 x", "sin(1, 2)", "(1", "constructor(1)", "1 + ", "(".repeat(1e4)])
    expect(() => parseFormula(text)).toThrow(SyntaxError);
});
