import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { STRIP } from "../io/decks.js";
import { market } from "../io/matrix-samples.js";
import { command, reportOf, scratch } from "./command.js";

const HEAT = "solve --physics poisson --fix LEFT --flux end=1";
const codes = ({ warnings }) => warnings.map(({ code }) => code);

it("prints a reader's warnings on standard error, in JSON and in the report", async () => {
  const problem = { physics: "poisson", fixed: [{ group: "left" }] };
  const path = scratch({
    "a.inp": `${STRIP}*TIE, NAME=t\n*<b>\n`,
    "case.json": JSON.stringify({ version: 1, mesh: "a.inp", problem }),
  });
  for (const [line, file] of [
    [HEAT, "a.inp"],
    ["info", "a.inp"],
    ["solve", "case.json"],
  ]) {
    const { status, stderr } = await command(line, [path(file)]);
    expect([status, stderr]).toEqual([
      0,
      expect.stringMatching(/^substruct: warning: .*a.inp, line 23: \*TIE .*\n.*<B>.*\n$/),
    ]);
    expect(codes(await reportOf(line, [path(file)]))).toEqual(["notApplied", "unknownKeyword"]);
  }
  await command(HEAT, [path("a.inp"), "--report", path("a.html")]);
  const page = readFileSync(path("a.html"), "utf8");
  expect(page).toMatch(/<h2>Warnings<.*\*TIE is not applied/s);
  expect(page).not.toContain("<B>");
});

it("keeps them when the solve fails", async () => {
  const deck = scratch({ "a.inp": `${STRIP}*BOUNDARY\nleft, 11\n` })("a.inp");
  expect((await command("solve --physics poisson --load 1", [deck])).stderr).toMatch(
    /warning: .*\*BOUNDARY.*\nsubstruct: /,
  );
  const { stdout } = await command("solve --physics poisson --load 1 --json", [deck]);
  expect(JSON.parse(stdout)).toMatchObject({ error: { code: "singular" }, warnings: [{ code: "notApplied" }] });
});

it("always has the key in JSON", async () => {
  const path = scratch({ "a.inp": STRIP, "a.mtx": market("coordinate real general", "1 1 1\n1 1 2") });
  for (const [line, ...files] of [
    [HEAT, path("a.inp")],
    ["info", path("a.inp")],
    ["solve", path("a.mtx")],
    ["info", path("a.mtx")],
    ["model poisson2d --cells 2"],
    ["model cavity2d --cells 3 --reynolds 1"],
    ["model von-karman --cells 3 --steps 1"],
  ])
    expect((await reportOf(line, files)).warnings).toEqual([]);
});

it("warns of plane strain elements only where plane stress is solved", async () => {
  const deck = scratch({ "a.inp": STRIP.replaceAll("CPS4", "CPE4") })("a.inp");
  const pulled = "solve --physics elasticity --fix left --traction end=1,0";
  expect(codes(await reportOf(pulled, [deck]))).toEqual(["planeStrain"]);
  expect(codes(await reportOf(`${pulled} --plane strain`, [deck]))).toEqual([]);
  expect(codes(await reportOf(HEAT, [deck]))).toEqual([]);
});

it("reads included files from the deck's folder", async () => {
  const path = scratch({ "job.inp": "*INCLUDE, INPUT=mesh\\strip.inp\n", "folder.inp": "*INCLUDE, INPUT=mesh\n" });
  mkdirSync(path("mesh"));
  writeFileSync(path("mesh/strip.inp"), STRIP);
  expect((await reportOf(HEAT, [path("job.inp")])).compliance).toBeCloseTo(2, 10);
  expect((await command("info", [path("folder.inp")])).stderr).toMatch(/line 1: .*"mesh" is not found/);
});

it.each(["--load 0, -1", "--load 0, 0, -1.5", "--load=0, 1", "--traction end=0 ,-1"])(
  "asks for quotes around %s",
  async (flag) => {
    const { status, stderr } = await command(`solve part.msh --physics elasticity ${flag} --fix left`);
    expect([status, stderr]).toEqual([2, expect.stringMatching(/Put it in quotes, as --\w+ "(end=)?0 ?,.*1(\.5)?"/)]);
  },
);

it.each(["SIGINT", "SIGTERM"] as const)("leaves no temporary file on %s", async (signal) => {
  const path = scratch({ "out.vtu": "old" });
  const files = fileURLToPath(new URL("../../bindings/cli/files.ts", import.meta.url));
  const script = `import { writeWhole } from ${JSON.stringify(files)};
    await writeWhole(process.argv[1], (function* () { console.log("writing"); for (let k = 0; k < 1e6; k++) yield new Uint8Array(1); })());`;
  const child = spawn(process.execPath, ["--import", "tsx", "--input-type=module", "-e", script, path("out.vtu")]);
  await once(child.stdout, "data");
  expect(readdirSync(path()).length).toBe(2);
  child.kill(signal);
  expect(await once(child, "exit")).toEqual([null, signal]);
  expect([readdirSync(path()), readFileSync(path("out.vtu"), "utf8")]).toEqual([["out.vtu"], "old"]);
});

it("solves a matrix with a mechanism only with --find-null-space", async () => {
  // x₁ + x₂ is all that is held, and the constants are no null vector.
  const matrix = scratch({ "a.mtx": market("coordinate real symmetric", "3 3 4\n1 1 1\n2 1 1\n2 2 1\n3 3 2") })(
    "a.mtx",
  );
  expect((await command("solve", [matrix])).status).toBe(1);
  expect((await reportOf("solve --find-null-space", [matrix])).compliance).toBeCloseTo(6, 10);
});
