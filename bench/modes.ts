/** Ten modes of the bracket beside SLEPc, and ten loads at once beside one after the other. */
import { readFileSync } from "node:fs";
import { assemble } from "../bindings/fem/index.js";
import { readMesh } from "../bindings/io/index.js";
import { norm } from "../bindings/linear/vectors.js";
import { type Benchmark, builtLibrary, count, inTurns, machine, type Measured, median, ROUNDS } from "./benchmark.js";
import { type Case, part, runNode, runPeers } from "./processes.js";

const [SMALLER, LARGER] = [0.04, 0.02].map((size) => part("examples/bracket.geo", size));
const COUNT = 10;

interface ModesRun {
  seconds: number;
  eigenvalues: number[];
  unknowns: number;
  method: string;
  iterations: number;
  peakBytes: number;
}

function besideSlepc(problem: Case): Measured | undefined {
  if (!problem.prepare()) return undefined;
  const flags = `--physics elasticity --density 1 --fix bolts --count ${COUNT} --threads 2 --json`.split(" ");
  const [ours] = inTurns([() => runNode<ModesRun>(["dist/cli.js", "modes", problem.peers[0], ...flags])]);
  const peers = runPeers<ModesRun>(problem, 2, ["mumps", "lobpcg"], "modes.py");
  if (peers.size === 0) console.error("  SLEPc was skipped: bench/peers/modes.py names its packages.");
  for (const [solver, { eigenvalues }] of peers)
    if (!eigenvalues.every((value, k) => Math.abs(ours.eigenvalues[k] / value - 1) < 1e-6))
      throw new Error(`${problem.name} has the eigenvalues ${ours.eigenvalues}, but by ${solver} ${eigenvalues}.`);
  const best = Math.min(...[...peers.values()].map(({ seconds }) => seconds));
  const times = [ours, peers.get("mumps"), peers.get("lobpcg")].map((run) => run?.seconds.toPrecision(3) ?? "");
  const ratio = peers.size > 0 ? `**${(ours.seconds / best).toFixed(2)}**` : "skipped";
  const cells = [problem.name, count(ours.unknowns), ours.method, ours.iterations, ...times, ratio];
  return { lines: [[...cells, (ours.peakBytes / 1e9).toFixed(2)]], note: `Seconds on ${machine()}.` };
}

async function timed<Result>(work: () => Promise<Result>): Promise<{ result: Result; seconds: number }> {
  const started = performance.now();
  return { result: await work(), seconds: (performance.now() - started) / 1000 };
}

async function manyLoads(method: "multigrid" | "direct"): Promise<Measured | undefined> {
  if (!SMALLER.prepare()) return undefined;
  const mesh = await readMesh(readFileSync(SMALLER.peers[0]));
  const materials = [{ young: 1, poissonRatio: 0.3 }];
  const { system } = await assemble(mesh, { physics: "elasticity", materials, fixed: [{ group: "bolts" }] });
  const loads = Array.from({ length: COUNT }, (_, j) =>
    mesh.points.map((x, i) => (i % 3 === j % 3 ? Math.cos(j * x) : 0)),
  );
  const solver = await (await builtLibrary()).createSolver(system, { method, threads: 2 });
  const rounds: number[][] = [];
  while (rounds.length < ROUNDS) {
    // Calls that overlap run in turn.
    const apart = await timed(() => Promise.all(loads.map((load) => solver.solve(load))));
    const together = await timed(() => solver.solveMany(loads));
    apart.result.forEach(({ x }, j) => {
      if (!(norm(together.result[j].x.map((value, i) => value - x[i])) < 1e-6 * norm(x)))
        throw new Error(`Load ${j} has another solution among the others.`);
    });
    rounds.push([apart.seconds, together.seconds]);
  }
  solver.dispose();
  const [apart, together] = median(rounds, ([first, second]) => second / first);
  const cells = [method, apart.toPrecision(3), together.toPrecision(3), `**${(together / apart).toFixed(2)}**`];
  return { lines: [cells], note: `Seconds on ${machine()}.` };
}

export const benchmarks: Benchmark[] = [
  {
    name: "modes",
    headings: [
      "problem",
      "unknowns",
      "method",
      "iterations",
      "ours",
      "SLEPc, MUMPS",
      "SLEPc, LOBPCG",
      "ours / best",
      "peak GB",
    ],
    rows: [SMALLER, LARGER].map((problem) => ({ name: problem.name, measure: () => besideSlepc(problem) })),
  },
  {
    name: "many-loads",
    headings: ["method", "ten solves", "solveMany", "ratio"],
    rows: (["multigrid", "direct"] as const).map((method) => ({ name: method, measure: () => manyLoads(method) })),
  },
];
