// Vertex patches beside BDDC on Hu and Hu's cubes.
// n³ subdomains have m³ cells each. Times include finding the patches and the change of basis.
import type * as Library from "../bindings/index.js";
import { norm } from "../bindings/linear/vectors.js";
import { solveCube } from "../bindings/studies/hu-hu-vertex-related.js";
import { buildCube } from "../bindings/studies/tetrahedral-cubes.js";
import { publish, setting, type Table } from "./page.js";

// Workers cannot run TypeScript, so the built library solves.
const { solve } = (await import(new URL("../dist/index.js", import.meta.url).href)) as typeof Library;
const [m, n] = [setting("m", 8), setting("n", 8)];
/** Solves that stop at 1e-6 agree this well. */
const AGREEMENT = 1e-4;

const rows: Table = [
  ["problem", "unknowns", "method", "steps", "set-up, s", "solve, s", "all, s", "solver memory, MB"],
];
for (const physics of ["elasticity", "maxwell"] as const) {
  const model = await buildCube({ physics, cells: m * n });
  let first: Float64Array | undefined;
  for (const method of ["BDDC", "B", "coarsened B"] as const) {
    const started = performance.now();
    const result = await solveCube(model, method, { boxes: n }, solve);
    const seconds = [result.setupSeconds, result.solveSeconds, (performance.now() - started) / 1000];
    const difference = norm((first ??= result.x).map((value, i) => value - result.x[i])) / norm(first);
    if (!(difference < AGREEMENT)) throw new Error(`${method} and BDDC differ by ${difference} on ${physics}.`);
    const cells = [physics, model.freeUnknowns.toLocaleString("en-US"), method, result.iterations];
    rows.push([...cells, ...seconds.map((time) => time.toFixed(1)), Math.round(result.bytes / 1e6)]);
  }
}
await publish("patches", rows);
