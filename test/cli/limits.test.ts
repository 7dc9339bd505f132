// Hostile sizes, each in a process of its own that reports its peak memory.
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { expect, it } from "vitest";
import { scratch } from "./command.js";

const REPORT_PEAK = "data:text/javascript,process.on('exit',()=>console.log(process.resourceUsage().maxRSS))";
const BANNER = "%%MatrixMarket matrix coordinate real general\n";
const GMSH = "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n";
const blanks = gzipSync(Buffer.alloc(2 ** 24, " "));

it.each([
  ["3 GiB of gzip", /unpack to more than/, Buffer.concat([gzipSync(BANNER), ...new Array(200).fill(blanks)])],
  ["a billion entries", /are promised, but only/, `${BANNER}3 3 1000000000\n1 1 1\n`],
  ["a billion empty rows", /rows/, `${BANNER}1000000000 1000000000 1\n1 1 1\n`],
  ["a billion nodes", /are promised, but only/, `${GMSH}$Nodes\n1 1000000000 1 1000000000\n$EndNodes\n`],
  ["a million nested lists", /nested too deeply/, `{"version": ${"[".repeat(1e6)}${"]".repeat(1e6)}}`],
])("refuses %s within 1 GB and a minute", (_, message, content) => {
  const path = scratch({ input: content });
  const args = ["--import", REPORT_PEAK, "dist/cli.js", "solve", path("input")];
  if (content[0] === "$") args.push("--physics", "poisson");
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { encoding: "utf8", timeout: 60_000 });
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  expect(1024 * parseInt(stdout.replace(/\D\[\d+m/g, ""))).toBeLessThan(1e9);
});

it.skipIf(process.platform === "win32")("keeps the old file when the system has no room for the new one", () => {
  const path = scratch({ "a.vtu": "old" });
  const solve = ["dist/cli.js", "model", "poisson2d", "--cells", "60", "--out", path("a.vtu")];
  const { status, stderr } = spawnSync("sh", ["-c", 'ulimit -f 8; exec "$@"', "sh", process.execPath, ...solve]);
  expect([status, String(stderr)]).toEqual([1, expect.stringMatching(/Cannot write .*limit on the size/)]);
  expect([readdirSync(path()), readFileSync(path("a.vtu"), "utf8")]).toEqual([["a.vtu"], "old"]);
});
