/**
 * The direct solvers without `await`, workers or set-up, on a small WebAssembly module of their own. The types of
 * systems and results are those of `substruct`.
 * @module substruct/sync
 */
export { SolverError } from "../errors.js";
export { SparseMatrix } from "../linear/sparse-matrix.js";
export { factorizeSync, solveSync, type SyncOptions } from "../runtime/solve-sync.js";
export type { Factorization, FactorizeOptions } from "../solver/factorize.js";
