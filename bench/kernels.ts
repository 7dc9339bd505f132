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
import type { Arena } from "../bindings/wasm/arena.js";
import { Workspace } from "../bindings/wasm/workspace.js";
import { type Benchmark, type Row } from "./benchmark.js";
import type { Baseline } from "./time-baseline.js";
import { time, type Timed } from "./timing.js";

interface Contest {
  operations: number;
  ours(): Float64Array;
  baseline: Baseline;
}

/** The size of the dense matrices. */
const n = 480;

function compare({ operations, ours, baseline }: Contest): string[] {
  const command = [...process.execArgv, "bench/time-baseline.ts"];
  const theirs: Timed = deserialize(
    execFileSync(process.execPath, command, { input: serialize(baseline), maxBuffer: 2 ** 28 }),
  );
  const mine = time(ours);
  const largest = theirs.result.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  if (!mine.result.every((value, i) => Math.abs(value - theirs.result[i]) <= 1e-9 * largest))
    throw new Error("The results differ.");
  const [fast, slow] = [mine, theirs].map(({ seconds }) => operations / seconds / 1e9);
  return [fast, slow, fast / slow].map((figure) => figure.toFixed(1));
}

async function modelMatrix(arena: Arena, name: string, cells: number): Promise<BlockMatrix> {
  const { problem } = checkSystem((await buildModel(name, cells)).system);
  return new Assembled(arena, problem).matrix.expandSymmetric(arena);
}

const wave = (length: number): Float64Array => Float64Array.from({ length }, (_, i) => Math.sin(i * i));

function dense(arena: Arena, name: "product" | "cholesky" | "triangular"): Contest {
  const [a, c] = [DenseMatrix.over(arena.doubles(wave(n * n)), n, n), DenseMatrix.zeros(arena, n, n)];
  const product = (): Float64Array => (c.values.fill(0), c.addProduct(-1, a, a.transposed).values.view);
  if (name === "product") return { operations: 2 * n ** 3, ours: product, baseline: { name, n, a: a.values.copy() } };
  const definite = DenseMatrix.identity(arena, n).addProduct(1, a, a.transposed);
  const lastPivot = (): Float64Array => (c.assign(definite).factorCholesky(), c.values.view.subarray(-1));
  if (name === "cholesky")
    return { operations: n ** 3 / 3, ours: lastPivot, baseline: { name, n, a: definite.values.copy() } };
  const l = definite.copy(arena);
  l.factorCholesky();
  const divide = (): Float64Array => c.assign(a).divideByTriangle(l.transposed).values.view;
  return { operations: n ** 3, ours: divide, baseline: { name, n, a: a.values.copy(), l: l.values.copy() } };
}

async function sparseProduct(arena: Arena, model: string, cells: number): Promise<Contest> {
  const matrix = await modelMatrix(arena, model, cells);
  const [x, y] = [arena.doubles(wave(matrix.size)), arena.doubles(matrix.size)];
  return {
    operations: 2 * matrix.values.length,
    ours: () => (matrix.multiply(x, y), y.view),
    baseline: { name: "sparseProduct", matrix: matrix.toData(), x: x.copy() },
  };
}

/** Both sides get the same order, and neither is timed on its symbolic work. */
async function sparseCholesky(arena: Arena, name: "sparseFactor" | "sparseSolve"): Promise<Contest> {
  const matrix = await modelMatrix(arena, "poisson3d", 15);
  const analysis = new Analysis(arena, matrix, orderRows(arena, matrix, {}, "nestedDissection").order);
  const [order, rhs, x] = [analysis.order.copy(), wave(matrix.size), arena.doubles(matrix.size)];
  const baseline = {
    name,
    matrix: matrix.extract(arena, { rows: order }).toData(),
    rhs: pick(rhs, order),
    positions: analysis.positions.copy(),
  };
  const solveBy = (factor: CholeskyFactor): Float64Array => (factor.solve(x.set(rhs)), x.view);
  const factorAndSolve = (): Float64Array =>
    arena.scoped((scratch) => solveBy(new CholeskyFactor(scratch, analysis, matrix)));
  if (name === "sparseFactor") return { operations: analysis.operations, ours: factorAndSolve, baseline };
  const factor = new CholeskyFactor(arena, analysis, matrix);
  return { operations: 4 * analysis.nonzeros, ours: () => solveBy(factor), baseline };
}

function row(name: string, prepare: (arena: Arena) => Contest | Promise<Contest>): Row {
  return {
    name,
    quick: true,
    measure: () => Workspace.scoped(async (arena) => ({ lines: [[name, ...compare(await prepare(arena))]] })),
  };
}

export const benchmarks: Benchmark[] = [
  {
    name: "kernels",
    headings: ["kernel", "WASM, GF", "JavaScript, GF", "ratio"],
    rows: [
      row(`dense product, ${n}`, (arena) => dense(arena, "product")),
      row(`dense Cholesky, ${n}`, (arena) => dense(arena, "cholesky")),
      row(`triangular solve, ${n}`, (arena) => dense(arena, "triangular")),
      row("CSR product, poisson3d 30", (arena) => sparseProduct(arena, "poisson3d", 30)),
      row("3 × 3 block product, elasticity3d 14", (arena) => sparseProduct(arena, "elasticity3d", 14)),
      row("sparse Cholesky, poisson3d 15", (arena) => sparseCholesky(arena, "sparseFactor")),
      row("sparse solve, poisson3d 15", (arena) => sparseCholesky(arena, "sparseSolve")),
    ],
  },
];
