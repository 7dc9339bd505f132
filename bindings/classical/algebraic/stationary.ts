// Iterations without acceleration, which unlike Krylov methods can diverge.
import { checkCount, checkFinite, checkKeys, checkRange } from "../../checks.js";
import type { HostOperator } from "../../input/problem.js";
import { SolverError } from "../../errors.js";
import type { SparseMatrix } from "../../linear/sparse-matrix.js";
import { largestAt, norm } from "../../linear/vectors.js";
import { callHost } from "../../preconditioners/matrix-free.js";
import { requireMatrix } from "./parts.js";

export interface StationaryOptions {
  /** For ‖b − Ax‖/‖b‖; 1e-8 by default. */
  tolerance?: number;
  /** 10,000 by default. */
  maxIterations?: number;
}

export interface StationaryResult {
  x: Float64Array;
  iterations: number;
  /** ‖b − Ax‖/‖b‖ before the first iteration and after each one. */
  history: number[];
}

/** A residual that has grown so much does not come back. */
const DIVERGED = 1e8;

/** Calls `advance` with the residual until its result solves the system. `advice` says what may help if it diverges. */
export async function repeat(
  matrix: SparseMatrix,
  rhs: Float64Array,
  { tolerance = 1e-8, maxIterations = 10_000 }: StationaryOptions,
  advance: (residual: Float64Array) => Promise<Float64Array>,
  advice: string,
): Promise<StationaryResult> {
  checkRange("tolerance", tolerance, 0, 1);
  checkCount("maxIterations", maxIterations, 1, "invalidOption");
  const unit = Math.abs(rhs[largestAt(rhs)]) || 1;
  const size = (vector: Float64Array): number => norm(vector.map((value) => value / unit));
  const load = size(rhs);
  const history = [load > 0 ? 1 : 0];
  let [x, residual]: Float64Array[] = [new Float64Array(rhs.length), rhs];
  for (let iterations = 0; ; iterations++) {
    const last = history[iterations];
    if (last <= tolerance) return { x, iterations, history };
    if (!(last < DIVERGED) || iterations === maxIterations) {
      const state = `after ${iterations} iterations the residual is ${last.toExponential(1)} times the load`;
      const message =
        last <= 1 ? `The relaxation is too slow: ${state}.` : `The relaxation diverges: ${state}. ${advice}`;
      throw new SolverError("notConverged", message);
    }
    x = await advance(residual);
    residual = x.every(Number.isFinite) ? matrix.multiply(x).map((value, i) => rhs[i] - value) : x;
    history.push(size(residual) / load);
  }
}

/** x ← x + ωB(b − Ax), from zero. With a solver's `precondition` as B this is, for one, the classical Schwarz iteration. */
export async function stationaryIteration(
  matrix: SparseMatrix,
  rhs: ArrayLike<number>,
  preconditioner: HostOperator,
  options: StationaryOptions & { relaxation?: number } = {},
): Promise<StationaryResult> {
  requireMatrix(matrix);
  checkKeys("The options object", options, ["tolerance", "maxIterations", "relaxation"], "invalidOption");
  const relaxation = checkRange("relaxation", options.relaxation ?? 1, 0);
  const x = new Float64Array(matrix.size);
  const advance = async (residual: Float64Array): Promise<Float64Array> => {
    (await callHost("preconditioner", preconditioner, residual.slice())).forEach(
      (value, i) => (x[i] += relaxation * value),
    );
    return x;
  };
  const advice = `Lower the relaxation from ${relaxation}, or use a Krylov method.`;
  return repeat(matrix, checkFinite("rhs", rhs, matrix.size).slice(), options, advance, advice);
}
