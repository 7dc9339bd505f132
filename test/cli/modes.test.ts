import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import Ajv from "ajv";
import { expect, it } from "vitest";
import { readVectors } from "substruct/io";
import { STRIP } from "../io/decks.js";
import { command, reportOf, scratch } from "./command.js";

const near = (values, digits = 9) => values.map((value) => expect.closeTo(value, digits));
const BANNER = "%%MatrixMarket matrix coordinate real symmetric\n";
const FILES = {
  "K.mtx": `${BANNER}3 3 5\n1 1 2\n2 1 -1\n2 2 2\n3 2 -1\n3 3 2\n`,
  "M.mtx": `${BANNER}3 3 3\n1 1 4\n2 2 4\n3 3 4\n`,
  "m.txt": "4\n4\n4\n",
  "bad.mtx": `${BANNER}3 3 3\n1 1 4\n2 2 -4\n3 3 4\n`,
  "small.mtx": `${BANNER}2 2 2\n1 1 4\n2 2 4\n`,
  "strip.inp": STRIP,
};
const VALUES = [2 - Math.SQRT2, 2, 2 + Math.SQRT2];
const ROOF = "modes examples/roof.msh --physics shell --thickness 0.25 --young 4.32e8 --fix ends";

it("finds the modes of a matrix, with a mass in either form", async () => {
  const path = scratch(FILES);
  const plain = await reportOf("modes", [path("K.mtx"), "--out", path("x.mtx"), "--report", path("x.html")]);
  expect(plain).toMatchObject({ eigenvalues: near(VALUES), residuals: near([0, 0, 0]), warnings: [], certified: true });
  expect(plain.frequencies).toEqual(near(VALUES.map((value) => Math.sqrt(value) / 2 / Math.PI)));
  expect([...(await readVectors(readFileSync(path("x.mtx")), 3))[0]]).toEqual(near([0.5, Math.SQRT1_2, 0.5]));
  expect(readFileSync(path("x.html"), "utf8")).toContain("Mode 3");
  for (const mass of ["M.mtx", "m.txt"]) {
    const { eigenvalues } = await reportOf("modes --count 1 --near 0.6", [path("K.mtx"), "--mass", path(mass)]);
    expect(eigenvalues).toEqual(near([0.5]));
  }
});

it("gives a free body's whole mass to its rigid motions, and writes every shape", async () => {
  const path = scratch(FILES);
  for (const more of [[], ["--lumped"]]) {
    const report = await reportOf("modes --physics elasticity --density 3 --count 5", [path("strip.inp"), ...more]);
    expect(report.eigenvalues.map(Math.sign)).toEqual([0, 0, 0, 1, 1]);
    const sumOf = (modes, axis) => modes.reduce((sum, masses) => sum + masses[axis], 0);
    const [rigid, elastic] = [report.effectiveMasses.slice(0, 3), report.effectiveMasses.slice(3)];
    expect([report.totalMass, sumOf(rigid, 0), sumOf(rigid, 1), sumOf(elastic, 0)]).toEqual(near([6, 6, 6, 0]));
  }
  const { stdout } = await command(`${ROOF} --density 2 --count 2`, [
    "--out",
    path("a.vtu"),
    "--report",
    path("a.html"),
  ]);
  expect(stdout).toMatch(/mode +frequency +eigenvalue +mass in x +mass in y +mass in z\n1 .*%\n2 .*%\ntogether/);
  expect(readFileSync(path("a.vtu"), "utf8").match(/Name="mode\d"/g)).toHaveLength(2);
  expect(readFileSync(path("a.html"), "utf8")).toMatch(/Mode 1: frequency.*Mode 2: frequency/s);
});

it("runs the analysis that a case file asks for, as the flags would", async () => {
  const conforms = new Ajv().compile(JSON.parse(readFileSync("case.schema.json", "utf8")));
  const materials = [{ thickness: 0.25, young: 4.32e8, poissonRatio: 0.3, density: 2 }];
  const problem = { physics: "shell", materials, fixed: [{ group: "ends" }], load: [0, 0, -360] };
  for (const [type, flags, key] of [
    ["modes", "--density 2", "eigenvalues"],
    ["buckling", "--load 0,0,-360 --buckling", "factors"],
  ]) {
    const content = { version: 1, mesh: resolve("examples/roof.msh"), problem, analysis: { type, count: 2 } };
    const report = await reportOf("solve", [scratch({ "case.json": JSON.stringify(content) })("case.json")]);
    expect([conforms(content), report[key].length]).toEqual([true, 2]);
    expect(report[key]).toEqual((await reportOf(`${ROOF} ${flags} --count 2`))[key]);
  }
});

it.each([
  [2, /needs --density/, ROOF],
  [2, /--load does not apply to vibration/, `${ROOF} --density 1 --load 0,0,1`],
  [2, /needs a load/, `${ROOF} --buckling`],
  [2, /--physics cannot be "stokes"/, "modes examples/roof.msh --physics stokes"],
  [2, /--count does not apply to solve/, "solve K.mtx --count 2"],
  [2, /--buckling does not apply/, "modes K.mtx --buckling"],
  [2, /mass matrix has 2 rows/, "modes K.mtx --mass small.mtx"],
  [1, /not positive semidefinite.*number 2/, "modes K.mtx --mass bad.mtx"],
])("ends with status %d and %s", async (status, message, line) => {
  const path = scratch(FILES);
  const [name, ...rest] = line.split(" ").map((word) => (word in FILES ? path(word) : word));
  expect(await command(name, rest)).toMatchObject({ status, stderr: expect.stringMatching(message) });
});
