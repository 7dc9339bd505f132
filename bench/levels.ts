/** How three-level BDDC grows with the problem. The largest case needs about 14 GB. */
import { publish, type Table } from "./page.js";
import { checkAnswer, model, runOurs } from "./processes.js";

const rows: Table = [["problem", "unknowns", "steps", "seconds", "µs an unknown", "peak KB an unknown"]];
for (const problem of [64, 200].map((cells) => model("poisson3d", cells))) {
  const run = runOurs(problem, "--method", "bddc", "--levels", "3");
  const { unknowns, iterations, seconds, peakBytes } = run;
  checkAnswer(problem.name, run, runOurs(problem, "--method", "multigrid").compliance);
  const perUnknown = [(1e6 * seconds) / unknowns, peakBytes! / 1e3 / unknowns].map((figure) => figure.toPrecision(3));
  rows.push([problem.name, unknowns.toLocaleString("en-US"), iterations, seconds.toPrecision(3), ...perUnknown]);
}
await publish("levels", rows);
