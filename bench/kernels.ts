/** Each kernel beside its pure-JavaScript version. The two must agree. */
import Benchmark from "benchmark";
import { assembleLower, makePiece } from "../bindings/decomposition/piece.js";
import type { ElementSet } from "../bindings/decomposition/problem.js";
import { Analysis, orderRows } from "../bindings/linear/analysis.js";
import { CholeskyFactor } from "../bindings/linear/cholesky.js";
import { DenseMatrix } from "../bindings/linear/dense-matrix.js";
import { pick, sequence } from "../bindings/linear/lists.js";
import { BlockMatrix } from "../bindings/linear/block-matrix.js";
import { checkSystem } from "../bindings/solver/prepare.js";
import { buildModel } from "../bindings/studies/models.js";
import { Workspace } from "../bindings/wasm/workspace.js";
import { ColumnCholesky, csrProduct, solveOrFactor, subtractProduct, tripleProduct } from "./baselines.js";

const { home: arena } = await Workspace.open();

function seconds(run: () => unknown): number {
  for (let warmUp = 0; warmUp < 3; warmUp++) run();
  const { sample } = new Benchmark(run, { maxTime: 0.4 }).run().stats;
  return sample.sort((a, b) => a - b)[sample.length >> 1];
}

function compare(name: string, operations: number, ours: () => Float64Array, baseline: () => Float64Array): void {
  const [mine, theirs] = [ours().slice(), baseline()];
  const largest = theirs.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  if (!mine.every((value, i) => Math.abs(value - theirs[i]) <= 1e-9 * largest))
    throw new Error(`${name}: the results differ.`);
  const [fast, slow] = [ours, baseline].map((run) => operations / seconds(run) / 1e9);
  console.log(`| ${name} | ${fast.toFixed(1)} | ${slow.toFixed(1)} | ${(fast / slow).toFixed(1)} |`);
}

async function modelMatrix(name: string, cells: number): Promise<BlockMatrix> {
  const { problem } = checkSystem((await buildModel(name, cells)).system);
  const piece = makePiece(problem, sequence(problem.size / problem.block), problem.source as { elements: ElementSet });
  return assembleLower(arena, piece).expandSymmetric(arena);
}

const wave = (length: number): Float64Array => Float64Array.from({ length }, (_, i) => Math.sin(i * i));

console.log("| kernel | WASM, GF | JavaScript, GF | ratio |\n| --- | --- | --- | --- |");
const n = 480;
const [plain, result] = [wave(n * n), new Float64Array(n * n)];
const [a, c] = [DenseMatrix.over(arena.doubles(plain), n, n), DenseMatrix.zeros(arena, n, n)];
compare(
  `dense product, ${n}`,
  2 * n ** 3,
  () => (c.values.fill(0), c.addProduct(-1, a, a.transposed).values.view),
  () => (subtractProduct(n, n, n, plain, plain, result.fill(0), n), result),
);
const definite = DenseMatrix.identity(arena, n).addProduct(1, a, a.transposed);
const entries = definite.values.copy();
compare(
  `dense Cholesky, ${n}`,
  n ** 3 / 3,
  () => (c.assign(definite).factorCholesky(), c.values.view.subarray(-1)),
  () => (result.set(entries), solveOrFactor(n, result, result), result.subarray(-1)),
);
const [l, triangle] = [c.copy(arena), c.values.copy()];
compare(
  `triangular solve, ${n}`,
  n ** 3,
  () => c.assign(a).divideByTriangle(l.transposed).values.view,
  () => (result.set(plain), solveOrFactor(n, triangle, result), result),
);

for (const [name, model, cells, baseline] of [
  ["CSR product", "poisson3d", 30, csrProduct],
  ["3 × 3 block product", "elasticity3d", 14, tripleProduct],
] as const) {
  const matrix = await modelMatrix(model, cells);
  const [data, x, y] = [matrix.toData(), wave(matrix.size), wave(matrix.size)];
  const [input, output] = [arena.doubles(x), arena.doubles(y)];
  compare(
    `${name}, ${model} ${cells}`,
    2 * data.values.length,
    () => (matrix.addProduct(1, input, output.fill(0)), output.view),
    () => (baseline(data, x, y), y),
  );
}

// Both sides get the same order, and neither is timed on its symbolic work.
const matrix = await modelMatrix("poisson3d", 15);
const analysis = new Analysis(arena, matrix, orderRows(arena, matrix, {}, "nestedDissection"));
const [order, positions] = [analysis.order.copy(), analysis.positions.copy()];
const columnwise = new ColumnCholesky(matrix.extract(arena, { rows: order }).toData());
const rhs = wave(matrix.size);
const x = arena.doubles(rhs);
const solveBy = (factor: CholeskyFactor): Float64Array => (factor.solve(x.set(rhs)), x.view);
const solveByColumns = (): Float64Array => {
  const permuted = pick(rhs, order);
  columnwise.solve(permuted);
  return pick(permuted, positions);
};
compare(
  "sparse Cholesky, poisson3d 15",
  analysis.operations,
  () => arena.scoped((scratch) => solveBy(new CholeskyFactor(scratch, analysis, matrix))),
  () => (columnwise.factor(), solveByColumns()),
);
const factor = new CholeskyFactor(arena, analysis, matrix);
compare("sparse solve, poisson3d 15", 4 * analysis.nonzeros, () => solveBy(factor), solveByColumns);
