/**
 * The direct solvers without `await`, workers or set-up, on a small WebAssembly module of their own.
 * @module substruct/sync
 */
export { SolverError } from "../errors.js";
export { SparseMatrix } from "../linear/sparse-matrix.js";
export type { Factorization, FactorizeOptions } from "../solver/factorize.js";
export { factorizeSync } from "../runtime/solve-sync.js";
