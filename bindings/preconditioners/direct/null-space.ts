import { assemblePiece, wholePiece } from "../../distributed/piece.js";
import type { Problem } from "../../input/problem.js";
import { SolverError } from "../../errors.js";
import { AnalysisCache } from "../../linear/analysis.js";
import { DenseMatrix } from "../../linear/dense-matrix.js";
import { PhaseClock } from "../../phase-clock.js";
import type { Arena } from "../../wasm/arena.js";
import { factorStored } from "./factor-stored.js";

/** Rounding can leave the pivots of a slender body's free motions this large. A false alarm only adds a candidate. */
const SUSPECT_PIVOT = 1e-6;
/** A motion whose energy is below this, against the diagonal, is free. */
const FREE_ENERGY = 1e-14;

/**
 * A basis of the kernel of a semidefinite matrix with no fixed unknowns. Springs at the suspect pivots make it definite,
 * and the kernel lies in the span of the responses to loads there.
 */
export function findNullSpace(arena: Arena, problem: Problem): Float64Array[] {
  const { size, symmetric } = problem;
  const need = "findNullSpace needs a symmetric positive semidefinite matrix";
  if (!symmetric) throw new SolverError("notSymmetric", `${need}, but this one is not symmetric.`);
  const { kernels } = arena;
  const lower = assemblePiece(arena, wholePiece(problem));
  const analyses = new AnalysisCache(new PhaseClock());
  try {
    const factor = factorStored(arena, lower, analyses, { symmetric, definite: true, pivotTolerance: SUSPECT_PIVOT });
    const indefinite = (unknown?: number): SolverError =>
      new SolverError("notPositiveDefinite", `${need}, but this one is indefinite.`, { unknown });
    if (factor.negativePivot !== undefined) throw indefinite(factor.negativePivot);
    const responses = DenseMatrix.zeros(arena, size, factor.nullPivots.length);
    const roots = lower
      .diagonal(arena)
      .copy()
      .map((entry) => Math.sqrt(Math.abs(entry)) || 1);
    factor.nullPivots.forEach((unknown, j) => responses.set(unknown, j, roots[unknown]));
    factor.solveMany(responses.values, responses.columns);

    const basis = responses.scaleRows(arena.doubles(roots)).orthonormalBasis(arena, 0);
    basis.scaleRows(arena.doubles(roots.map((root) => 1 / root)));
    const forces = DenseMatrix.zeros(arena, size, basis.columns);
    for (let j = 0; j < basis.columns; j++)
      kernels.addSymmetricProduct(lower.record, 0, 1, basis.column(j), forces.column(j));
    const { values, vectors } = basis.transposed.times(arena, forces).eigen(arena);
    if (values[0] < -100 * FREE_ENERGY) throw indefinite();
    const motions = basis.times(arena, vectors);
    return Array.from(
      values.filter((energy) => energy <= FREE_ENERGY),
      (_, j) => motions.column(j).copy(),
    );
  } finally {
    analyses.dispose();
  }
}
