/** The second Picard system of the lid-driven cube at Re = 100, by BDDC on two threads and by MUMPS's LU on two MPI ranks. */
import { spawnSync } from "node:child_process";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { cavity } from "../bindings/studies/flow-models.js";
import { type Benchmark, type Cells, type Measured, builtLibrary, count, setting } from "./benchmark.js";

const cells = setting("cells", 24);
const FOLDER = "build/cavity";

interface Run {
  seconds: number;
  /** The 2-norm of all velocities, by which the answers are compared. */
  speed: number;
  bytes: number;
  iterations?: number;
  unknowns?: number;
}

/** In a process of its own, so that its memory is free again for MUMPS. */
async function solveAndSave(): Promise<Run> {
  const { solve } = await builtLibrary();
  const model = await cavity(3, cells, 100);
  const stokes = await solve(model.system, model.rhs, { method: "bddc", threads: 2 });
  const system = await model.linearize(stokes.x);
  gc!();
  const { x, setupSeconds, solveSeconds, iterations } = await solve(system, model.rhs, { method: "bddc", threads: 2 });
  const bytes = 1024 * process.resourceUsage().maxRSS;
  const { elements, fields, fixed } = system;
  const arrays = {
    fields,
    values: elements.values,
    unknowns: elements.unknowns,
    held: fixed!.unknowns,
    prescribed: fixed!.values,
  };
  mkdirSync(FOLDER, { recursive: true });
  for (const [name, array] of Object.entries(arrays)) writeFileSync(`${FOLDER}/${name}`, array as Float64Array);
  const speed = Math.sqrt(x.reduce((sum, value, i) => (fields![i] < 3 ? sum + value ** 2 : sum), 0));
  return { seconds: setupSeconds + solveSeconds, speed, bytes, iterations, unknowns: x.length };
}

function measure(): Measured {
  const own = [...process.execArgv, "--expose-gc", "bench/cavity.ts", "--ours", "--cells", `${cells}`];
  const first = spawnSync(process.execPath, own, { encoding: "utf8" });
  if (first.status !== 0) throw new Error(first.stderr);
  const ours: Run = JSON.parse(first.stdout);
  const runs: [string, Run][] = [["substruct BDDC, 2 threads", ours]];
  const launch = [...(process.getuid?.() === 0 ? ["--allow-run-as-root"] : []), "-n", "2", "/usr/bin/python3"];
  const peer = spawnSync("mpirun", [...launch, "bench/peers/lu.py", FOLDER], { encoding: "utf8" });
  rmSync(FOLDER, { recursive: true });
  if (peer.status === 0) runs.push(["MUMPS LU, 2 ranks", JSON.parse(peer.stdout)]);
  else
    console.log(`MUMPS was skipped: see bench/peers/native.py for the packages that it needs.\n${peer.stderr ?? ""}`);

  const lines: Cells[] = [];
  for (const [name, { seconds, speed, bytes, iterations = "" }] of runs) {
    if (!(Math.abs(speed / ours.speed - 1) < 1e-6))
      throw new Error(`${name} has other velocities: ${speed} against ${ours.speed}.`);
    lines.push([name, seconds.toFixed(1), iterations, (bytes / 1e9).toFixed(2), (ours.seconds / seconds).toFixed(2)]);
  }
  return { lines, note: `${count(ours.unknowns!)} unknowns.` };
}

export const benchmarks: Benchmark[] = [
  {
    name: "cavity",
    headings: ["solver", "seconds", "steps", "peak GB", "ours / this"],
    rows: [{ name: "picard", measure }],
  },
];

if (process.argv.includes("--ours")) console.log(JSON.stringify(await solveAndSave()));
