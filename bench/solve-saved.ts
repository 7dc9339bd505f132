/** Solves a saved matrix with the solver that is named, in a process of its own, and prints the time as JSON. */
import { readFileSync } from "node:fs";
import { deserialize } from "node:v8";
import { jacobiConjugateGradients } from "./baselines.js";
import type { AssembledModel } from "./models.js";

const [file, solver] = process.argv.slice(2);
const { matrix, rhs, coordinates }: Omit<AssembledModel, "coordinates"> & Partial<AssembledModel> = deserialize(
  readFileSync(file),
);

/** Everything but the solve itself happens before the returned function is called. */
async function prepare(): Promise<() => Promise<{ x: ArrayLike<number>; iterations?: number }>> {
  const { size, rowStarts, columns, values } = matrix;
  if (solver === "javascript")
    return async () => jacobiConjugateGradients({ block: 1, starts: rowStarts, columns, values }, rhs);
  if (solver === "mathjs") {
    const math = await import("mathjs");
    const json = {
      mathjs: "SparseMatrix",
      values: [...values],
      index: [...columns],
      ptr: [...rowStarts],
      size: [size, size],
    };
    const sparse = (math.reviver as unknown as (key: string, value: object) => never)("", json);
    return async () => ({
      x: (math.lusolve(math.slu(sparse, 1, 1) as never, [...rhs]).valueOf() as number[][]).flat(),
    });
  }
  const { solve, SparseMatrix } = (await import("../dist/index.js" as string)) as typeof import("../bindings/index.js");
  const system = { matrix: SparseMatrix.fromCsr(matrix), coordinates };
  return () => solve(system, rhs, { method: solver as "auto" });
}

const run = await prepare();
const started = performance.now();
const { x, iterations = 0 } = await run();
const seconds = (performance.now() - started) / 1000;
console.log(JSON.stringify({ seconds, iterations, compliance: rhs.reduce((sum, load, i) => sum + load * x[i], 0) }));
