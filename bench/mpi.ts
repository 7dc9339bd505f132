/** One partition on 1, 2, 4 and 8 MPI ranks, through shared memory and over TCP, beside two threads. */
import type { MpiResult } from "../bindings/mpi/index.js";
import { hasOpenMpi, mpirun } from "../scripts/mpirun.js";
import { type Benchmark, type Cells, type Measured, count, inTurns, median, setting } from "./benchmark.js";
import { checkAnswer, model, part, runNode } from "./processes.js";

type Run = MpiResult & { seconds: number };

const problem = model("elasticity3d", setting("cells", 48));
const command = ["dist/cli.js", ...problem.ours, "--method", "bddc", "--json"];

function once(ranks: number, tcp: boolean, args = command): Run {
  const { status, stdout, stderr } = mpirun(ranks, [...args, "--mpi"], tcp);
  if (status !== 0) throw new Error(stderr);
  return JSON.parse(stdout);
}

function measure(): Measured | undefined {
  if (!hasOpenMpi()) return void console.error("MPI was skipped: it needs Open MPI's mpirun.");
  // Only the comparison of two with two is repeated, in turns: more ranks than cores say nothing of time.
  const [threads, two] = inTurns([() => runNode<Run>([...command, "--threads", "2"]), () => once(2, false)]);
  const rows: [string, Run][] = [
    ["1 rank", once(1, false)],
    ["2 ranks", two],
    ...[4, 8].map((ranks): [string, Run] => [`${ranks} ranks`, once(ranks, false)]),
    ...[2, 4, 8].map((ranks): [string, Run] => [`${ranks} ranks, TCP`, once(ranks, true)]),
  ];

  const lines: Cells[] = [];
  for (const [name, { iterations, compliance, seconds, ranks }] of rows) {
    if (iterations !== threads.iterations || !(Math.abs(compliance / threads.compliance - 1) < 1e-9))
      throw new Error(
        `${name}: ${iterations} iterations and a compliance of ${compliance} are not those of two threads.`,
      );
    const largest = Math.max(...ranks.map(({ bytes }) => bytes));
    const [messages, bytes] = (["messages", "bytes"] as const).map((key) =>
      ranks.reduce((sum, { perIteration }) => sum + perIteration[key], 0),
    );
    const memory = [(largest / 1e6).toFixed(0), (largest / rows[0][1].bytes).toFixed(2)];
    const figures = [
      iterations,
      compliance.toPrecision(11),
      (seconds / threads.seconds).toFixed(2),
      ...memory,
      messages.toFixed(0),
      (bytes / 1e3).toFixed(0),
    ];
    lines.push([name, ...figures]);
  }
  const size = `${count(two.unknowns)} unknowns in ${two.subdomains} subdomains on ${two.levels} levels`;
  return { lines, note: `${problem.name}: ${size}.` };
}

const BRACKET = part("examples/bracket.geo", 0.04);

/** A method on 1, 2 and 4 ranks. The answer to match is that of the direct solver. */
function onRanks(method: string): Measured | undefined {
  if (!hasOpenMpi() || !BRACKET.prepare()) return undefined;
  const argsOf = (name: string): string[] => ["dist/cli.js", ...BRACKET.ours, "--method", name, "--json"];
  const args = argsOf(method);
  const { compliance } = runNode<Run>(argsOf("direct"));
  const [threads, two] = inTurns([() => runNode<Run>([...args, "--threads", "2"]), () => once(2, false, args)]);
  const runs = [once(1, false, args), two, once(4, false, args)];
  for (const run of runs) checkAnswer(`${method} on ${run.ranks.length} ranks`, run, compliance);
  const steps = runs.map(({ iterations }) => iterations).join(", ");
  return { lines: [[method, steps, runs[2].compliance.toPrecision(10), (two.seconds / threads.seconds).toFixed(2)]] };
}

function memoryOfRanks(...flags: string[]): Measured | undefined {
  if (!hasOpenMpi()) return undefined;
  const { ranks, method, levels } = once(8, false, ["dist/cli.js", ...problem.ours, ...flags, "--json"]);
  const [first, middle] = [ranks[0].bytes, median(ranks, ({ bytes }) => bytes).bytes];
  return {
    lines: [[method, levels, (first / 1e6).toFixed(0), (middle / 1e6).toFixed(0), (first / middle).toFixed(2)]],
  };
}

export const benchmarks: Benchmark[] = [
  {
    name: "mpi",
    page: "docs/scale.md",
    headings: [
      "run",
      "steps",
      "compliance",
      "time / two threads",
      "largest rank, MB",
      "of one rank",
      "messages a step",
      "kB a step",
    ],
    rows: [{ name: "ranks", measure }],
  },
  {
    name: "mpi-methods",
    page: "docs/scale.md",
    headings: ["method", "steps on 1, 2 and 4 ranks", "compliance on 4", "two ranks / two threads"],
    rows: ["auto", "multigrid", "schwarz"].map((name) => ({ name, measure: () => onRanks(name) })),
  },
  {
    name: "mpi-memory",
    page: "docs/scale.md",
    headings: ["method", "levels", "first rank, MB", "median rank, MB", "first / median"],
    rows: [
      { name: "bddc", measure: () => memoryOfRanks(..."--method bddc --levels 3 --subdomains 512".split(" ")) },
      { name: "multigrid", measure: () => memoryOfRanks("--method", "multigrid") },
    ],
  },
];
