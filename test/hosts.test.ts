// The packed library in Node programs that are bundled, sandboxed or short of address space.
import { execFile, spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import webpack from "webpack";
import { base64 as directKernels } from "../bindings/wasm/generated/direct.js";
import { base64 as allKernels } from "../bindings/wasm/generated/simd.js";
import { installPacked } from "./support/packed.js";

/** Solves for x = 1 on a chain of springs, large enough for two threads by default, with the options in its argument. */
const PROGRAM = `
os.availableParallelism = () => 2;
const [size, rows, columns, values] = [40000, [], [], []];
const add = (row, column, value) => (rows.push(row), columns.push(column), values.push(value));
for (let i = 0; i < size; i++) (add(i, i, 4), i && add(i, i - 1, -1));
const matrix = library.SparseMatrix.fromTriplets({ size, rows, columns, values, triangle: "lower" });
library.solve(matrix, matrix.multiply(new Float64Array(size).fill(1)), { method: "cg", ...JSON.parse(process.argv[2]) }).then(
  ({ x, threads, warnings }) => ({ right: x.every((value) => Math.abs(value - 1) < 1e-5), threads, warnings }),
  (error) => ({ ours: error instanceof library.SolverError, code: error.code, message: error.message }),
).then((outcome) => console.log(JSON.stringify(outcome)));`;

let project, deployed;
beforeAll(() => {
  project = installPacked();
  deployed = mkdtempSync(join(tmpdir(), "substruct-"));
  writeFileSync(
    join(project, "host.mjs"),
    `import os from "node:os"; import * as library from "substruct"; ${PROGRAM}`,
  );
  writeFileSync(join(project, "host.cjs"), `const os = require("node:os"), library = require("substruct"); ${PROGRAM}`);
}, 60_000);
afterAll(() => [project, deployed].forEach((folder) => rmSync(folder, { recursive: true })));

async function outcomeOf(path, { options = {}, flags = [], before = [] } = {}) {
  const [command, ...rest] = [...before, process.execPath, ...flags, path, JSON.stringify(options)];
  return JSON.parse((await promisify(execFile)(command, rest)).stdout);
}

const withEsbuild = (format) => async (entry, folder) => {
  const outfile = join(folder, format === "esm" ? "main.mjs" : "main.cjs");
  const { warnings } = await build({
    entryPoints: [entry],
    bundle: true,
    minify: true,
    platform: "node",
    format,
    outfile,
  });
  expect(warnings).toEqual([]);
  return outfile;
};

async function withWebpack(entry, path) {
  const { compilation } = await promisify(webpack)({
    mode: "production",
    optimization: { minimize: false },
    target: "node",
    context: project,
    entry,
    output: { path },
  });
  expect([...compilation.errors, ...compilation.warnings]).toEqual([]);
  return join(path, "main.js");
}

describe("a bundled host", () => {
  it.each([
    ["host.mjs", "esbuild's ES module", withEsbuild("esm")],
    ["host.mjs", "esbuild's CommonJS", withEsbuild("cjs")],
    ["host.cjs", "esbuild's CommonJS", withEsbuild("cjs")],
    ["host.mjs", "webpack", withWebpack],
  ])("solves on two threads beside a worker.js of its own: %s through %s", async (entry, _, bundle) => {
    const folder = mkdtempSync(join(deployed, "bundle-"));
    const main = await bundle(join(project, entry), folder);
    writeFileSync(join(folder, "worker.js"), `throw new Error("This is the host's own worker.");`);
    expect(await outcomeOf(main, { options: { threads: 2 } })).toEqual({ right: true, threads: 2, warnings: [] });
  });

  it("is told when some of its files were not deployed", async () => {
    const folder = mkdtempSync(join(deployed, "bundle-"));
    const main = await withWebpack(join(project, "host.mjs"), folder);
    for (const file of readdirSync(folder)) if (file !== "main.js") rmSync(join(folder, file));
    expect(await outcomeOf(main)).toEqual({
      ours: true,
      code: "unsupported",
      message: expect.stringContaining("deployed"),
    });
  });
});

describe("a bundle of substruct/sync", () => {
  let path, code;
  beforeAll(async () => {
    const contents = `import { solveSync, SparseMatrix } from "substruct/sync";
      console.log(solveSync(SparseMatrix.from([[4]]), [2]).x[0]);`;
    path = join(deployed, "sync.mjs");
    const stdin = { contents, resolveDir: project };
    const { warnings } = await build({ stdin, bundle: true, minify: true, format: "esm", outfile: path });
    expect(warnings).toEqual([]);
    code = readFileSync(path, "utf8");
  });

  it("solves by itself, and is at most 90 kB gzipped", async () => {
    expect(await outcomeOf(path)).toBe(0.5);
    expect(gzipSync(code).length).toBeLessThanOrEqual(90_000);
  });

  it("has every kernel that its code names", () => {
    const kernelsIn = (base64) =>
      WebAssembly.Module.exports(new WebAssembly.Module(Buffer.from(base64, "base64"))).map(({ name }) => name);
    const named = kernelsIn(allKernels).filter((name) => new RegExp(`\\.${name}\\(`).test(code));
    expect(named).toContain("factorCholesky");
    expect(kernelsIn(directKernels)).toEqual(expect.arrayContaining(named));
  });
});

describe("a restricted host", () => {
  const run = (settings) => outcomeOf(join(project, "host.mjs"), settings);
  const aloneFor = (cause) => ({
    right: true,
    threads: 1,
    warnings: [{ code: "noWorkers", message: expect.stringMatching(cause) }],
  });
  const permission = process.allowedNodeEnvironmentFlags.has("--permission")
    ? "--permission"
    : "--experimental-permission";
  const failInWorker = `import threads from "node:worker_threads";
    threads.Worker = class extends threads.Worker { constructor(_, options) { super("throw new Error('no luck')", options); } };`;

  it.each([
    ["are forbidden", [permission, "--allow-fs-read=*"], /restricted/],
    ["fail as they boot", ["--import", `data:text/javascript,${encodeURIComponent(failInWorker)}`], /no luck/],
  ])("goes on alone where workers %s, unless threads were asked for", async (_, flags, cause) => {
    expect(await run({ flags })).toEqual(aloneFor(cause));
    expect(await run({ flags, options: { threads: 2 } })).toEqual({
      ours: true,
      code: "workerFailed",
      message: expect.stringMatching(cause),
    });
  });

  it("is told that it has no WebAssembly", async () => {
    const flags = ["--import", "data:text/javascript,delete globalThis.WebAssembly"];
    expect(await run({ flags })).toMatchObject({ ours: true, code: "unsupported" });
  });

  describe.skipIf(process.platform !== "linux" || process.arch !== "x64")("under ulimit -v", () => {
    const limitedTo = (gibibytes) => ["sh", "-c", `ulimit -v ${gibibytes * 2 ** 20}; exec "$@"`, "sh"];

    // Recent versions of Node notice the limit, and then reserve less.
    const [shell, ...words] = [...limitedTo(7), process.execPath, "-e", "new WebAssembly.Memory({ initial: 1 })"];
    const reservesRegardless = spawnSync(shell, words).status !== 0;

    it.runIf(reservesRegardless)("is told of the flag that helps, and it does", async () => {
      const flag = "--disable-wasm-trap-handler";
      const before = limitedTo(7);
      expect(await run({ before })).toEqual({
        ours: true,
        code: "outOfMemory",
        message: expect.stringContaining(flag),
      });
      expect(await run({ before, flags: [flag] })).toMatchObject({ right: true });
    });

    it("survives a request for more threads than there is room for", async () => {
      const settings = { before: limitedTo(4), flags: ["--disable-wasm-trap-handler"], options: { threads: 16 } };
      expect(await run(settings)).toEqual({
        ours: true,
        code: "workerFailed",
        message: expect.stringContaining("ulimit -v"),
      });
    });

    it.runIf(reservesRegardless)("goes on alone where there is room for one memory", async () => {
      expect(await run({ before: limitedTo(15) })).toEqual(aloneFor(/address space/));
    });
  });
});
