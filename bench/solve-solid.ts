/** Solves one of the hard solids on one thread, in a process of its own, and prints the time as JSON. */
import { dot } from "../bindings/linear/vectors.js";
import { builtLibrary } from "./benchmark.js";
import { buildSolid } from "./solids.js";

const [name, wanted] = process.argv.slice(2);
const { solve } = await builtLibrary();
const { assemble }: typeof import("../bindings/fem/index.js") = await import(
  new URL("../dist/fem.js", import.meta.url).href
);
const { system, rhs } = await buildSolid(name, assemble);
const started = performance.now();
const result = await solve(system, rhs, { method: wanted as "auto", threads: 1 }).catch((error) => {
  if (error.code !== "notConverged") throw error;
  return error.result;
});
const seconds = (performance.now() - started) / 1000;
const { x, method, iterations, converged } = result;
console.log(JSON.stringify({ seconds, method, iterations, converged, compliance: dot(rhs, x) }));
