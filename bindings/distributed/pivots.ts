import { SolverError } from "../errors.js";
import type { Factor } from "../linear/factor.js";
import type { Piece } from "./piece.js";

/** The problem's number for an unknown of a piece. */
export function globalUnknown({ nodes, block }: Pick<Piece, "nodes" | "block">, local: number): number {
  return nodes[Math.floor(local / block)] * block + (local % block);
}

export function singularError(unknown?: number): SolverError {
  return new SolverError(
    "singular",
    `The system is singular${unknown === undefined ? "" : ` near unknown ${unknown}`}: its equations depend on each ` +
      `other, as when a part is not held or is a mechanism. Fix more values. If the load leaves the free motions at rest, ` +
      `pass them as nullSpace, or set findNullSpace to have them found.`,
    { unknown },
  );
}

export function indefiniteError(unknown?: number): SolverError {
  return new SolverError(
    "notPositiveDefinite",
    `The matrix is not positive definite${unknown === undefined ? "" : ` near unknown ${unknown}`}, which this method needs. ` +
      `Check the signs of the coefficients, or use the method "direct".`,
    { unknown },
  );
}

/** Throws if a factor has a bad pivot. `toGlobal` gives the caller's number for its unknown, where there is one. */
export function requireRegular(
  { negativePivot, nullPivots }: Factor,
  toGlobal: (local: number) => number | undefined,
): void {
  if (negativePivot !== undefined) throw indefiniteError(toGlobal(negativePivot));
  if (nullPivots.length > 0) throw singularError(toGlobal(nullPivots[0]));
}
