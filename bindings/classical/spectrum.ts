import { checkCount, checkKeys } from "../checks.js";
import { SolverError } from "../errors.js";
import type { HostOperator } from "../input/problem.js";
import { DenseMatrix } from "../linear/dense-matrix.js";
import { callHost } from "../preconditioners/matrix-free.js";
import { Workspace } from "../wasm/workspace.js";

/** Mirrored entries may differ by this fraction of them, since each comes from a different solve. */
const ASYMMETRY = 1e-6;

/**
 * All eigenvalues of preconditioner × operator, ascending. Both are symmetric, and the preconditioner is positive
 * semidefinite. They are formed in full, so this suits up to a thousand unknowns or so.
 */
export async function spectrum(system: {
  size: number;
  operator: HostOperator;
  preconditioner?: HostOperator;
}): Promise<Float64Array> {
  checkKeys("The system", system, ["size", "operator", "preconditioner"]);
  const { size, operator, preconditioner = (x) => x } = system;
  if (checkCount("size", size) === 0) return new Float64Array(0);
  return Workspace.scoped(async (arena) => {
    const form = async (name: string, apply: HostOperator): Promise<DenseMatrix> => {
      const matrix = DenseMatrix.zeros(arena, size, size);
      for (let j = 0; j < size; j++)
        matrix.column(j).set(await callHost(name, apply, new Float64Array(size).fill(1, j, j + 1)));
      if (arena.kernels.asymmetry(size, matrix.values) > ASYMMETRY)
        throw new SolverError("notSymmetric", `The ${name} is not symmetric.`);
      return matrix;
    };
    const matrix = await form("operator", operator);
    const { values, vectors: root } = (await form("preconditioner", preconditioner)).eigen(arena);
    if (values[0] < -1e-10 * Math.abs(values[size - 1]))
      throw new SolverError("notPositiveDefinite", "The preconditioner has a negative eigenvalue.");
    values.forEach((value, j) =>
      arena.kernels.scale(size, Math.sqrt(Math.max(0, value)), root.column(j), root.column(j)),
    );
    return root.transposed.times(arena, matrix.times(arena, root)).eigen(arena).values;
  });
}
