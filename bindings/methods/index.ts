/**
 * Solvers that need a grid, and parts from which to compose a method.
 * @module substruct/methods
 */
// eslint-disable-next-line no-restricted-imports -- an entry point stands above the layers
export { decompose, type Decomposition, type InterfaceOperator } from "../solver/decompose.js";
export { bestCoarseGrid, type CoarseGrid, type CostModel } from "./coarse-grid.js";
export {
  type BoxProblem,
  type CapacitanceSolver,
  createPoissonSolver,
  type GridLoad,
  type PoissonSolution,
  type PoissonSolver,
  type RegionProblem,
} from "./grids/poisson.js";
export type { Rectangle } from "./grids/region.js";
export { sideCoupling } from "./grids/side-coupling.js";
export { type BandPattern, probe, type ProbePattern, type VertexPattern } from "./probing/probe.js";
export { spectrum } from "./spectrum.js";
export { circulantProduct, fourierTransform, type SineOptions, sineTransform } from "./transforms/arrays.js";
export { type Complement, schurComplement } from "./algebraic/complement.js";
export { reducedMatrix } from "./algebraic/enlarged.js";
export { type AlgebraicSchwarz, algebraicSchwarz, type RelaxationOptions } from "./algebraic/relaxation.js";
export type { Schedule, ScheduleStep } from "./algebraic/schedule.js";
export { stationaryIteration, type StationaryOptions, type StationaryResult } from "./algebraic/stationary.js";
