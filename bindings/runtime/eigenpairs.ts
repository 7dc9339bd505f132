import { findEigenpairs } from "../eigen/eigenpairs.js";
import { checkEigenOptions, type EigenOptions } from "../eigen/options.js";
import type { Eigenpairs } from "../errors.js";
import type { System } from "../input/system.js";
import { belongsInWorker } from "./page-choice.js";
import { PageSolver } from "./page-solver.js";
import { withOrWithoutWorkers } from "./without-workers.js";

/** With `buckling`, the mass may be indefinite, and the eigenvalues of least magnitude come back in that order. */
export async function solvePencil(system: System, options: EigenOptions, buckling: boolean): Promise<Eigenpairs> {
  const settings = checkEigenOptions(options);
  const problem = { system, mass: options.mass, buckling };
  return withOrWithoutWorkers(settings.solver, async (solver) => {
    // Many solves follow each factorization, so this stays on a page only where any method would.
    if (!belongsInWorker(system, { ...solver, method: { name: "multigrid" } }))
      return findEigenpairs(problem, { ...settings, solver });
    const page = new PageSolver(solver, false);
    return page.eigenpairs(problem, settings).finally(() => page.dispose());
  });
}

/** Solves K x = λ M x for the lowest λ, or those nearest to `near`. K must be symmetric. Fixed unknowns stay at 0. */
export function eigenpairs(system: System, options: EigenOptions = {}): Promise<Eigenpairs> {
  return solvePencil(system, options, false);
}
