import { SolverError } from "../errors.js";
import type { CholeskyFactor } from "../linear/cholesky.js";
import type { Piece } from "./piece.js";

/** The problem's number for an unknown of a piece. */
export function globalUnknown({ nodes, block }: Pick<Piece, "nodes" | "block">, local: number): number {
  return nodes[Math.floor(local / block)] * block + (local % block);
}

export function singularError(unknown?: number): SolverError {
  return new SolverError(
    "singular",
    `The system is singular${unknown === undefined ? "" : ` near unknown ${unknown}`}: a part is not held, or is a ` +
      `mechanism. Fix more values, or pass the free motions as nullSpace.`,
    { unknown },
  );
}

export function indefiniteError(unknown?: number): SolverError {
  return new SolverError(
    "notPositiveDefinite",
    `The matrix is not positive definite${unknown === undefined ? "" : ` near unknown ${unknown}`}, which BDDC needs. ` +
      `Check the signs of the coefficients, or use the method "direct".`,
    { unknown },
  );
}

/** Throws unless every pivot of the factor of a piece was positive. */
export function requireDefinite(
  { negativePivot, nullPivots }: CholeskyFactor,
  piece: Pick<Piece, "nodes" | "block">,
): void {
  if (negativePivot !== undefined) throw indefiniteError(globalUnknown(piece, negativePivot));
  if (nullPivots.length > 0) throw singularError(globalUnknown(piece, nullPivots[0]));
}
