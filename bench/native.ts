/** Whole solves beside PETSc GAMG, hypre BoomerAMG, MUMPS and CHOLMOD. */
import { type Benchmark, count, inTurns, machine, type Measured, median, ROUNDS, type Row } from "./benchmark.js";
import { type Case, checkAnswer, model, part, type Run, runNode, runOurs, runOursOn, runPeers } from "./processes.js";

/** A peer that takes this much longer than the best one is run only once. */
const OUT_OF_THE_RACE = 1.4;
const MULTIGRIDS = ["gamg", "gamg-filtered", "boomeramg"];
const [ONE, TWO] = ["1", "2"].map((threads) => ["--threads", threads]);

const BRACKET = part("examples/bracket.geo", 0.02);
const MODELS = [model("elasticity3d", 64), model("poisson3d", 96), model("poisson2d", 1024), model("channels3d", 64)];
const ITERATIVE = [BRACKET, ...MODELS, part("bench/parts/duct.geo", 0.022), part("bench/parts/housing.geo", 0.04)];
const DIRECT = [
  model("poisson2d", 1024),
  part("examples/bracket.geo", 0.04),
  model("poisson3d", 48),
  model("elasticity3d", 28),
];

const seconds = (run: Run | undefined): string => run?.seconds.toPrecision(3) ?? "";
const gigabytes = ({ peakBytes }: Run): string => (peakBytes! / 1e9).toFixed(2);

/** A second Node to run beside this one. Those from 22 on have fused multiply-add. */
const NEWER_NODE = process.env.SUBSTRUCT_NEWER_NODE;

interface Contender {
  run: Run;
  /** Its time over the best peer's, on this Node and on the newer one. */
  ratios: string[];
}

/** Ours, with each list of flags, and the peers, in turns. Every answer must agree with the first. */
function race(
  problem: Case,
  variants: string[][],
  ranks: number,
  solvers: string[],
): { ours: Contender[]; peers: Map<string, Run> } {
  const nodes = [process.execPath, ...(NEWER_NODE ? [NEWER_NODE] : [])];
  const ours = variants.map(() => nodes.map((): Run[] => []));
  const peers = new Map<string, Run[]>();
  for (let round = 0; round < ROUNDS; round++) {
    variants.forEach((flags, v) => nodes.forEach((node, n) => ours[v][n].push(runOursOn(node, problem, flags))));
    const runs = solvers.length > 0 ? runPeers(problem, ranks, solvers) : new Map<string, Run>();
    for (const [solver, run] of runs) peers.set(solver, [...(peers.get(solver) ?? []), run]);
    const least = Math.min(...[...runs.values()].map(({ seconds }) => seconds));
    solvers = [...runs.keys()].filter((solver) => runs.get(solver)!.seconds <= OUT_OF_THE_RACE * least);
  }
  for (const [solver, runs] of [...ours.flat().map((own) => ["ours", own] as const), ...peers]) {
    for (const run of runs) checkAnswer(`${problem.name} by ${solver}`, run, ours[0][0][0].compliance);
    console.error(`  ${solver}: ${runs.map(seconds).join(" ")}`);
  }
  if (peers.size === 0) console.error("  The peers were skipped: bench/peers/native.py names their packages.");
  const middle = (runs: Run[]): Run => median(runs, ({ seconds }) => seconds);
  const medians = new Map([...peers].map(([solver, runs]) => [solver, middle(runs)]));
  const best = Math.min(...[...medians.values()].map(({ seconds }) => seconds));
  const ratio = (runs?: Run[]): string =>
    runs && peers.size > 0 ? (middle(runs).seconds / best).toFixed(2) : "skipped";
  return {
    ours: ours.map(([own, newer]) => ({ run: middle(own), ratios: [`**${ratio(own)}**`, ratio(newer)] })),
    peers: medians,
  };
}

function machines(): string {
  const newer = NEWER_NODE && runNode<{ node: string }>(["-p", "JSON.stringify(process.versions)"], NEWER_NODE).node;
  return `Seconds on ${machine()}.${newer ? ` The newer Node is ${newer}.` : ""}`;
}

/** One thread's time over that of two, from runs in turns. No peer runs between them, which would slow whichever came next. */
function speedUp(problem: Case, ...flags: string[]): { two: Run; gain: string } {
  const sides = [ONE, TWO].map((threads) => () => runOurs(problem, ...threads, ...flags));
  const [one, two] = inTurns(sides);
  checkAnswer(problem.name, one, two.compliance);
  if (one.iterations !== two.iterations) throw new Error(`${problem.name} takes other steps on two threads.`);
  return { two, gain: (one.seconds / two.seconds).toFixed(2) };
}

function besideIterativePeers(problem: Case): Measured {
  const all = [...MULTIGRIDS, "mumps"];
  const variants = problem === BRACKET ? [TWO, [...TWO, "--method", "bddc"]] : [TWO];
  const { ours, peers } = race(problem, variants, 2, MODELS.includes(problem) ? MULTIGRIDS : all);
  const lines = ours.map(({ run, ratios }, k) => [
    k === 0 ? problem.name : `${problem.name} by BDDC`,
    count(run.unknowns),
    ...[run, ...all.map((solver) => peers.get(solver))].map(seconds),
    ...ratios,
  ]);
  return { lines, note: machines() };
}

function besideBddc(problem: Case): Measured {
  const { two, gain } = speedUp(problem);
  const bddc = runOurs(problem, ...TWO, "--method", "bddc");
  checkAnswer(`${problem.name} by BDDC`, bddc, two.compliance);
  const others = [two.peakBytes! / 1e3 / two.unknowns, two.wallSeconds - two.seconds].map((figure) =>
    figure.toFixed(1),
  );
  const ofBddc = [seconds(bddc), bddc.iterations, gigabytes(bddc)];
  return { lines: [[problem.name, two.method!, two.iterations, gain, gigabytes(two), ...others, ...ofBddc]] };
}

function besideCholmod(problem: Case): Measured {
  const { ours, peers } = race(problem, [[...ONE, "--method", "direct"]], 1, ["cholmod"]);
  const [{ run, ratios }] = ours;
  const { gain } = speedUp(problem, "--method", "direct");
  const times = [run, peers.get("cholmod")].map(seconds);
  return { lines: [[problem.name, count(run.unknowns), ...times, ...ratios, gain, gigabytes(run)]], note: machines() };
}

function rowsOf(problems: Case[], measure: (problem: Case) => Measured, quick: string[] = []): Row[] {
  return problems.map((problem) => ({
    name: problem.name,
    quick: quick.includes(problem.name),
    measure: () => (problem.prepare() ? measure(problem) : undefined),
  }));
}

export const benchmarks: Benchmark[] = [
  {
    name: "native",
    headings: [
      "problem",
      "unknowns",
      "ours",
      "GAMG",
      "filtered GAMG",
      "BoomerAMG",
      "MUMPS",
      "ours / best",
      "newer Node",
    ],
    rows: rowsOf(ITERATIVE, besideIterativePeers, ["poisson3d 96", "housing 0.04"]),
  },
  {
    name: "ours",
    headings: [
      "problem",
      "method",
      "iterations",
      "1 thread / 2",
      "peak GB",
      "KB an unknown",
      "reading and loads, s",
      "BDDC, s",
      "BDDC iterations",
      "BDDC GB",
    ],
    rows: rowsOf(ITERATIVE, besideBddc),
  },
  {
    name: "direct",
    headings: ["problem", "unknowns", "ours", "CHOLMOD", "ours / CHOLMOD", "newer Node", "1 thread / 2", "peak GB"],
    rows: rowsOf(DIRECT, besideCholmod, ["bracket 0.04"]),
  },
];
