// The packed library on a page's main thread, as each kind of project would load it.
import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { solve as solveInNode } from "substruct";
import { assemble, boxMesh } from "substruct/fem";
import { build, createServer } from "vite";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import webpack from "webpack";
import { launchChromium, launchFirefox, serveFolder } from "../../scripts/browsers.js";
import { installPacked } from "../support/packed.js";
import { hasChromium, hasFirefox } from "./support.js";

const PROBLEM = { physics: "poisson", load: 1, fixed: [{ group: "boundary" }] };
const OPTIONS = { method: "bddc", subdomains: 4, threads: 2 };

/** It gives the tests the library, a model, and a count of the workers that are alive. */
const APP = `
import * as library from "substruct";
import { assemble, boxMesh } from "substruct/fem";
import { solveSync } from "substruct/sync";
window.alive = new Set();
window.Worker = class extends Worker {
  constructor(...given) { super(...given); alive.add(this); }
  terminate() { super.terminate(); alive.delete(this); }
};
window.failureOf = (promise) => promise.then(() => ({}), (error) => ({ ...error, message: error.message, ours: error instanceof library.SolverError }));
window.modelOf = (dimension, cells) => assemble(boxMesh(dimension, cells), ${JSON.stringify(PROBLEM)});
Object.assign(window, library, { solveSync, options: ${JSON.stringify(OPTIONS)} });`;

const BROWSERS = [
  ...(hasChromium ? [["Chromium", launchChromium]] : []),
  ...(hasFirefox ? [["Firefox", launchFirefox]] : []),
];

describe.skipIf(BROWSERS.length === 0)("on a page", () => {
  let folder, site, browser, expected;

  beforeAll(async () => {
    folder = installPacked();
    const write = (name, text) => writeFileSync(join(folder, name), text);
    const script = (source) => `<script type="module" src="${source}"></script>`;
    const policy = (sources) =>
      `<meta http-equiv="Content-Security-Policy" content="script-src 'self' 'nonce-map' ${sources}">`;
    cpSync("examples/page.html", join(folder, "page.html"));
    const map = /<script type="importmap">.*?<\/script>/s
      .exec(readFileSync("examples/page.html", "utf8"))[0]
      .replace(">", ' nonce="map">');
    write("app.js", APP);
    write("index.html", script("./app.js"));
    write("webpack.html", script("./webpack/main.js"));
    write("plain.html", map + script("./app.js"));
    write("strict.html", policy("'wasm-unsafe-eval'") + map + script("./app.js"));
    write("no-wasm.html", policy("") + map + script("./app.js"));
    site = await serveFolder(folder);
    const { system, rhs } = await assemble(boxMesh(2, 30), PROBLEM);
    expected = (await solveInNode(system, rhs, { method: "direct" })).x;
  }, 60_000);
  afterAll(() => {
    site?.close();
    rmSync(folder, { recursive: true });
  });

  async function visit(address, host = browser) {
    const page = await host.newPage();
    onTestFinished(() => page.close());
    await page.goto(new URL(address, site.url).href);
    return page;
  }

  function expectAnswer(x) {
    expect(Math.max(...x.map((value, i) => Math.abs(value - expected[i])))).toBeLessThan(1e-8);
  }

  async function expectSolved(page) {
    const seen = await page.evaluate(async () => {
      const { system, rhs } = await modelOf(2, 30);
      let during;
      const { x, threads } = await solve(system, rhs, { ...options, onProgress: () => (during = alive.size) });
      return { x: [...x], threads, during, after: alive.size, isolated: crossOriginIsolated };
    });
    expect(seen).toMatchObject({ threads: 2, during: 2, after: 0, isolated: false });
    expectAnswer(seen.x);
  }

  describe.each(BROWSERS)("in %s", (name, launch) => {
    beforeAll(async () => void (browser = await launch()), 120_000);
    afterAll(() => browser?.close(), 60_000);

    it("runs the manual's page, whose answer is that of the Fourier series", async () => {
      const page = await visit("page.html");
      await expect
        .poll(() => page.evaluate(() => document.querySelector("output").textContent), { timeout: 60_000 })
        .toContain("0.0737");
    });

    it("finds its workers from a plain module script", async () => expectSolved(await visit("plain.html")));

    it("finds modes, and solves for several loads, in its workers", async () => {
      const seen = await (
        await visit("plain.html")
      ).evaluate(async () => {
        const { system, rhs, mass } = await modelOf(2, 30);
        const shared = { subdomains: 2, threads: 2 };
        const modes = await eigenpairs(system, {
          ...shared,
          mass: await mass(),
          count: 1,
          preconditioner: "multigrid",
        });
        const solver = await createSolver(system, { ...shared, method: "multigrid" });
        const results = await solver.solveMany([rhs.map((value) => 2 * value), rhs]).finally(() => solver.dispose());
        return { threads: modes.threads, value: modes.values[0], x: [...results[1].x], after: alive.size };
      });
      expect(seen).toMatchObject({ threads: 2, value: expect.closeTo(2 * Math.PI ** 2, 1), after: 0 });
      expectAnswer(seen.x);
    });

    it("finds its workers under Vite's development server", async () => {
      const server = await createServer({ root: folder, logLevel: "error", server: { host: "127.0.0.1", port: 0 } });
      onTestFinished(() => server.close());
      await expectSolved(await visit((await server.listen()).resolvedUrls.local[0]));
    });

    it("finds its workers in Vite's build", async () => {
      await build({ root: folder, base: "./", logLevel: "error", build: { outDir: "vite" } });
      await expectSolved(await visit("vite/index.html"));
    });

    it("finds its workers in webpack's build", async () => {
      const output = { path: join(folder, "webpack"), publicPath: "/webpack/" };
      const stats = await promisify(webpack)({
        mode: "production",
        optimization: { minimize: false },
        performance: false,
        context: folder,
        entry: "./app.js",
        output,
      });
      expect([...stats.compilation.errors, ...stats.compilation.warnings]).toEqual([]);
      await expectSolved(await visit("webpack.html"));
    });

    it("goes on alone under a strict policy, unless threads were asked for", async () => {
      const seen = await (
        await visit("strict.html")
      ).evaluate(async () => {
        const { system, rhs } = await modelOf(2, 30);
        const { x, threads, warnings } = await solve(system, rhs, { subdomains: 4 });
        return { x: [...x], threads, warnings, left: alive.size };
      });
      expect(seen).toMatchObject({ threads: 1, left: 0, warnings: [{ code: "noWorkers" }] });
      expectAnswer(seen.x);
    });

    it("names the way out of a strict policy, and takes it", async () => {
      const attempt = async () =>
        failureOf(
          solve(SparseMatrix.fromTriplets({ size: 500, rows: [0], columns: [0], values: [1] }), [], { threads: 2 }),
        );
      const page = await visit("strict.html");
      expect(await page.evaluate(attempt)).toMatchObject({
        code: "workerFailed",
        message: expect.stringContaining('"worker"'),
      });
      await page.evaluate(() => void (options.worker = () => new Worker("node_modules/substruct/dist/web-worker.js")));
      await expectSolved(page);
      const inline = async () => {
        const { system, rhs } = await modelOf(2, 30);
        return (await solve(system, rhs, { ...options, worker: false })).threads;
      };
      expect(await page.evaluate(inline)).toBe(1);
      expect(await (await visit("no-wasm.html")).evaluate(attempt)).toMatchObject({
        code: "unsupported",
        message: expect.stringContaining("wasm-unsafe-eval"),
      });
    });

    it("keeps a quick solve on the page, and one worker for slower ones", async () => {
      const seen = await (
        await visit("plain.html")
      ).evaluate(async () => {
        const quick = await modelOf(2, 30);
        await solve(quick.system, quick.rhs);
        const started = alive.size;
        const { system, rhs } = await modelOf(2, 70);
        const first = await solve(system, rhs);
        const [worker] = alive;
        const { x } = await solve(quick.system, quick.rhs, { subdomains: 4 });
        const kept = alive.size === 1 && alive.has(worker);
        const both = await Promise.all([solve(system, rhs), solve(system, rhs)]);
        const same = both.every((result) => result.x.every((value, i) => value === first.x[i]));
        return { x: [...x], started, kept, same, left: alive.size };
      });
      expect(seen).toMatchObject({ started: 0, kept: true, same: true, left: 1 });
      expectAnswer(seen.x);
    });

    it("solves without waiting through substruct/sync", async () => {
      const x = await (
        await visit("plain.html")
      ).evaluate(async () => {
        const { system, rhs } = await modelOf(2, 30);
        return [...solveSync(system, rhs).x];
      });
      expectAnswer(x);
    });

    it("gives the same bits on one and three threads", async () => {
      const [one, three] = await (
        await visit("plain.html")
      ).evaluate(async () => {
        const { system, rhs } = await modelOf(2, 30);
        const answer = async (threads) => [...(await solve(system, rhs, { method: "cg", subdomains: 7, threads })).x];
        return [await answer(1), await answer(3)];
      });
      expect(three).toEqual(one);
    });

    it("cancels a set-up and a single solve, and goes on after the latter", async () => {
      const seen = await (
        await visit("plain.html")
      ).evaluate(async () => {
        const { system, rhs } = await modelOf(2, 100);
        let controller = new AbortController();
        const onProgress = () => controller.abort();
        const setup = await failureOf(solve(system, rhs, { ...options, signal: controller.signal, onProgress }));
        const left = alive.size;
        const solver = await createSolver(system, { method: "cg", threads: 2, onProgress });
        controller = new AbortController();
        const single = await failureOf(solver.solve(rhs, { signal: controller.signal }));
        const { converged } = await solver.solve(rhs);
        const running = failureOf(solver.solve(rhs));
        solver.dispose();
        return [setup.code, left, single.code, converged, (await running).code, alive.size];
      });
      expect(seen).toEqual(["aborted", 0, "aborted", true, "disposed", 0]);
    });

    it("carries matrices, plain arrays, updates and errors across", async () => {
      const seen = await (
        await visit("plain.html")
      ).evaluate(async () => {
        // More entries than go in one slice.
        const size = 150_000;
        const indices = Array.from({ length: size }, (_, i) => i);
        const diagonal = (factor) =>
          SparseMatrix.fromTriplets({
            size,
            rows: indices,
            columns: indices,
            values: indices.map((i) => factor * (i + 1)),
          });
        const rhs = indices.map((i) => i + 1);
        const solver = await createSolver(
          { size, subdomains: [{ matrix: diagonal(1), toGlobal: indices }] },
          { method: "cg", threads: 1 },
        );
        const first = await solver.solve(rhs);
        await solver.update({ size, subdomains: [{ matrix: diagonal(2), toGlobal: indices }] });
        const second = await solver.precondition(rhs);
        solver.dispose();
        const model = await modelOf(2, 30);
        const short = await failureOf(solve(model.system, model.rhs, { ...options, maxIterations: 1 }));
        const misspelt = await failureOf(solve({ ...model.system, fixd: () => 1 }, model.rhs));
        const onProgress = () => {
          throw new Error("mine");
        };
        const own = await failureOf(solve(model.system, model.rhs, { ...options, onProgress }));
        return {
          ends: [first.x.at(-1), second.at(-1)],
          short: [short.ours, short.code, short.result.iterations],
          misspelt: misspelt.message,
          own: own.message,
        };
      });
      expect(seen).toEqual({
        ends: [expect.closeTo(1, 6), expect.closeTo(0.5, 6)],
        short: [true, "notConverged", 1],
        misspelt: expect.stringContaining('Did you mean "fixed"'),
        own: "mine",
      });
    });

    it("stays on the page with the caller's own subdomain solver", async () => {
      const seen = await (
        await visit("plain.html")
      ).evaluate(async () => {
        const { system, rhs } = await modelOf(2, 30);
        const workers = [];
        const subdomainSolver = async (matrix) => {
          const factor = await factorize(matrix);
          workers.push(alive.size);
          return (load) => factor.solve(load);
        };
        const { x } = await solve(system, rhs, { method: { name: "boundaryMean", subdomainSolver }, subdomains: 4 });
        return { x: [...x], workers };
      });
      expect(seen.workers).toEqual([0, 0, 0, 0]);
      expectAnswer(seen.x);
    });

    // Only Chromium has a flag that limits WebAssembly's memory.
    it.runIf(name === "Chromium")("says so when the browser refuses memory, and is usable afterwards", async () => {
      const small = await launchChromium("--js-flags=--wasm-max-mem-pages=256");
      onTestFinished(() => small.close());
      const page = await visit("plain.html", small);
      const failure = await page.evaluate(async () => {
        const { system, rhs } = await modelOf(3, 26);
        return failureOf(solve(system, rhs, { method: "direct" }));
      });
      expect(failure).toMatchObject({ code: "outOfMemory", message: expect.stringMatching(/\d+ bytes/) });
      await expectSolved(page);
    });
  });
});
