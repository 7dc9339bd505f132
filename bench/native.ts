/** Whole solves beside PETSc GAMG, hypre BoomerAMG, MUMPS and CHOLMOD. Further arguments pick problems by name. */
import { writeFileSync } from "node:fs";
import { type Bar, ratioChart } from "./chart.js";
import { machine, median, publish, writesDocs } from "./page.js";
import { type Case, checkAnswer, model, part, type Run, runOurs, runPeers } from "./processes.js";

const ROUNDS = 3;
/** The bracket's gain from a second thread is a headline figure, and gets more runs. */
const BRACKET_PAIRS = 11;
/** A peer that takes this much longer than the best one is run only once. */
const OUT_OF_THE_RACE = 1.4;
const PEER_NAMES: Record<string, string> = {
  gamg: "GAMG",
  "gamg-filtered": "filtered GAMG",
  boomeramg: "BoomerAMG",
  mumps: "MUMPS",
  cholmod: "CHOLMOD",
};
const MULTIGRIDS = ["gamg", "gamg-filtered", "boomeramg"];
const wanted = process.argv.slice(2).filter((word) => !word.startsWith("--"));

interface Race {
  name: string;
  ours: Run[];
  peers: Map<string, Run>;
  best: string | undefined;
}

/** Ours with each set of flags and the peers, in turns. Every answer must agree with the first. */
function race(problem: Case, variants: string[][], ranks: number, solvers: string[]): Race {
  const [ours, peers] = [variants.map((): Run[] => []), new Map<string, Run[]>()];
  for (let round = 0; round < ROUNDS; round++) {
    variants.forEach(
      (flags, k) => (round === 0 || !flags.includes("bddc")) && ours[k].push(runOurs(problem, ...flags)),
    );
    const runs = solvers.length > 0 ? runPeers(problem, ranks, solvers) : new Map<string, Run>();
    for (const [solver, run] of runs) peers.set(solver, [...(peers.get(solver) ?? []), run]);
    const least = Math.min(...[...runs.values()].map(({ seconds }) => seconds));
    solvers = [...runs.keys()].filter((solver) => runs.get(solver)!.seconds <= OUT_OF_THE_RACE * least);
  }
  for (const run of [...ours, ...peers.values()].flat()) checkAnswer(problem.name, run, ours[0][0].compliance);
  const times = (runs: Run[]): string => runs.map(({ seconds }) => seconds.toFixed(2)).join(" ");
  console.error(
    `${problem.name}: ${[...ours.map(times), ...[...peers].map(([solver, runs]) => `${solver} ${times(runs)}`)].join("; ")}`,
  );
  const middle = (runs: Run[]): Run => median(runs, ({ seconds }) => seconds);
  const medians = new Map([...peers].map(([solver, runs]) => [solver, middle(runs)]));
  const best = [...medians.keys()].sort((a, b) => medians.get(a)!.seconds - medians.get(b)!.seconds)[0];
  return { name: problem.name, ours: ours.map(middle), peers: medians, best };
}

const chosen = (problem: Case | undefined): problem is Case =>
  problem !== undefined && (wanted.length === 0 || wanted.some((word) => problem.name.startsWith(word)));
const seconds = (run: Run | undefined): string => run?.seconds.toPrecision(3) ?? "";
const ratioOf = ({ ours, peers, best }: Race): number => (best ? ours[0].seconds / peers.get(best)!.seconds : NaN);
const ratioText = (own: Race): string => (own.best ? `**${ratioOf(own).toFixed(2)}**` : "skipped");
const count = (amount: number): string => amount.toLocaleString("en-US");

const [bracket, ...parts] = [
  part("examples/bracket.geo", 0.02),
  part("bench/parts/duct.geo", 0.022),
  part("bench/parts/housing.geo", 0.04),
];
const models = [model("elasticity3d", 64), model("poisson3d", 96), model("poisson2d", 1024), model("channels3d", 64)];
const [TWO, ONE] = [
  ["--threads", "2"],
  ["--threads", "1"],
];

/** One thread's time over that of two, from runs in turns. No peer runs between them, which would slow whichever came next. */
function speedUp(problem: Case, ...flags: string[]): string {
  const pairs = Array.from({ length: problem === bracket ? BRACKET_PAIRS : ROUNDS }, () =>
    [ONE, TWO].map((threads) => runOurs(problem, ...threads, ...flags)),
  );
  for (const [one, two] of pairs) checkAnswer(problem.name, one, two.compliance);
  const [one, two] = [0, 1].map((k) => median(pairs, (pair) => pair[k].seconds)[k]);
  if (one.iterations !== two.iterations) throw new Error(`${problem.name} takes other steps on two threads.`);
  return (one.seconds / two.seconds).toFixed(2);
}

const iterative = [bracket, ...models, ...parts].filter(chosen).map((problem) => ({
  ...race(
    problem,
    [TWO, [...TWO, "--method", "bddc"]],
    2,
    models.includes(problem) ? MULTIGRIDS : [...MULTIGRIDS, "mumps"],
  ),
  threads: speedUp(problem),
}));
await publish(
  "native",
  [
    ["problem", "unknowns", "ours", "GAMG", "filtered GAMG", "BoomerAMG", "MUMPS", "ours / best"],
    ...iterative.map((own) => [
      own.name,
      count(own.ours[0].unknowns),
      seconds(own.ours[0]),
      ...[...MULTIGRIDS, "mumps"].map((solver) => seconds(own.peers.get(solver))),
      ratioText(own),
    ]),
  ],
  `Seconds on ${machine()}.`,
);
await publish("ours", [
  [
    "problem",
    "method",
    "steps",
    "1 thread / 2",
    "peak GB",
    "KB an unknown",
    "reading and integration, s",
    "BDDC, s",
    "BDDC steps",
    "BDDC GB",
  ],
  ...iterative.map(({ name, threads, ours: [two, bddc] }) => [
    name,
    two.method!,
    two.iterations,
    threads,
    (two.peakBytes! / 1e9).toFixed(2),
    (two.peakBytes! / 1e3 / two.unknowns).toFixed(1),
    (two.wallSeconds - two.seconds).toFixed(1),
    seconds(bddc),
    bddc.iterations,
    (bddc.peakBytes! / 1e9).toFixed(2),
  ]),
]);

const direct = [
  model("poisson2d", 1024),
  part("examples/bracket.geo", 0.04),
  model("poisson3d", 48),
  model("elasticity3d", 28),
]
  .filter(chosen)
  .map((problem) => ({
    ...race(problem, [[...ONE, "--method", "direct"]], 1, ["cholmod"]),
    threads: speedUp(problem, "--method", "direct"),
  }));
await publish("direct", [
  ["problem", "unknowns", "ours", "CHOLMOD", "ours / CHOLMOD", "1 thread / 2", "peak GB"],
  ...direct.map((own) => {
    const [one] = own.ours;
    return [
      own.name,
      count(one.unknowns),
      seconds(one),
      seconds(own.peers.get("cholmod")),
      ratioText(own),
      own.threads,
      (one.peakBytes! / 1e9).toFixed(2),
    ];
  }),
]);

const barsOf = (races: Race[], suffix: string): Bar[] =>
  races
    .filter(({ best }) => best)
    .map((own) => ({ label: own.name + suffix, peer: PEER_NAMES[own.best!], ratio: ratioOf(own) }));
if ([...iterative, ...direct].some(({ best }) => !best))
  console.log("Peers were skipped: bench/peers/native.py names their packages.");
if (writesDocs)
  writeFileSync("docs/performance.svg", ratioChart([...barsOf(iterative, ""), ...barsOf(direct, ", direct")]));
