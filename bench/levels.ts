/** How three-level BDDC grows with the problem. The largest case needs about 14 GB. */
import { type Benchmark, count, type Measured } from "./benchmark.js";
import { type Case, checkAnswer, model, runOurs } from "./processes.js";

function onThreeLevels(problem: Case): Measured {
  const run = runOurs(problem, "--method", "bddc", "--levels", "3");
  const { unknowns, iterations, seconds, peakBytes } = run;
  checkAnswer(problem.name, run, runOurs(problem, "--method", "multigrid").compliance);
  const perUnknown = [(1e6 * seconds) / unknowns, peakBytes! / 1e3 / unknowns].map((figure) => figure.toPrecision(3));
  return { lines: [[problem.name, count(unknowns), iterations, seconds.toPrecision(3), ...perUnknown]] };
}

export const benchmarks: Benchmark[] = [
  {
    name: "levels",
    headings: ["problem", "unknowns", "steps", "seconds", "µs an unknown", "peak KB an unknown"],
    rows: [64, 200]
      .map((cells) => model("poisson3d", cells))
      .map((problem) => ({ name: problem.name, measure: () => onThreeLevels(problem) })),
  },
];
