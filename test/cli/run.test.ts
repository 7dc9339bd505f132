import { existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { run } from "../../bindings/cli/run.js";

const BRACKET = "solve examples/bracket.msh --physics elasticity --load 0,0,-1";
const SOLID = "../shared/data/meshes/gridap_solid.msh.gz";
const folder = mkdtempSync(join(tmpdir(), "substruct-"));
afterAll(() => rmSync(folder, { recursive: true }));

async function command(line, more = [], isTTY = false) {
  const seen = { stdout: "", stderr: "" };
  const stream = (name) => ({ isTTY, write: (text) => (seen[name] += text) });
  const status = await run([...line.split(" "), ...more], { stdout: stream("stdout"), stderr: stream("stderr") });
  return { status, ...seen };
}

describe.each(["bddc", "direct"])("compliances by %s, beside an independent assembly and solve", (method) => {
  it.for([
    [`${BRACKET} --fix bolts`, 17562, 6.93411525749],
    [`solve ${SOLID} --physics poisson --fix 3 --load 1`, 10087, 0.423526906163],
    [`solve ${SOLID} --physics elasticity --fix 3 --load 0,0,-1`, 30261, 282.583718351],
    ["model poisson2d --cells 100", 9801, 0.0299073026742],
  ])("%s", async ([line, unknowns, compliance], { skip }) => {
    if (line.includes(SOLID) && !existsSync(SOLID)) skip("the public meshes are absent");
    const { stdout, stderr } = await command(`${line} --method ${method} --json`);
    const report = JSON.parse(stdout);
    expect([report.method, report.unknowns, stderr]).toEqual([method, unknowns, ""]);
    expect(report.compliance / compliance).toBeCloseTo(1, 6);
  });
});

it.each([
  [1, /not held/, BRACKET],
  [2, /Did you mean "bolts"/, `${BRACKET} --fix bolt`],
  [2, /Young's modulus/, `${BRACKET} --fix bolts --young -1`],
  [2, /Did you mean "--threads"/, `${BRACKET} --thread 2`],
  [2, /no such file/, "solve absent.msh --physics poisson"],
])("exits with %i, says %s and leaves no file", async (expected, message, line) => {
  const { status, stderr } = await command(line, ["--out", join(folder, "failed.vtu")]);
  expect([status, readdirSync(folder)]).toEqual([expected, []]);
  expect(stderr).toMatch(message);
});

it("shows progress on a terminal, then a summary, and writes the result", async () => {
  const { status, stdout, stderr } = await command(
    `${BRACKET} --fix bolts --method bddc`,
    ["--out", join(folder, "part.vtu")],
    true,
  );
  expect([status, readdirSync(folder)]).toEqual([0, ["part.vtu"]]);
  expect(stderr).toMatch(/Iterating +\[/);
  expect(stdout).toMatch(/compliance +6\.93411/);
});
