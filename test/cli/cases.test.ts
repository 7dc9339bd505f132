import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import Ajv from "ajv";
import { expect, it } from "vitest";
import { STRIP } from "../io/decks.js";
import { command, reportOf, scratch } from "./command.js";

const conforms = new Ajv().compile(JSON.parse(readFileSync("case.schema.json", "utf8")));
const near = (values) => values.map((value) => expect.closeTo(value, 8));

/** Two bars in a row, of stiffness 4 and 1, pulled by a force of 3. */
const PULLED = {
  physics: "elasticity",
  materials: [
    { young: 4, poissonRatio: 0 },
    { group: "soft", young: 1, poissonRatio: 0 },
  ],
  fixed: [
    { group: "left", components: [0] },
    { group: "corner", components: [1] },
  ],
  pointLoads: [{ group: "tips", value: [1, 0] }],
  tractions: [{ group: "end", value: [1, 0] }],
};

function caseOf(problem, more = {}) {
  const content = { version: 1, mesh: "strip.inp", problem, ...more };
  const path = scratch({ "strip.inp": STRIP, "case.json": JSON.stringify(content, null, 1) });
  return { content, path, file: [path("case.json")] };
}

function solved(problem, more = {}, flags = "") {
  const { content, file } = caseOf(problem, more);
  expect(conforms(content), JSON.stringify(conforms.errors)).toBe(true);
  return reportOf(`solve${flags}`, file);
}

it("takes materials, single components and point loads, and gives the reactions", async () => {
  const { compliance, reactions } = await solved(PULLED);
  expect(compliance).toBeCloseTo(9 * (1 / 4 + 1), 10);
  expect(reactions).toEqual([
    { group: "left", force: near([-3, 0]) },
    { group: "corner", force: near([0, 0]) },
  ]);
});

it("gives the inflow at fixed values, and counts a shared node once", async () => {
  const fixed = [{ group: "left", value: 3 }, { group: "end" }, { group: "corner", value: 3 }];
  const { reactions } = await solved({ physics: "poisson", fixed });
  expect(reactions.flatMap(({ force }) => force)).toEqual(near([0.75, -1.5, 0.75]));
});

it.each([
  ["plate", [-3]],
  ["shell", [0, 0, -3]],
])("balances the pressure on a %s", async (physics, force) => {
  const materials = [{ thickness: 0.1, young: 1000, poissonRatio: 0.3 }];
  const supported = [{ group: "left" }, { group: "tips" }];
  const { reactions } = await solved({ physics, materials, pressure: 3, supported });
  expect(reactions.map((reaction) => reaction.force)).toEqual([near(force), near(force)]);
});

it.each([
  [
    "stokes --inflow left=1,0 --outflow end",
    { physics: "stokes", viscosity: 1, inflows: [{ group: "left", velocity: [1, 0] }], outflows: [{ group: "end" }] },
  ],
  [
    "darcy --fix end --load 1 --permeability soft=5",
    { physics: "darcy", load: 1, permeability: [{ group: "soft", value: 5 }], fixed: [{ group: "end" }] },
  ],
  [
    "maxwell --fix bolts --load 0,0,1",
    { physics: "maxwell", load: [0, 0, 1], fixed: [{ group: "bolts" }] },
    resolve("examples/bracket.msh"),
  ],
])("agrees with --physics %s", async (flags, problem, given) => {
  const sided = `${STRIP.replace("*NSET, NSET=left\n1, 4\n", "")}*SURFACE, NAME=left\n1, S4\n`;
  const mesh = given ?? scratch({ "sided.inp": sided })("sided.inp");
  const { compliance, unknowns, history } = await reportOf(`solve --physics ${flags}`, [mesh]);
  expect(await solved(problem, { mesh })).toMatchObject({ compliance, unknowns, history });
});

it("writes beside the file, and lets flags override its solver", async () => {
  const { path, file } = caseOf(PULLED, { out: "result.vtu", solver: { method: "cg" } });
  expect((await command("solve", file)).stdout).toMatch(/method +cg.*reaction +-3, \S+ on left/s);
  expect(existsSync(path("result.vtu"))).toBe(true);
  expect((await reportOf("solve --method direct", file)).method).toBe("direct");
});

it("solves the manual's example, whose support balances the load", async () => {
  const text = readFileSync("examples/bracket.json", "utf8");
  expect(readFileSync("docs/case-files.md", "utf8")).toContain(text);
  expect(conforms(JSON.parse(text))).toBe(true);
  const [{ force }] = (await reportOf("solve examples/bracket.json")).reactions;
  expect(force[2]).toBeGreaterThan(0);
  expect(Math.hypot(force[0], force[1]) / force[2]).toBeLessThan(1e-7);
});

it.each([
  [/Did you mean "mesh"/, PULLED, { mesch: "a" }],
  [/Did you mean "tolerance"/, PULLED, { solver: { tolerence: 1e-3 } }],
  [/Did you mean "pointLoads"/, { ...PULLED, pointloads: [] }],
  [/Did you mean "elasticity"/, { physics: "elastcity" }],
  [/version 2.*Update/, PULLED, { version: 2 }],
  [/"version" must be 1/, PULLED, { version: undefined }],
  [/"load" is null/, { ...PULLED, load: null }],
  [/A group must be a name or a tag/, { ...PULLED, fixed: [{ value: 0 }] }],
])("says %s, where the schema objects too", async (message, problem, more) => {
  const { content, file } = caseOf(problem, more);
  expect(conforms(content)).toBe(false);
  expect(await command("solve", file)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});

it.each([
  [/no points/, { ...PULLED, pointLoads: [{ group: "end", value: [1, 0] }] }],
  [/node that no cell uses/, { ...PULLED, pointLoads: [{ group: "apart", value: [1, 0] }] }],
  [/would overwrite/, PULLED, { out: "strip.inp" }],
])("says %s", async (message, problem, more) => {
  const { file } = caseOf(problem, more);
  expect(await command("solve", file)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});

it.each([
  [/line 2: expected a case in JSON/, '{\n"version": 1,}'],
  [/nested too deeply/, `{"problem": ${"[".repeat(1e5)}${"]".repeat(1e5)}}`],
])("says %s of broken JSON", async (message, text) => {
  const file = scratch({ "case.json": text })("case.json");
  expect(await command("solve", [file])).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});
