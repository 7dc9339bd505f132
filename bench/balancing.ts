/** The time that the enhanced iteration saves over A-DEF2, beside BDDC. `--scale` multiplies the cells along each side. */
import { parseArgs } from "node:util";
import { solve, type SolverOptions } from "../bindings/index.js";
import { buildModel } from "../bindings/studies/models.js";
import { roof } from "../bindings/studies/shells.js";

const { values: flags } = parseArgs({
  options: { scale: { type: "string", default: "1" }, runs: { type: "string", default: "3" } },
});
const cells = (count: number): number => Math.round(count * Number(flags.scale));
const METHODS: Record<string, SolverOptions["method"]> = {
  "bdd, A-DEF2": { name: "bdd", form: "adef2" },
  "bdd, enhanced": "bdd",
  bddc: "bddc",
};
const PROBLEMS = {
  poisson2d: () => buildModel("poisson2d", cells(600)),
  elasticity3d: () => buildModel("elasticity3d", cells(32)),
  roof: () => roof(cells(128)),
};

console.log("| problem | unknowns | method | iterations | set-up, s | iteration, s | iteration against A-DEF2 |");
console.log("|---|---|---|---|---|---|---|");
for (const [problem, build] of Object.entries(PROBLEMS)) {
  const { system, rhs, freeUnknowns } = await build();
  let first: { compliance: number; seconds: number } | undefined;
  for (const [name, method] of Object.entries(METHODS)) {
    const results = [];
    for (let run = 0; run < Number(flags.runs); run++) results.push(await solve(system, rhs, { method, threads: 1 }));
    results.sort((a, b) => a.solveSeconds - b.solveSeconds);
    const { x, iterations, setupSeconds, solveSeconds } = results[results.length >> 1];
    const compliance = x.reduce((sum, u, i) => sum + u * rhs[i], 0);
    first ??= { compliance, seconds: solveSeconds };
    if (!(Math.abs(compliance / first.compliance - 1) < 1e-6))
      throw new Error(`${name} gives another answer on ${problem}.`);
    const times = [setupSeconds, solveSeconds, solveSeconds / first.seconds].map((figure) => figure.toFixed(2));
    console.log(`| ${[problem, freeUnknowns, name, iterations, ...times].join(" | ")} |`);
  }
}
