// The package as a user gets it: packed, unpacked in an empty folder, and run there.
import { execFileSync, execSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";

const folder = mkdtempSync(join(tmpdir(), "substruct-"));
const installed = join(folder, "node_modules/substruct");

beforeAll(() => {
  const [{ files }] = JSON.parse(execSync("npm pack --dry-run --json --ignore-scripts", { encoding: "utf8" }));
  mkdirSync(installed, { recursive: true });
  for (const { path } of files) cpSync(path, join(installed, path));
  const loader = "node_modules/@assemblyscript/loader";
  cpSync(loader, join(folder, loader), { recursive: true });
});
afterAll(() => rmSync(folder, { recursive: true }));

function run(name, source) {
  writeFileSync(join(folder, name), source);
  return execFileSync(process.execPath, [name], {
    cwd: folder,
    encoding: "utf8",
    env: { ...process.env, FORCE_COLOR: "0" },
  });
}

const exampleOf = (page) => /```js\n(.*?)```/s.exec(readFileSync(page, "utf8"))[1];
const asCommonJs = (source) =>
  `(async () => {${source.replace(/import (.*) from (.*);/g, "const $1 = require($2);")}})()`;

it.each([
  ["README.md", [1, 2, 3, 0]],
  ["docs/library.md", [100]],
])("runs the example of %s through import and require", (page, expected) => {
  for (const output of [run("example.mjs", exampleOf(page)), run("example.cjs", asCommonJs(exampleOf(page)))]) {
    const numbers = output.replace(/Float64Array\(\d+\)/, "").match(/[\d.]+(e-\d+)?/g);
    expect(numbers.map(Number)).toEqual(expected.map((value) => expect.closeTo(value, 6)));
  }
});

it("solves a mesh through its bin entry, on two threads", () => {
  const { bin } = JSON.parse(readFileSync(join(installed, "package.json"), "utf8"));
  const flags = "--physics elasticity --fix bolts --load 0,0,-1 --method bddc --threads 2 --json".split(" ");
  const output = execFileSync(process.execPath, [
    join(installed, bin.substruct),
    "solve",
    "examples/bracket.msh",
    ...flags,
  ]);
  expect(JSON.parse(output).compliance / 6.93411525749).toBeCloseTo(1, 6);
});
