// The package as a user gets it: packed, unpacked in an empty folder, and run there.
import { execFileSync, execSync, spawnSync } from "node:child_process";
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { blocksOf } from "./support/examples.js";
import { available } from "./support/optional.js";

const folder = mkdtempSync(join(tmpdir(), "substruct-"));
const installed = join(folder, "node_modules/substruct");

beforeAll(() => {
  const [{ files }] = JSON.parse(execSync("npm pack --dry-run --json --ignore-scripts", { encoding: "utf8" }));
  mkdirSync(installed, { recursive: true });
  for (const { path } of files) cpSync(path, join(installed, path));
  const loader = "node_modules/@assemblyscript/loader";
  cpSync(loader, join(folder, loader), { recursive: true });
  symlinkSync(resolve("node_modules/mathjs"), join(folder, "node_modules/mathjs"), "junction");
}, 60_000);
afterAll(() => rmSync(folder, { recursive: true }));

function run(name, source) {
  writeFileSync(join(folder, name), source);
  return execFileSync(process.execPath, [name], {
    cwd: folder,
    encoding: "utf8",
    env: { ...process.env, FORCE_COLOR: "0" },
  });
}

const asCommonJs = (source) =>
  `(async () => {${source.replace(/import (.*) from (.*);/g, "const $1 = require($2);")}})()`;

// Each example ends with a comment that gives the numbers it prints.
it.each(["README.md", "docs/embedding.md"])("runs the examples of %s through import and require", (page) => {
  const numbersIn = (text) => text.match(/-?[\d.]+(e-\d+)?/g).map(Number);
  for (const source of blocksOf(page, "js")) {
    const expected = numbersIn(/\/\/ (.*)\n$/.exec(source)[1]).map((value) => expect.closeTo(value, 4));
    expect(numbersIn(run("example.mjs", source))).toEqual(expected);
    expect(numbersIn(run("example.cjs", asCommonJs(source)))).toEqual(expected);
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

it("has source maps that lead a stack trace to the TypeScript, which they hold", () => {
  const program = `import { SparseMatrix } from "substruct/sync";
    try { SparseMatrix.builder(-1); } catch (error) { console.log(error.stack); }`;
  const withMaps = (source) => `process.setSourceMapsEnabled(true); ${source}`;
  writeFileSync(join(folder, "failing.mjs"), program);
  writeFileSync(join(folder, "failing.cjs"), asCommonJs(program));
  for (const file of ["failing.mjs", "failing.cjs"])
    expect(run("mapped.mjs", withMaps(`await import("./${file}");`))).toMatch(/bindings.checks\.ts:\d+/);
  expect(readFileSync(join(installed, "dist/sync.cjs.map"), "utf8")).not.toContain(resolve("dist"));
  const { sources, sourcesContent } = JSON.parse(readFileSync(join(installed, "dist/sync.js.map"), "utf8"));
  expect(sourcesContent[sources.indexOf("../bindings/runtime/solve-sync.ts")]).toContain("): SolveResult");
});

it("has every file that its README and its manual link to", () => {
  const pages = ["README.md", ...readdirSync(join(installed, "docs")).map((name) => `docs/${name}`)];
  const missing = pages
    .filter((page) => page.endsWith(".md"))
    .flatMap((page) =>
      [...readFileSync(join(installed, page), "utf8").matchAll(/\]\(([^):#]+)[)#]/g)]
        .filter(([, file]) => !existsSync(join(installed, dirname(page), file)))
        .map(([, file]) => `${page}: ${file}`),
    );
  expect(missing).toEqual([]);
});

const hasGmsh = available(spawnSync("gmsh", ["--version"]).status === 0, "the tutorial", "Gmsh on the PATH");

it.runIf(hasGmsh)(
  "runs the tutorial, and prints what it shows",
  () => {
    // The largest number of a line is its point. Another Gmsh makes another mesh, and so moves it a little.
    const largest = (line) => Math.max(...line.match(/[\d.]+(e-\d+)?/g).map(Number));
    const shape = (line) => line.replace(/-?\d[\d.,]*(e-\d+)?/g, "0").replace(/ +/g, " ");
    const npx = `npx() { shift; "${process.execPath}" node_modules/substruct/dist/cli.js "$@"; }`;
    let printed = [];
    for (const [, language, text] of readFileSync("docs/tutorial.md", "utf8").matchAll(/```(\w+)\n(.*?)\n```/gs)) {
      if (language === "json") writeFileSync(join(folder, "bracket.json"), text);
      if (language === "sh")
        printed = execSync(`set -e; ${npx}\n${text}`, { cwd: folder, encoding: "utf8" }).split("\n");
      for (const line of language === "text" ? text.split("\n") : []) {
        const at = printed.findIndex((own) => shape(own) === shape(line));
        expect(at, line).toBeGreaterThan(-1);
        if (/\d/.test(line)) expect(largest(printed[at]) / largest(line), line).toBeCloseTo(1, 1);
        printed = printed.slice(at + 1);
      }
    }
    expect(readFileSync(join(folder, "bracket.html"), "utf8")).toContain('alt="Von Mises stress"');
    expect(readFileSync(join(folder, "modes.html"), "utf8")).toContain("Mode 4");
  },
  300_000,
);
