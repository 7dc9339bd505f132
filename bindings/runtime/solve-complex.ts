import { checkKeys } from "../checks.js";
import type { SolveResult } from "../errors.js";
import { inComplexNumbering, RealForm } from "../input/real-form.js";
import { type Complex, type ComplexInput, interleave, separate } from "../linear/complex.js";
import type { SparseMatrix } from "../linear/sparse-matrix.js";
import type { SolverOptions } from "../solver/options.js";
import { solve } from "./solve.js";

const OPTIONS = ["method", "threads", "tolerance", "maxIterations", "onProgress", "worker", "signal"] as const;

export type ComplexOptions = Pick<SolverOptions, (typeof OPTIONS)[number]>;

export interface ComplexResult extends Omit<SolveResult, "x"> {
  x: Complex<Float64Array>;
}

/** Solves (A + iB)x = rhs, as `solve` does a real system. */
export async function solveComplex(
  matrix: ComplexInput<SparseMatrix>,
  rhs: ComplexInput<ArrayLike<number>>,
  options: ComplexOptions = {},
): Promise<ComplexResult> {
  checkKeys("The options object", options, OPTIONS, "invalidOption");
  const form = new RealForm(matrix);
  const load = form.load(interleave("rhs", rhs, matrix.real.size));
  try {
    const result = await solve({ matrix: form.matrix, unknownsPerNode: 2 }, load, options);
    return { ...result, x: separate(result.x) };
  } catch (error) {
    throw inComplexNumbering(error);
  }
}
