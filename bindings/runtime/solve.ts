import type { SolveResult } from "../errors.js";
import type { System } from "../input/system.js";
import { type CheckedOptions, checkOptions, type SolveOptions, type SolverOptions } from "../solver/options.js";
import { rootPlacement } from "../solver/placement.js";
import { type Solver, TeamSolver } from "../solver/solver.js";
import { belongsInWorker } from "./page-choice.js";
import { PageSolver } from "./page-solver.js";
import { withOrWithoutWorkers } from "./without-workers.js";

function setUp(system: System, given: CheckedOptions, reused: boolean): Promise<Solver> {
  return withOrWithoutWorkers(given, async (options) => {
    const solver = belongsInWorker(system, options)
      ? new PageSolver(options, reused)
      : new TeamSolver(options, reused, rootPlacement(options));
    try {
      await solver.update(system);
      return solver;
    } catch (error) {
      solver.dispose();
      throw error;
    }
  });
}

/** Sets a system up for many solves. Its arrays must not change until the promise settles. */
export async function createSolver(system: System, options: SolverOptions = {}): Promise<Solver> {
  return setUp(system, checkOptions(options), true);
}

/** Solves Ax = rhs once. Rejects with a `SolverError` unless the recomputed residual bears the answer out. */
export async function solve(
  system: System,
  rhs: ArrayLike<number>,
  options: SolverOptions & SolveOptions = {},
): Promise<SolveResult> {
  const { initialGuess, ...rest } = options?.initialGuess === undefined ? { initialGuess: undefined } : options;
  const solver = await setUp(system, checkOptions(initialGuess === undefined ? options : rest), false);
  try {
    return await solver.solve(rhs, { initialGuess });
  } finally {
    solver.dispose();
  }
}
