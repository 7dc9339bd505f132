export { type ErrorCode, type Phases, type SolveResult, SolverError, type Stop } from "./errors.js";
export { type CscInput, type CsrInput, SparseMatrix, type Triplets } from "./linear/sparse-matrix.js";
export { type Factorization, factorize } from "./solver/factorize.js";
export type { BddcOptions, MethodOptions, Progress, SolveOptions, SolverOptions } from "./solver/options.js";
export { createSolver, solve } from "./solver/solve.js";
export type { Solver } from "./solver/solver.js";
export type { Elements, ElementSystem, MatrixSystem, SubdomainSystem, System, SystemHints } from "./solver/system.js";
