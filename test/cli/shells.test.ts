import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { command, reportOf, scratch } from "./command.js";

const ROOF = "solve examples/roof.msh --physics shell --young 4.32e8 --poisson-ratio 0 --load 0,0,-360";
const SQUARE = `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n9
${[0, 1, 2, 3, 4, 5, 6, 7, 8].map((n) => `${n + 1} ${n % 3} ${Math.floor(n / 3)} 0`).join("\n")}
$EndNodes\n$Elements\n1\n1 10 2 1 1 1 3 9 7 2 6 8 4 5\n$EndElements\n`;

it("solves the roof, and writes its moments", async () => {
  const out = scratch()("roof.vtu");
  const { stdout } = await command(`${ROOF} --thickness 0.25 --fix ends=x,z --method bdd --out`, [out]);
  expect(Math.abs(Number(/displacement +up to (\S+)/.exec(stdout)[1]) / Math.hypot(0.3024, 0.159) - 1)).toBeLessThan(
    0.05,
  );
  expect(readFileSync(out, "utf8")).toMatch(/Name="displacement"[^]*Name="moment"[^]*Name="membraneForce"/);
});

it("loads a plate by its weight as by a pressure, and holds it better by --fix than by --support", async () => {
  const path = scratch({ "square.msh": SQUARE })("square.msh");
  const compliance = async (flags) =>
    (await reportOf(`solve --physics plate --thickness 0.5 ${flags}`, [path])).compliance;
  const clamped = await compliance("--fix boundary --pressure 1");
  expect(await compliance("--fix boundary --load 0,0,2")).toBeCloseTo(clamped, 12);
  expect(await compliance("--fix boundary=z,rx,ry --force 1=0,0,1")).toBeCloseTo(clamped, 12);
  expect(await compliance("--support boundary --pressure 1")).toBeGreaterThan(2 * clamped);
});

it.each([
  ["--thickness 0.25", 1, /not held/],
  ["--thickness 0 --fix ends", 2, /thickness must be/],
  ["--fix ends", 2, /needs --thickness/],
  ["--thickness 1 --fix ends=w", 2, /Known: x, y, z, rx/],
  ["--thickness 1 --plane stress", 2, /--plane does not apply/],
])("explains %s", async (flags, status, message) => {
  expect(await command(`${ROOF} ${flags}`)).toMatchObject({ status, stderr: expect.stringMatching(message) });
});

it("runs the example", () => {
  const sag = Number(
    /sinks by (\S+)/.exec(execFileSync(process.execPath, ["examples/roof.mjs"], { encoding: "utf8" }))[1],
  );
  expect(Math.abs(sag / 0.3024 - 1)).toBeLessThan(0.05);
});
