/** The boundary-mean method with V-cycles beside exact subdomain solves, on the seven-point Laplacian and one thread. */
import { differenceSystem } from "../bindings/fem/index.js";
import { solve, type SubstructuringOptions } from "../bindings/index.js";
import { dot, noise } from "../bindings/linear/vectors.js";
import { type Benchmark, type Cells, type Measured, setting } from "./benchmark.js";

async function measure(): Promise<Measured> {
  const cells = setting("cells", 96);
  const parts = Math.max(2, Math.round(cells / 16));
  const system = differenceSystem({ dimension: 3, cells, parts });
  const load = noise(system.size);

  const lines: Cells[] = [];
  let compliance: number | undefined;
  for (const subdomainSolver of ["vCycle", "sine", "exact"] as const) {
    for (const form of ["mean", "elimination"] as const) {
      const method: SubstructuringOptions = { name: "boundaryMean", form, subdomainSolver };
      const { x, iterations, conditionEstimate, setupSeconds, solveSeconds, bytes } = await solve(system, load, {
        method,
        threads: 1,
      });
      compliance ??= dot(load, x);
      if (!(Math.abs(dot(load, x) / compliance - 1) < 1e-7)) throw new Error("The results differ.");
      const figures = [conditionEstimate!, setupSeconds, solveSeconds, bytes / 1e6].map((figure) => figure.toFixed(1));
      lines.push([form, subdomainSolver, iterations, ...figures]);
    }
  }
  return { lines, note: `${cells - 1}³ unknowns in ${parts}³ subdomains, to 1e-8.` };
}

export const benchmarks: Benchmark[] = [
  {
    name: "boundary-mean",
    headings: ["form", "subdomain solver", "steps", "condition", "set-up, s", "solve, s", "solver memory, MB"],
    rows: [{ name: "laplacian", measure }],
  },
];
