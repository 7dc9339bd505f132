/**
 * Times one baseline, from standard input to standard output. It needs a process of its own: once a WebAssembly memory
 * has grown, V8 checks every typed array access for a detached buffer, which would be unfair to JavaScript.
 */
import { readFileSync } from "node:fs";
import { deserialize, serialize } from "node:v8";
import type { BlockData } from "../bindings/linear/block-matrix.js";
import { pick } from "../bindings/linear/lists.js";
import { ColumnCholesky, csrProduct, solveOrFactor, subtractProduct, tripleProduct } from "./baselines.js";
import { time } from "./timing.js";

export type Baseline =
  | { name: "product" | "cholesky"; n: number; a: Float64Array }
  | { name: "triangular"; n: number; a: Float64Array; l: Float64Array }
  | { name: "sparseProduct"; matrix: BlockData; x: Float64Array }
  | { name: "sparseFactor" | "sparseSolve"; matrix: BlockData; rhs: Float64Array; positions: Int32Array };

function prepare(job: Baseline): () => Float64Array {
  if ("n" in job) {
    const { n, a } = job;
    const c = new Float64Array(n * n);
    if (job.name === "product") return () => (subtractProduct(n, n, n, a, a, c.fill(0), n), c);
    if (job.name === "triangular") return () => (c.set(a), solveOrFactor(n, job.l, c), c);
    return () => (c.set(a), solveOrFactor(n, c, c), c.subarray(-1));
  }
  if (job.name === "sparseProduct") {
    const [product, y] = [job.matrix.block === 1 ? csrProduct : tripleProduct, job.x.slice()];
    return () => (product(job.matrix, job.x, y), y);
  }
  const [factor, x] = [new ColumnCholesky(job.matrix), job.rhs.slice()];
  factor.factor();
  return () => {
    if (job.name === "sparseFactor") factor.factor();
    x.set(job.rhs);
    factor.solve(x);
    return pick(x, job.positions);
  };
}

process.stdout.write(serialize(time(prepare(deserialize(readFileSync(0))))));
