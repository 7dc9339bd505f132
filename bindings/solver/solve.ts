import { type SolveResult, SolverError } from "../errors.js";
import { chooseDirect, chooseMethod } from "./choice.js";
import { checkOptions, type SolverOptions } from "./options.js";
import { prepare } from "./prepare.js";
import { type Solver, TeamSolver } from "./solver.js";
import type { System } from "./system.js";

async function setUp(system: System, given: SolverOptions, updatable: boolean): Promise<Solver> {
  const started = performance.now();
  const options = checkOptions(given);
  const prepared = await prepare(system);
  const choice = chooseMethod(prepared, options);
  try {
    return await TeamSolver.create(prepared, choice, options, started, updatable);
  } catch (error) {
    const indefinite = error instanceof SolverError && error.code === "notPositiveDefinite";
    if (!indefinite || options.method.name !== "auto") throw error;
    return TeamSolver.create(prepared, chooseDirect("BDDC found the matrix indefinite"), options, started, updatable);
  }
}

/** Sets a system up for many solves. Its arrays must not change until the promise settles. */
export function createSolver(system: System, options: SolverOptions = {}): Promise<Solver> {
  return setUp(system, options, true);
}

/** Solves Ax = rhs once. Rejects with a `SolverError` unless the recomputed residual bears the answer out. */
export async function solve(system: System, rhs: ArrayLike<number>, options: SolverOptions = {}): Promise<SolveResult> {
  const solver = await setUp(system, options, false);
  try {
    return await solver.solve(rhs);
  } finally {
    solver.dispose();
  }
}
