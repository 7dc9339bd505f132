/** The bracket from a page's main thread in Chromium, beside Node. Every run is a fresh process. */
import { execFileSync } from "node:child_process";
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { launchChromium, serveFolder } from "../scripts/chromium.js";
import { bracketMesh } from "./bracket-mesh.js";

interface Run {
  seconds: number;
  iterations: number;
  compliance: number;
  /** The longest wait between two ticks of a timer on the calling thread, in milliseconds. */
  stall: number;
}

const { values: flags } = parseArgs({
  options: {
    size: { type: "string", default: "0.04" },
    runs: { type: "string", default: "5" },
    methods: { type: "string", default: "auto,bddc" },
  },
});
const mesh = bracketMesh(flags.size);

/** An expression that both hosts evaluate, given one for the mesh's bytes. The time is the whole call of `solve`. */
function program(method: string, bytes: string, base: string): string {
  return `(async () => {
    const [{ solve }, { assemble }, { readGmsh }] = await Promise.all(["index", "fem", "io"].map((name) => import("${base}/dist/" + name + ".js")));
    const { system, rhs } = await assemble(await readGmsh(${bytes}), {
      physics: "elasticity", materials: [{ young: 1, poissonRatio: 0.3 }], load: [0, 0, -1], fixed: [{ group: "bolts" }],
    });
    const started = performance.now();
    let [last, stall] = [started, 0];
    const tick = () => { stall = Math.max(stall, performance.now() - last); last = performance.now(); };
    const timer = setInterval(tick, 10);
    const { x, iterations } = await solve(system, rhs, { method: "${method}", threads: 2 });
    tick();
    clearInterval(timer);
    return { seconds: (last - started) / 1000, stall, iterations, compliance: x.reduce((sum, value, i) => sum + value * rhs[i], 0) };
  })()`;
}

function inNode(method: string): Run {
  const input = `console.log(JSON.stringify(await ${program(method, `process.getBuiltinModule("fs").readFileSync("${mesh}")`, ".")}))`;
  return JSON.parse(execFileSync(process.execPath, ["--input-type=module"], { input, encoding: "utf8" }));
}

const site = await serveFolder(".");
let version = "";

async function inChromium(method: string): Promise<Run> {
  const browser = await launchChromium();
  try {
    version = browser.version();
    const page = await browser.newPage();
    const imports = { "@assemblyscript/loader": "/node_modules/@assemblyscript/loader/index.js" };
    const body = `<script type="importmap">${JSON.stringify({ imports })}</script>`;
    await page.route(`${site.url}/`, (route) => route.fulfill({ contentType: "text/html", body }));
    await page.goto(site.url);
    // The browser's own start keeps the cores busy for a while.
    await page.waitForTimeout(2000);
    return await page.evaluate(
      program(method, `new Uint8Array(await (await fetch("/${mesh}")).arrayBuffer())`, site.url),
    );
  } finally {
    await browser.close();
  }
}

const rows: string[] = [];
for (const method of flags.methods.split(",")) {
  const [nodeRuns, pageRuns]: Run[][] = [[], []];
  for (let round = 0; round < Number(flags.runs); round++) {
    nodeRuns.push(inNode(method));
    pageRuns.push(await inChromium(method));
  }
  const [node, page] = [nodeRuns, pageRuns].map((runs) => runs.sort((a, b) => a.seconds - b.seconds)[runs.length >> 1]);
  if (!(Math.abs(page.compliance / node.compliance - 1) < 1e-6))
    throw new Error(`Chromium has another compliance: ${page.compliance}.`);
  const times = [node.seconds, page.seconds, page.seconds / node.seconds].map((figure) => figure.toFixed(2));
  const stall = Math.max(...pageRuns.map((run) => run.stall));
  rows.push(`| ${[method, page.iterations, ...times, stall.toFixed(0)].join(" | ")} |`);
}
site.close();
console.log(
  `Bracket ${flags.size} on 2 threads, median of ${flags.runs}; ${cpus().length} × ${cpus()[0].model}, Node ${process.versions.node}, Chromium ${version}\n`,
);
console.log("| method | iterations | Node, s | Chromium, s | ratio | longest stall of the page, ms |");
console.log(`| --- | --- | --- | --- | --- | --- |\n${rows.join("\n")}`);
