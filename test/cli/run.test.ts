import { existsSync, readdirSync, readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { writeWhole } from "../../bindings/cli/files.js";
import { dataPath } from "../io/public-data.js";
import { command, reportOf, scratch } from "./command.js";

const BRACKET = "solve examples/bracket.msh --physics elasticity --load 0,0,-1";
const HEAT = "solve examples/bracket.msh --physics poisson";
const SOLID = dataPath("meshes/gridap_solid.msh.gz");

// One quadrilateral of 2 by 1.
const STRIP = `$MeshFormat\n2.2 0 8\n$EndMeshFormat
$PhysicalNames\n2\n1 1 "left"\n1 2 "right"\n$EndPhysicalNames
$Nodes\n4\n1 0 0 0\n2 2 0 0\n3 2 1 0\n4 0 1 0\n$EndNodes
$Elements\n3\n1 1 2 1 1 4 1\n2 1 2 2 2 2 3\n3 3 2 3 1 1 2 3 4\n$EndElements
`;

describe.each(["bddc", "direct"])("compliances by %s, beside an independent assembly and solve", (method) => {
  it.for([
    [`${BRACKET} --fix bolts`, 17562, 6.93411525749],
    ["solve --physics poisson --fix 3 --load -1", 10087, 0.423526906163, SOLID],
    ["solve --physics elasticity --fix 3 --load 0,0,-1", 30261, 282.583718351, SOLID],
    ["model poisson2d --cells 100", 9801, 0.0299073026742],
  ])("%s", async ([line, unknowns, compliance, ...paths], { skip }) => {
    if (!paths.every(existsSync)) skip("the public meshes are absent");
    const report = await reportOf(`${line} --method ${method}`, paths);
    expect(report).toMatchObject({ method, unknowns, seconds: report.setupSeconds + report.solveSeconds });
    expect(report.compliance / compliance).toBeCloseTo(1, 6);
  });
});

describe("conditions on a strip, whose exact solution is linear", () => {
  const compliance = async (flags: string) =>
    (await reportOf(`solve ${flags}`, [scratch({ "strip.msh": STRIP })("strip.msh")])).compliance;
  const PULLED = "--physics elasticity --fix left --traction right=3,0";

  it("takes --flux as an inflow, beside a fixed value", async () => {
    expect(await compliance("--physics poisson --fix left=5 --flux right=3 --conductivity 4")).toBeCloseTo(
      3 * (5 + (3 * 2) / 4),
      10,
    );
  });

  it("takes --traction per unit area", async () => {
    expect(await compliance(`${PULLED} --plane stress --young 4 --poisson-ratio 0`)).toBeCloseTo((3 * 3 * 2) / 4, 10);
  });

  it("takes --plane strain as plane stress with E/(1 − ν²) and ν/(1 − ν)", async () => {
    expect(await compliance(`${PULLED} --plane strain --young 0.96 --poisson-ratio 0.2`)).toBeCloseTo(
      await compliance(`${PULLED} --plane stress --young 1 --poisson-ratio 0.25`),
      10,
    );
  });
});

it.each([
  [1, /not held/, BRACKET],
  [2, /Did you mean "bolts"/, `${BRACKET} --fix bolt`],
  [2, /Young's modulus/, `${BRACKET} --fix bolts --young -1`],
  [2, /Did you mean "--threads"/, `${BRACKET} --thread 2`],
  [2, /no such file/, "solve absent.msh --physics poisson"],
  [2, /Did you mean "solve"/, "solv examples/bracket.msh"],
  [2, /needs --physics/, "solve examples/bracket.msh"],
  [2, /--young does not apply/, `${HEAT} --young 2`],
  [2, /--rhs does not apply to a mesh/, `${HEAT} --rhs b.mtx`],
  [2, /decimal point/, `${HEAT} --load 0,5`],
  [2, /--load needs a value/, `${HEAT} --load`],
  [2, /GROUP=VALUE/, `${HEAT} --flux eye`],
  [2, /--coordinates does not apply to a model/, "model poisson2d --cells 4 --coordinates c.mtx"],
  [2, /whole number/, "model poisson2d --cells 2.5"],
  [2, /method cannot be "magic".*bddc/, "model poisson2d --cells 4 --method magic"],
])("exits with %i, says %s and leaves no file", async (expected, message, line) => {
  const path = scratch();
  const { status, stdout, stderr } = await command(line, ["--out", path("failed.vtu")]);
  expect([status, stdout, readdirSync(path())]).toEqual([expected, "", []]);
  expect(stderr).toMatch(message);
});

it.each([
  [/Cannot write/, "absent/part.vtu"],
  [/must end in .vtu/, "part.mtx"],
])("says %s for --out %s", async (message, name) => {
  const { status, stderr } = await command(`${HEAT} --fix bolts`, ["--out", scratch()(name)]);
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
});

it("stops at --max-iterations, and prints what it reached as JSON", async () => {
  const { status, stdout } = await command(
    "model poisson2d --cells 40 --method bddc --subdomains 16 --max-iterations 2 --json",
  );
  expect(status).toBe(1);
  expect(JSON.parse(stdout)).toMatchObject({ converged: false, iterations: 2, error: { code: "notConverged" } });
});

it("shows progress on a terminal, then a summary, and writes the result", async () => {
  const path = scratch();
  const { status, stdout, stderr } = await command(
    `${BRACKET} --fix bolts --method bddc --verbose`,
    ["--out", path("pièce 1.vtu")],
    true,
  );
  expect([status, readdirSync(path())]).toEqual([0, ["pièce 1.vtu"]]);
  expect(stderr).toMatch(/Iterating +\[/);
  expect(stdout).toMatch(/compliance +6\.93411[^]*factor +\d[^]*pièce 1.vtu/);
  expect(readFileSync(path("pièce 1.vtu"), "utf8")).toMatch(/<\/VTKFile>\n$/);
});

it("keeps the old file when writing fails halfway", async () => {
  const path = scratch({ "a.vtu": "old" });
  function* chunks() {
    yield Buffer.from("new");
    throw new Error("no space");
  }
  await expect(writeWhole(path("a.vtu"), chunks())).rejects.toMatchObject({ code: "writeFailed" });
  expect([readdirSync(path()), readFileSync(path("a.vtu"), "utf8")]).toEqual([["a.vtu"], "old"]);
});
