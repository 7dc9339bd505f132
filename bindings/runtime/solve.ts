import type { SolveResult } from "../errors.js";
import { checkOptions, type SolveOptions, type SolverOptions } from "../solver/options.js";
import { belongsInWorker, PageSolver } from "./page-solver.js";
import { type Solver, TeamSolver } from "../solver/solver.js";
import type { System } from "../input/system.js";

async function setUp(system: System, options: SolverOptions, reused: boolean): Promise<Solver> {
  const checked = checkOptions(options);
  const solver = new (belongsInWorker(system, checked) ? PageSolver : TeamSolver)(checked, reused);
  try {
    await solver.update(system);
    return solver;
  } catch (error) {
    solver.dispose();
    throw error;
  }
}

/** Sets a system up for many solves. Its arrays must not change until the promise settles. */
export function createSolver(system: System, options: SolverOptions = {}): Promise<Solver> {
  return setUp(system, options, true);
}

/** Solves Ax = rhs once. Rejects with a `SolverError` unless the recomputed residual bears the answer out. */
export async function solve(
  system: System,
  rhs: ArrayLike<number>,
  options: SolverOptions & SolveOptions = {},
): Promise<SolveResult> {
  const { initialGuess, ...rest } = options?.initialGuess === undefined ? { initialGuess: undefined } : options;
  const solver = await setUp(system, initialGuess === undefined ? options : rest, false);
  try {
    return await solver.solve(rhs, { initialGuess });
  } finally {
    solver.dispose();
  }
}
