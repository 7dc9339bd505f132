import { Kernel, sparseColumns, withoutAnchors } from "../../input/kernel.js";
import { ANCHORED, FIXED, type Problem } from "../../input/problem.js";
import { AnalysisCache } from "../../linear/analysis.js";
import { DenseMatrix } from "../../linear/dense-matrix.js";
import { joinVectors, pick, sequence } from "../../linear/lists.js";
import { norm } from "../../linear/vectors.js";
import { PhaseClock } from "../../phase-clock.js";
import type { Arena } from "../../wasm/arena.js";
import { Assembled } from "./assembled.js";
import { factorStored } from "./factor-stored.js";

/** Past this size the factorization would cost more than the solve that it serves. */
const LARGEST_FACTORED = 30_000;
/** This fraction of the diagonal makes the matrix regular, and inverse iteration converge in a step or two. */
const SHIFT = 1e-11;
/** Forces below this fraction of the diagonal's are rounding. */
const NO_FORCE = 1e-13;

function isLeftKernel(assembled: Assembled, vectors: DenseMatrix): boolean {
  const { arena, scales } = assembled;
  const forces = arena.doubles(vectors.rows);
  return sequence(vectors.columns).every((j) => {
    const vector = vectors.column(j);
    assembled.multiply(vector, forces, true);
    return Number(norm(forces.view) <= NO_FORCE * norm(vector.view.map((value, i) => value * scales.view[i])));
  });
}

/**
 * The kernel of Aᵀ for a nonsymmetric problem with this kernel, if it can be had. An anchor holds the matrix only where
 * both kernels are large, so the anchors move there.
 */
export function findLeftKernel(parent: Arena, problem: Problem, kernel: Kernel): Kernel | undefined {
  // The constant pressure of a closed flow has no force and no flux.
  if (problem.hints?.fields) return kernel;
  return parent.scoped((arena) => {
    const status = withoutAnchors(problem.status);
    const assembled = new Assembled(arena, { ...problem, status });
    const { matrix, unknowns, scales } = assembled;
    const { size } = matrix;
    const empty = kernel.vectors.filter(({ unknowns: own }) => own.length === 1 && status[own[0]] === FIXED);
    const motions = new Kernel(kernel.vectors.slice(empty.length));
    const columns = motions.dense(problem.size).map((vector) => pick(vector, unknowns));
    const right = DenseMatrix.over(arena.doubles(joinVectors(columns)), size, columns.length);
    if (isLeftKernel(assembled, right)) return kernel;
    if (size > LARGEST_FACTORED) return undefined;

    const shifts = arena.doubles(scales.copy().map((scale) => SHIFT * scale));
    arena.kernels.addToDiagonal(matrix.record, size, arena.ints(sequence(size)), shifts);
    const factor = factorStored(arena, matrix, new AnalysisCache(new PhaseClock(), arena), {
      symmetric: false,
      definite: false,
    });
    if (factor.nullPivots.length > 0) return undefined;
    let left = right;
    for (let step = 0; step < 4; step++) {
      left = left.copy(arena).scaleRows(shifts);
      for (let j = 0; j < left.columns; j++) factor.solve(left.column(j), true);
      left = left.orthonormalBasis(arena, 0);
    }
    const weights = new Float64Array(size);
    left.values.view.forEach((value, k) => (weights[k % size] += Math.abs(value)));
    problem.status.set(status);
    for (const row of right.scaleRows(arena.doubles(weights)).pivotRows(arena))
      problem.status[unknowns[row]] = ANCHORED;
    return new Kernel([...empty, ...sparseColumns(left, unknowns)]);
  });
}
