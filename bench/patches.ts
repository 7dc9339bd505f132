// Vertex patches beside BDDC on Hu and Hu's cubes: `npx tsx bench/patches.ts [m = 8] [n = m] [threads]`, after a build.
// n³ subdomains have m³ cells each. Times include finding the patches and the change of basis.
import type * as Library from "../bindings/index.js";
import { norm } from "../bindings/linear/vectors.js";
import { solveCube } from "../bindings/studies/hu-hu-vertex-related.js";
import { buildCube } from "../bindings/studies/tetrahedral-cubes.js";

// Workers cannot run TypeScript, so the built library solves.
const { solve } = (await import(new URL("../dist/index.js", import.meta.url).href)) as typeof Library;
const [m = 8, n = m, threads] = process.argv.slice(2).map(Number);
/** Solves that stop at 1e-6 agree this well. */
const AGREEMENT = 1e-4;

console.log("| problem | unknowns | method | iterations | set-up, s | solve, s | all, s | memory, MB |");
console.log("| --- | ---: | --- | ---: | ---: | ---: | ---: | ---: |");
for (const physics of ["elasticity", "maxwell"] as const) {
  const model = await buildCube({ physics, cells: m * n });
  let first: Float64Array | undefined;
  for (const method of ["BDDC", "B", "coarsened B"] as const) {
    const started = performance.now();
    const result = await solveCube(model, method, { boxes: n }, (system, rhs, options) =>
      solve(system, rhs, { ...options, threads }),
    );
    const seconds = [result.setupSeconds, result.solveSeconds, (performance.now() - started) / 1000];
    const difference = norm((first ??= result.x).map((value, i) => value - result.x[i])) / norm(first);
    if (!(difference < AGREEMENT)) throw new Error(`${method} and BDDC differ by ${difference} on ${physics}.`);
    const cells = [physics, model.freeUnknowns.toLocaleString("en-US"), method, result.iterations];
    console.log(
      `| ${[...cells, ...seconds.map((time) => time.toFixed(1)), Math.round(result.bytes / 1e6)].join(" | ")} |`,
    );
  }
}
