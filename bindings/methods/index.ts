/**
 * Solvers that need a grid, and parts from which to compose a method.
 * @module substruct/methods
 */
export { additive, coarseCorrection, compose, localSolves, multiplicative } from "./compose.js";
export type { ComposedOptions, CorrectionOptions } from "../solver/catalogue/composed.js";
export { decompose, type Decomposition, type InterfaceOperator } from "../solver/decompose.js";
export { bestCoarseGrid, type CoarseGrid, type CostModel } from "../classical/coarse-grid.js";
export {
  type BoxProblem,
  type CapacitanceSolver,
  createPoissonSolver,
  type GridLoad,
  type PoissonSolver,
  type RegionProblem,
} from "../classical/grids/poisson.js";
export type { PoissonSolution } from "../classical/grids/region-solver.js";
export type { Rectangle } from "../classical/grids/region.js";
export { sideCoupling } from "../classical/grids/side-coupling.js";
export { type BandPattern, probe, type ProbePattern, type VertexPattern } from "../classical/probing/probe.js";
export { spectrum } from "../classical/spectrum.js";
export { circulantProduct, fourierTransform, type SineOptions, sineTransform } from "../classical/transforms/arrays.js";
export { type Complement, schurComplement } from "../classical/algebraic/complement.js";
export { reducedMatrix } from "../classical/algebraic/enlarged.js";
export { type AlgebraicSchwarz, algebraicSchwarz, type RelaxationOptions } from "../classical/algebraic/relaxation.js";
export type { Schedule, ScheduleStep } from "../classical/algebraic/schedule.js";
export {
  stationaryIteration,
  type StationaryOptions,
  type StationaryResult,
} from "../classical/algebraic/stationary.js";
