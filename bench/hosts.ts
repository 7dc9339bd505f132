/** Assembled systems of the kinds that simulation tools hand over, each beside the fastest native solver found for it. */
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type Benchmark, type Cells, count, inTurns, machine, type Measured, ROUNDS, setting } from "./benchmark.js";
import { checkAnswer, type Run, runNode } from "./processes.js";

const SYSTEMS =
  `cantilever bare bare_shuffled rubber plate simp tied_lagrange tied_penalty spider frame harmonic helmholtz
  stokes2d stokes3d upwind supg anisotropic neumann poisson poisson_shuffled reservoir cotangent bilaplacian`.split(
    /\s+/,
  );
/** Each system is written once, to a folder of its name in this one. */
const FOLDER = process.env.SUBSTRUCT_SYSTEMS ?? "build/systems";

/** What a script of bench/peers prints, or nothing if it fails. */
export function runPython(script: string, ...args: string[]): string | undefined {
  const { status, stdout, stderr } = spawnSync("/usr/bin/python3", [`bench/peers/${script}`, ...args], {
    encoding: "utf8",
  });
  if (status === 0) return stdout;
  if (stderr && !stderr.includes("ModuleNotFoundError"))
    throw new Error(`${script} ${args.join(" ")} failed: ${stderr}`);
  console.error(`  Skipped: bench/peers/native.py names the packages that ${script} needs.`);
}

function measure(name: string): Measured | undefined {
  const folder = join(FOLDER, name);
  const [matrix, rhs, coordinates, facts] = ["A.mtx", "b.mtx", "coordinates.mtx", "system.json"].map((file) =>
    join(folder, file),
  );
  if (!existsSync(facts)) {
    const written = runPython("systems.py", name, "--out", folder);
    if (!written) return undefined;
    writeFileSync(facts, written);
  }
  if (!runPython("hosts.py", "--help")) return undefined;
  const { unknownsPerNode }: { unknownsPerNode: number } = JSON.parse(readFileSync(facts, "utf8"));
  const hints = existsSync(coordinates)
    ? ["--coordinates", coordinates, "--unknowns-per-node", `${unknownsPerNode}`]
    : [];
  const runs: (Run & { solver?: string })[] = [];
  const [ours, peer] = inTurns<(typeof runs)[number]>(
    [
      () => runNode<Run>(["dist/cli.js", "solve", matrix, "--rhs", rhs, ...hints, "--threads", "1", "--json"]),
      () => JSON.parse(runPython("hosts.py", name, "--folder", folder)!),
    ].map((run) => () => runs[runs.push(run()) - 1]),
    setting("pairs", ROUNDS),
  );
  for (const run of runs) checkAnswer(`${name} by ${run.method ?? run.solver}`, run, peer.compliance);
  const [own, theirs] = [ours, peer].map(({ seconds }) => seconds.toPrecision(3));
  const ratio = (ours.seconds / peer.seconds).toFixed(2);
  const pairs = runs.length === 2 ? "a single pair of runs" : `the median of ${runs.length / 2} pairs of runs`;
  return {
    lines: [[name, count(ours.unknowns), ours.method!, ours.iterations, own, peer.solver!, theirs, `**${ratio}**`]],
    note: `Seconds on ${machine()}, from ${pairs} for each row.`,
  };
}

function summary(lines: Cells[]): string {
  const ratios = lines.map((line) => Number(String(line.at(-1)).replaceAll("*", "")));
  const mean = Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
  const worst = Math.max(...ratios);
  return `The geometric mean of ${ratios.length} ratios is **${mean.toFixed(2)}**, and the worst is ${worst.toFixed(2)}, for \`${lines[ratios.indexOf(worst)][0]}\`.`;
}

export const benchmarks: Benchmark[] = [
  {
    name: "hosts",
    headings: ["system", "unknowns", "method", "iterations", "ours", "peer", "its time", "ours / peer"],
    rows: SYSTEMS.map((name) => ({ name, measure: () => measure(name) })),
    summary,
  },
];
