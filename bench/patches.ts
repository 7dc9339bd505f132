// Vertex patches beside BDDC on Hu and Hu's cubes.
// n³ subdomains have m³ cells each. Times include finding the patches and the change of basis.
import { norm } from "../bindings/linear/vectors.js";
import { solveCube } from "../bindings/studies/hu-hu-vertex-related.js";
import { buildCube } from "../bindings/studies/tetrahedral-cubes.js";
import { type Benchmark, builtLibrary, type Cells, type Measured, count, setting } from "./benchmark.js";

const [m, n] = [setting("m", 8), setting("n", 8)];
/** Solves that stop at 1e-6 agree this well. */
const AGREEMENT = 1e-4;

async function compareMethods(physics: "elasticity" | "maxwell"): Promise<Measured> {
  const { solve } = await builtLibrary();
  const lines: Cells[] = [];
  const model = await buildCube({ physics, cells: m * n });
  let first: Float64Array | undefined;
  for (const method of ["BDDC", "B", "coarsened B"] as const) {
    const started = performance.now();
    const result = await solveCube(model, method, { boxes: n }, solve);
    const seconds = [result.setupSeconds, result.solveSeconds, (performance.now() - started) / 1000];
    const difference = norm((first ??= result.x).map((value, i) => value - result.x[i])) / norm(first);
    if (!(difference < AGREEMENT)) throw new Error(`${method} and BDDC differ by ${difference} on ${physics}.`);
    const cells = [physics, count(model.freeUnknowns), method, result.iterations];
    lines.push([...cells, ...seconds.map((time) => time.toFixed(1)), Math.round(result.bytes / 1e6)]);
  }
  return { lines };
}

export const benchmarks: Benchmark[] = [
  {
    name: "patches",
    headings: ["problem", "unknowns", "method", "steps", "set-up, s", "solve, s", "all, s", "solver memory, MB"],
    rows: (["elasticity", "maxwell"] as const).map((name) => ({ name, measure: () => compareMethods(name) })),
  },
];
