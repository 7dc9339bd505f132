/**
 * Matrices, solvers and factorizations.
 * @module substruct
 */
export type { Indices } from "./checks.js";
export type { HostOperator } from "./input/problem.js";
export {
  type Eigenpairs,
  type ErrorCode,
  type Phases,
  type SolveResult,
  SolverError,
  type Stage,
  type Stop,
  type Warning,
} from "./errors.js";
export type { ForeignMatrix } from "./linear/foreign-matrix.js";
export type { MatrixBuilder } from "./linear/sparse-matrix.js";
export { type CscInput, type CsrInput, SparseMatrix, type Triplets } from "./linear/sparse-matrix.js";
export type { WebWorker, WorkerFactory } from "./parallel/workers.js";
export {
  type Factorization,
  type FactorizeOptions,
  type FactorSolveOptions,
  type Inertia,
} from "./solver/factorize.js";
export { factorize } from "./solver/factorize-async.js";
export { type BalancedInterface, balanceInterface, type HostSubdomain } from "./solver/black-box.js";
export type { BddOptions, NeumannOptions } from "./solver/catalogue/balancing.js";
export type { BddcOptions, FetiDpOptions } from "./solver/catalogue/bddc.js";
export type { MethodOptions } from "./solver/catalogue/index.js";
export type { KrylovOptions } from "./solver/catalogue/krylov.js";
export type { MultigridOptions } from "./solver/catalogue/multigrid.js";
export type { SchwarzOptions } from "./solver/catalogue/schwarz.js";
export type { InterfaceOptions, SubstructuringOptions } from "./solver/catalogue/substructuring.js";
export type { VertexPatchOptions } from "./solver/catalogue/vertex-patches.js";
export type { Progress, SolveManyOptions, SolveOptions, SolverOptions, UpdateOptions } from "./solver/options.js";
export type { EigenOptions } from "./eigen/options.js";
export { eigenpairs } from "./runtime/eigenpairs.js";
export { leastSquares, type LeastSquaresResult } from "./solver/least-squares.js";
export type { Complex, ComplexInput } from "./linear/complex.js";
export { type ComplexOptions, type ComplexResult, solveComplex } from "./runtime/solve-complex.js";
export { createSolver, solve } from "./runtime/solve.js";
export type { Solver } from "./solver/solver.js";
export type {
  Constraints,
  Elements,
  ElementSystem,
  Fixed,
  MatrixSystem,
  OperatorSystem,
  SubdomainSystem,
  System,
  SystemHints,
} from "./input/system.js";
