// Conjugate gradients as the classical papers ran them: on a random solution, and stopped by their own rules.
import {
  createSolver,
  type ElementSystem,
  type MethodOptions,
  solve,
  type SolveResult,
  SolverError,
  SparseMatrix,
} from "../index.js";
import { dot, noise } from "../linear/vectors.js";

type Linear = (x: Float64Array) => Promise<Float64Array>;

export interface Pair {
  size: number;
  operator: Linear;
  preconditioner: Linear;
}

/** Four by four constants for the unit square, in rows from the top. */
export function checkerboard(rows: number[][]): (x: number, y: number) => number {
  return (x, y) => rows[3 - Math.floor(4 * y)][Math.floor(4 * x)];
}

/** The sum of the elements, with zeros in the rows and columns of fixed unknowns. */
function matrixOf({
  size,
  elements: { starts, unknowns, values, valueStarts, scales },
  fixed,
}: ElementSystem): SparseMatrix {
  const held = new Set(Array.from(fixed?.unknowns ?? []));
  const triplets = { size, rows: [] as number[], columns: [] as number[], values: [] as number[] };
  const width = starts[1];
  for (let e = 0; e + 1 < starts.length; e++) {
    for (let k = 0; k < width ** 2; k++) {
      const value = values[(valueStarts?.[e] ?? e * width ** 2) + k] * (scales?.[e] ?? 1);
      const [row, column] = [unknowns[starts[e] + Math.floor(k / width)], unknowns[starts[e] + (k % width)]];
      if (value === 0 || held.has(row) || held.has(column)) continue;
      triplets.rows.push(row);
      triplets.columns.push(column);
      triplets.values.push(value);
    }
  }
  return SparseMatrix.fromTriplets(triplets);
}

/** Runs `work` on a system of equal elements, with a method as its preconditioner. */
export async function withMethod<Result>(
  system: ElementSystem,
  method: MethodOptions,
  work: (pair: Pair) => Promise<Result>,
): Promise<Result> {
  const [matrix, solver] = [matrixOf(system), await createSolver(system, { method, threads: 1 })];
  const pair: Pair = {
    size: system.size,
    operator: async (x) => matrix.multiply(x),
    preconditioner: (r) => solver.precondition(r),
  };
  return work(pair).finally(() => solver.dispose());
}

/** Runs to the tolerance, or for so many steps. */
export async function run(
  pair: Pair,
  tolerance: number,
  steps = 1000,
  solution = noise(pair.size),
): Promise<SolveResult> {
  const load = await pair.operator(solution);
  return solve(pair, load, { method: "cg", tolerance, maxIterations: steps }).catch((error: unknown) => {
    if (error instanceof SolverError && error.result?.stop === "maxIterations") return error.result;
    throw error;
  });
}

/**
 * The energy norm of the error before each step, against the first, as far as `reduction`. A step takes (rᵀz)²/pᵀAp off
 * its square, so the later steps of a longer run add up to it.
 */
export async function energyErrors({ size, operator, preconditioner }: Pair, reduction: number): Promise<number[]> {
  const drops: number[] = [];
  let product: number | undefined;
  const watched: Pair = {
    size,
    async preconditioner(r) {
      const z = await preconditioner(r);
      product = dot(r, z);
      return z;
    },
    async operator(p) {
      const image = await operator(p);
      if (product !== undefined) drops.push(product ** 2 / dot(p, image));
      product = undefined;
      return image;
    },
  };
  await run(watched, reduction / 1000);
  const squares = drops.reduceRight((tails, drop) => [drop + tails[0], ...tails], [0]);
  const errors = squares.map((square) => Math.sqrt(square / squares[0]));
  return errors.slice(0, 1 + errors.findIndex((error) => error <= reduction));
}
