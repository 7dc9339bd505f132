/** The time that the enhanced iteration saves over A-DEF2, beside BDDC. `--scale` multiplies the cells along each side. */
import { solve, type SolverOptions } from "../bindings/index.js";
import { buildModel } from "../bindings/studies/models.js";
import { roof } from "../bindings/studies/shells.js";
import { type Benchmark, type Cells, type Measured, count, median, ROUNDS, setting } from "./benchmark.js";

const cells = (full: number): number => Math.round(full * setting("scale", 1));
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

async function compareForms(problem: keyof typeof PROBLEMS): Promise<Measured> {
  const lines: Cells[] = [];
  const { system, rhs, freeUnknowns } = await PROBLEMS[problem]();
  let first: { compliance: number; seconds: number } | undefined;
  for (const [name, method] of Object.entries(METHODS)) {
    const results = [];
    for (let run = 0; run < ROUNDS; run++) results.push(await solve(system, rhs, { method, threads: 1 }));
    const { x, iterations, setupSeconds, solveSeconds } = median(results, (result) => result.solveSeconds);
    const compliance = x.reduce((sum, u, i) => sum + u * rhs[i], 0);
    first ??= { compliance, seconds: solveSeconds };
    if (!(Math.abs(compliance / first.compliance - 1) < 1e-6))
      throw new Error(`${name} gives another answer on ${problem}.`);
    const times = [setupSeconds, solveSeconds, solveSeconds / first.seconds].map((figure) => figure.toFixed(2));
    lines.push([problem, count(freeUnknowns), name, iterations, ...times]);
  }
  return { lines };
}

export const benchmarks: Benchmark[] = [
  {
    name: "balancing",
    headings: ["problem", "unknowns", "method", "steps", "set-up, s", "iteration, s", "iteration / A-DEF2"],
    rows: (Object.keys(PROBLEMS) as (keyof typeof PROBLEMS)[]).map((name) => ({
      name,
      measure: () => compareForms(name),
    })),
  },
];
