/** The bracket in fresh processes, on two threads and on one, beside native solvers on two MPI ranks. */
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";
import { cpus } from "node:os";
import { parseArgs } from "node:util";

interface Run {
  seconds: number;
  iterations: number;
  compliance: number;
  peakBytes?: number;
}

const { values: flags } = parseArgs({
  options: {
    size: { type: "string", default: "0.02" },
    runs: { type: "string", default: "3" },
    solvers: { type: "string", default: "gamg,gamg-filtered,boomeramg,mumps" },
  },
});
const mesh = `build/bracket-${flags.size}.msh`;
const runs = new Map<string, Run[]>();

function record(name: string, run: Run): void {
  runs.set(name, [...(runs.get(name) ?? []), run]);
  console.error(`${name}: ${run.seconds.toFixed(2)} s`);
}

function runOurs(threads: number): void {
  const problem = `--physics elasticity --fix bolts --load 0,0,-1 --threads ${threads} --json`.split(" ");
  const { status, stdout, stderr } = spawnSync(process.execPath, ["dist/cli.js", "solve", mesh, ...problem], {
    encoding: "utf8",
  });
  if (status !== 0) throw new Error(stderr);
  record(`substruct, ${threads === 1 ? "1 thread" : `${threads} threads`}`, JSON.parse(stdout));
}

function runPeers(): void {
  const launch = [
    ...(process.getuid?.() === 0 ? ["--allow-run-as-root"] : []),
    "-n",
    "2",
    "/usr/bin/python3",
    "bench/peers/native.py",
  ];
  const { status, stdout } = spawnSync("mpirun", [...launch, mesh, "--fix", "bolts", "--solvers", flags.solvers], {
    encoding: "utf8",
  });
  if (status !== 0)
    return console.log("The peers were skipped: see bench/peers/native.py for the packages that they need.");
  for (const run of stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line)))
    record(`${run.solver}, 2 ranks`, run);
}

mkdirSync("build", { recursive: true });
if (!existsSync(mesh))
  spawnSync("gmsh", ["-3", "-order", "2", "-clmax", flags.size, "examples/bracket.geo", "-o", mesh]);
if (!existsSync(mesh)) {
  console.log("The bracket was skipped: it needs gmsh.");
  process.exit();
}
for (let round = 0; round < Number(flags.runs); round++) {
  runOurs(2);
  runOurs(1);
  runPeers();
}

const medians = [...runs].map(([name, list]) => ({
  ...list.sort((a, b) => a.seconds - b.seconds)[list.length >> 1],
  name,
}));
console.log(
  `\nBracket ${flags.size}, median of ${flags.runs}; ${cpus().length} × ${cpus()[0].model}, Node ${process.versions.node}\n`,
);
console.log(
  "| solver | seconds | iterations | peak GB | our time on 2 threads / this |\n| --- | --- | --- | --- | --- |",
);
for (const { name, seconds, iterations, compliance, peakBytes } of medians) {
  if (!(Math.abs(compliance / medians[0].compliance - 1) < 1e-6))
    throw new Error(`${name} has another compliance: ${compliance}.`);
  const memory = peakBytes ? (peakBytes / 1e9).toFixed(2) : "";
  console.log(
    `| ${name} | ${seconds.toFixed(1)} | ${iterations} | ${memory} | ${(medians[0].seconds / seconds).toFixed(2)} |`,
  );
}
