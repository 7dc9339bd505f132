import { findEigenpairs } from "../eigen/eigenpairs.js";
import { checkEigenOptions, type EigenOptions } from "../eigen/options.js";
import type { Eigenpairs } from "../errors.js";
import type { System } from "../input/system.js";

/** With `buckling`, the mass may be indefinite, and the eigenvalues of least magnitude come back in that order. */
export async function solvePencil(system: System, options: EigenOptions, buckling: boolean): Promise<Eigenpairs> {
  const settings = checkEigenOptions(options);
  return findEigenpairs({ system, mass: options.mass, buckling }, settings);
}

/** Solves K x = λ M x for the lowest λ, or those nearest to `near`. K must be symmetric. Fixed unknowns stay at 0. */
export function eigenpairs(system: System, options: EigenOptions = {}): Promise<Eigenpairs> {
  return solvePencil(system, options, false);
}
