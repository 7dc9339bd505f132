/** Each kernel beside its pure-JavaScript version. The two must agree. */
import { execFileSync } from "node:child_process";
import { deserialize, serialize } from "node:v8";
import { Analysis, orderRows } from "../bindings/linear/analysis.js";
import { CholeskyFactor } from "../bindings/linear/cholesky.js";
import { DenseMatrix } from "../bindings/linear/dense-matrix.js";
import { pick } from "../bindings/linear/lists.js";
import { BlockMatrix } from "../bindings/linear/block-matrix.js";
import { Assembled } from "../bindings/preconditioners/direct/assembled.js";
import { checkSystem } from "../bindings/input/prepare.js";
import { buildModel } from "../bindings/studies/models.js";
import { Workspace } from "../bindings/wasm/workspace.js";
import { publish } from "./page.js";
import type { Baseline } from "./time-baseline.js";
import { time, type Timed } from "./timing.js";

const { home: arena } = await Workspace.open();
const rows = [["kernel", "WASM, GF", "JavaScript, GF", "ratio"]];

function compare(name: string, operations: number, ours: () => Float64Array, baseline: Baseline): void {
  const command = [...process.execArgv, "bench/time-baseline.ts"];
  const theirs: Timed = deserialize(
    execFileSync(process.execPath, command, { input: serialize(baseline), maxBuffer: 2 ** 28 }),
  );
  const mine = time(ours);
  const largest = theirs.result.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  if (!mine.result.every((value, i) => Math.abs(value - theirs.result[i]) <= 1e-9 * largest))
    throw new Error(`${name}: the results differ.`);
  const [fast, slow] = [mine, theirs].map(({ seconds }) => operations / seconds / 1e9);
  rows.push([name, ...[fast, slow, fast / slow].map((figure) => figure.toFixed(1))]);
}

async function modelMatrix(name: string, cells: number): Promise<BlockMatrix> {
  const { problem } = checkSystem((await buildModel(name, cells)).system);
  return new Assembled(arena, problem).matrix.expandSymmetric(arena);
}

const wave = (length: number): Float64Array => Float64Array.from({ length }, (_, i) => Math.sin(i * i));

const n = 480;
const [a, c] = [DenseMatrix.over(arena.doubles(wave(n * n)), n, n), DenseMatrix.zeros(arena, n, n)];
const product = (): Float64Array => (c.values.fill(0), c.addProduct(-1, a, a.transposed).values.view);
compare(`dense product, ${n}`, 2 * n ** 3, product, { name: "product", n, a: a.values.copy() });
const definite = DenseMatrix.identity(arena, n).addProduct(1, a, a.transposed);
const lastPivot = (): Float64Array => (c.assign(definite).factorCholesky(), c.values.view.subarray(-1));
compare(`dense Cholesky, ${n}`, n ** 3 / 3, lastPivot, { name: "cholesky", n, a: definite.values.copy() });
const l = c.copy(arena);
const divide = (): Float64Array => c.assign(a).divideByTriangle(l.transposed).values.view;
compare(`triangular solve, ${n}`, n ** 3, divide, { name: "triangular", n, a: a.values.copy(), l: l.values.copy() });

for (const [name, model, cells] of [
  ["CSR product", "poisson3d", 30],
  ["3 × 3 block product", "elasticity3d", 14],
] as const) {
  const matrix = await modelMatrix(model, cells);
  const [x, y] = [arena.doubles(wave(matrix.size)), arena.doubles(matrix.size)];
  const multiply = (): Float64Array => (matrix.multiply(x, y), y.view);
  compare(`${name}, ${model} ${cells}`, 2 * matrix.values.length, multiply, {
    name: "sparseProduct",
    matrix: matrix.toData(),
    x: x.copy(),
  });
}

// Both sides get the same order, and neither is timed on its symbolic work.
const matrix = await modelMatrix("poisson3d", 15);
const analysis = new Analysis(arena, matrix, orderRows(arena, matrix, {}, "nestedDissection").order);
const [order, rhs, x] = [analysis.order.copy(), wave(matrix.size), arena.doubles(matrix.size)];
const ordered = {
  matrix: matrix.extract(arena, { rows: order }).toData(),
  rhs: pick(rhs, order),
  positions: analysis.positions.copy(),
};
const solveBy = (factor: CholeskyFactor): Float64Array => (factor.solve(x.set(rhs)), x.view);
const factorAndSolve = (): Float64Array =>
  arena.scoped((scratch) => solveBy(new CholeskyFactor(scratch, analysis, matrix)));
compare("sparse Cholesky, poisson3d 15", analysis.operations, factorAndSolve, { name: "sparseFactor", ...ordered });
const factor = new CholeskyFactor(arena, analysis, matrix);
compare("sparse solve, poisson3d 15", 4 * analysis.nonzeros, () => solveBy(factor), {
  name: "sparseSolve",
  ...ordered,
});
await publish("kernels", rows);
