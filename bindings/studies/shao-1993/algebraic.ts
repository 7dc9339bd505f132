// Chapter 6 has no experiments, so its theorems are checked. Two matrices of order n have the same eigenvalues if and
// only if their first n powers have the same traces, and traces need no eigensolver.
import { SparseMatrix } from "../../index.js";
import { sequence, startsOf } from "../../linear/lists.js";
import { noise } from "../../linear/vectors.js";
import { algebraicSchwarz, reducedMatrix, type RelaxationOptions } from "../../methods/index.js";
import { Rows } from "../rows.js";
import type { Row } from "../study.js";

type Linear = (x: Float64Array) => Float64Array | Promise<Float64Array>;
type Entries = (row: number, column: number) => number;

const BLOCKS = [7, 3, 5, 3, 5, 3, 7];
const STARTS = startsOf(BLOCKS);
const SIZE = STARTS[BLOCKS.length];
const OVERLAPS = [1, 3, 5];
const POWERS = SIZE + 9;
const OMEGA = 1.2;

function matrixOf(size: number, entry: Entries): SparseMatrix {
  const [rows, columns] = [sequence(size ** 2).map((e) => e / size), sequence(size ** 2).map((e) => e % size)];
  return SparseMatrix.fromTriplets({
    size,
    rows,
    columns,
    values: Array.from(rows, (row, e) => entry(row, columns[e])),
  });
}

async function traces(size: number, apply: Linear): Promise<Float64Array> {
  const sums = new Float64Array(POWERS);
  for (let j = 0; j < size; j++) {
    let x: Float64Array = new Float64Array(size).fill(1, j, j + 1);
    for (let k = 0; k < POWERS; k++) sums[k] += (x = await apply(x))[j];
  }
  return sums;
}

/** The traces of the iteration matrix, on pieces of the given sizes. */
async function iterationTraces(
  matrix: SparseMatrix,
  setup: Parameters<typeof algebraicSchwarz>[1],
  options: RelaxationOptions,
): Promise<Float64Array> {
  const method = await algebraicSchwarz(matrix, setup);
  return traces(method.enlarged.size, (x) => method.propagate(x, options)).finally(method.dispose);
}

function identity(table: string, name: string, whole: Float64Array, parts: Float64Array[]): Row {
  const gaps = whole.map(
    (trace, k) => Math.abs(parts.reduce((rest, part) => rest - part[k], trace)) / (1 + Math.abs(trace)),
  );
  return new Rows(table, name)
    .unprinted("difference in the traces of powers", Math.max(...gaps))
    .equals(0, 1e-10, "The theorem says that the two sides have the same eigenvalues.");
}

async function* unionRows(): AsyncGenerator<Row> {
  const random = noise(SIZE ** 2);
  const entry: Entries = (i, j) => Number(i === j) + random[i * SIZE + j] / 10;
  const matrix = matrixOf(SIZE, entry);
  const parts = [matrix, ...OVERLAPS.map((b) => matrixOf(BLOCKS[b], (i, j) => entry(STARTS[b] + i, STARTS[b] + j)))];
  const { enlarged, dispose } = await algebraicSchwarz(matrix, { blocks: BLOCKS });
  dispose();
  const [whole, ...own] = await Promise.all(
    [enlarged, ...parts].map((part) => traces(part.size, (x) => part.multiply(x))),
  );
  yield identity("Theorem 6.2", "the enlarged matrix", whole, own);
  for (const [table, local, schedule] of [
    ["Theorem 6.5", "jacobi", "simultaneous"],
    ["Theorem 6.8", "sor", "cyclic"],
  ] as const) {
    const options = { schedule, relaxation: OMEGA };
    const plain = await Promise.all(
      parts.map((part) => iterationTraces(part, { blocks: [part.size], local }, options)),
    );
    yield identity(table, `point ${local}`, await iterationTraces(matrix, { blocks: BLOCKS, local }, options), plain);
  }
}

async function* reductionRows(): AsyncGenerator<Row> {
  const matrix = matrixOf(SIZE, (i, j) => [2, -1][Math.abs(i - j)] ?? 0);
  const reduced = (await reducedMatrix(matrix, BLOCKS)).matrix;
  const blocks = BLOCKS.map((size, b) => (b % 2 ? 0 : size));
  const rest = new Float64Array(POWERS).map((_, k) => (POWERS - reduced.size) * (1 - OMEGA) ** (k + 1));
  for (const schedule of ["simultaneous", "cyclic"] as const) {
    const options = { schedule, relaxation: OMEGA };
    const whole = await iterationTraces(matrix, { blocks: BLOCKS }, options);
    yield identity("Theorem 6.3", `the ${schedule} schedule`, whole, [
      await iterationTraces(reduced, { blocks }, options),
      rest,
    ]);
  }
  const method = await algebraicSchwarz(matrix, { blocks: BLOCKS });
  const { radius, relaxation } = await method.bestRelaxation().finally(method.dispose);
  const rows = new Rows("Section 6.2.1", "tridiag(−1, 2, −1), our example");
  const reason =
    "The thesis has no example. These figures are from a separate computation, which forms the iteration matrix " +
    "for blocks of 7, 3, 5, 3, 5, 3 and 7 and takes its eigenvalues densely.";
  yield rows.unprinted("spectral radius, simultaneous", radius).equals(0.874412, 1e-6, reason);
  yield rows.unprinted("best ω", relaxation).equals(1.346635, 1e-6, reason);
}

export async function* algebraicRows(): AsyncGenerator<Row> {
  yield* unionRows();
  yield* reductionRows();
}
