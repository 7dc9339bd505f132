// Heat leaves a square plate through its cold edges, in implicit time steps. Each step solves (K + M/δ)u = Mv/δ. A short
// step spreads heat only a few cells far, so one V-cycle on each subdomain will do, with no coarse problem.
// After `npm run build`: node examples/heat.mjs
import { createSolver } from "substruct";
import { differenceSystem } from "substruct/fem";

const [cells, step, steps] = [64, 5e-4, 20];
const system = differenceSystem({ dimension: 2, cells, parts: 4, reaction: 1 / step });
const solver = await createSolver(system, {
  method: { name: "boundaryMean", form: "parabolic", subdomainSolver: "vCycle" },
});

const wave = (k) => Math.sin(Math.PI * system.coordinates[k]);
let temperature = Float64Array.from({ length: system.size }, (_, node) => wave(2 * node) * wave(2 * node + 1));
for (let k = 1; k <= steps; k++) {
  const load = temperature.map((value) => value / cells ** 2 / step);
  const { x, iterations } = await solver.solve(load, { initialGuess: temperature });
  temperature = x;
  const [centre, exact] = [x[(system.size - 1) / 2], Math.exp(-2 * Math.PI ** 2 * k * step)];
  console.log(`step ${k}: ${iterations} iterations, centre ${centre.toFixed(5)}, exact ${exact.toFixed(5)}`);
}
solver.dispose();
