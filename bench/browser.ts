/** The bracket in Chromium, from a page's main thread and from a worker, beside Node. Every run is a fresh process. */
import { execFileSync } from "node:child_process";
import { build } from "esbuild";
import { launchChromium, serveFolder } from "../scripts/browsers.js";
import { type Benchmark, type Cells, type Measured, median, setting } from "./benchmark.js";
import { checkAnswer, part } from "./processes.js";

interface Run {
  seconds: number;
  iterations: number;
  compliance: number;
  /** The longest wait between two ticks of a timer on the page, in milliseconds. */
  stall: number;
}

const [size, ROUNDS] = [setting("size", 0.04), 5];
const bracket = part("examples/bracket.geo", size);
const mesh = bracket.ours[1];

// One file, since an import map does not reach workers.
const LIBRARY = "build/browser/library.js";

async function bundleLibrary(): Promise<void> {
  const contents = ["index", "fem", "io"].map((name) => `export * from "./dist/${name}.js";`).join("");
  await build({ stdin: { contents, resolveDir: "." }, bundle: true, format: "esm", outfile: LIBRARY });
}

/** An expression for any host. The time is that of the whole call of `solve`, before which `ready` runs. */
function program(method: string, library: string, bytes: string, ready = ""): string {
  return `(async () => {
    const { solve, assemble, readGmsh } = await import("${library}");
    const { system, rhs } = await assemble(await readGmsh(${bytes}), {
      physics: "elasticity", materials: [{ young: 1, poissonRatio: 0.3 }], load: [0, 0, -1], fixed: [{ group: "bolts" }],
    });
    ${ready};
    const started = performance.now();
    const { x, iterations } = await solve(system, rhs, { method: "${method}", threads: 2 });
    const seconds = (performance.now() - started) / 1000;
    return { seconds, iterations, compliance: x.reduce((sum, value, i) => sum + value * rhs[i], 0) };
  })()`;
}

function inNode(method: string): Run {
  const input = `import { readFileSync } from "node:fs";
    console.log(JSON.stringify(await ${program(method, `./${LIBRARY}`, `readFileSync("${mesh}")`)}));`;
  return JSON.parse(execFileSync(process.execPath, ["--input-type=module"], { input, encoding: "utf8" }));
}

let version = "";

async function inChromium(method: string, caller: string, site: { url: string }): Promise<Run> {
  const bytes = `new Uint8Array(await (await fetch("${site.url}/${mesh}")).arrayBuffer())`;
  const work = program(method, `${site.url}/${LIBRARY}`, bytes, caller === "page" ? "last = performance.now()" : "");
  const inWorker = `new Promise((resolve, reject) => {
    const script = new Blob([${JSON.stringify(`${work}.then((run) => postMessage(run), reportError)`)}], { type: "text/javascript" });
    Object.assign(new Worker(URL.createObjectURL(script)), { onmessage: ({ data }) => resolve(data), onerror: reject });
  })`;
  const browser = await launchChromium();
  try {
    version = browser.version();
    const page = await browser.newPage();
    await page.route(`${site.url}/`, (route) => route.fulfill({ contentType: "text/html", body: "" }));
    await page.goto(site.url);
    // The browser's own start keeps the cores busy for a while.
    await page.waitForTimeout(2000);
    return await page.evaluate(`(async () => {
      let [last, stall] = [${caller === "page" ? "undefined" : "performance.now()"}, 0];
      const tick = () => last && ((stall = Math.max(stall, performance.now() - last)), (last = performance.now()));
      setInterval(tick, 10);
      const run = await ${caller === "page" ? work : inWorker};
      tick();
      return { ...run, stall };
    })()`);
  } finally {
    await browser.close();
  }
}

const middle = (runs: Run[]): Run => median(runs, ({ seconds }) => seconds);

async function compareHosts(method: string): Promise<Measured | undefined> {
  if (!bracket.prepare()) return undefined;
  await bundleLibrary();
  const site = await serveFolder(".");
  const lines: Cells[] = [];
  const runs: Record<string, Run[]> = { node: [], page: [], worker: [] };
  for (let round = 0; round < ROUNDS; round++) {
    runs.node.push(inNode(method));
    for (const caller of ["page", "worker"]) runs[caller].push(await inChromium(method, caller, site));
  }
  const node = middle(runs.node);
  for (const caller of ["page", "worker"]) {
    const { seconds, iterations, compliance } = middle(runs[caller]);
    checkAnswer("Chromium", { compliance }, node.compliance);
    const times = [node.seconds, seconds, seconds / node.seconds].map((figure) => figure.toFixed(2));
    const stall = Math.max(...runs[caller].map((run) => run.stall));
    lines.push([method, caller, iterations, ...times, stall.toFixed(0)]);
  }
  site.close();
  return { lines, note: `Bracket ${size} on two threads, median of ${ROUNDS}; Chromium ${version}.` };
}

export const benchmarks: Benchmark[] = [
  {
    name: "browser",
    headings: ["method", "called from", "steps", "Node, s", "Chromium, s", "ratio", "longest stall of the page, ms"],
    rows: ["auto", "bddc"].map((name) => ({ name, measure: () => compareHosts(name) })),
  },
];
