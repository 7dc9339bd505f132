/**
 * Solving across MPI processes.
 * @module substruct/mpi
 */
export type { Share } from "../runtime/mpi/share.js";
export type { MpiOptions, MpiResult, RankFigures } from "../runtime/mpi/solver.js";
export { joinWorld, type MpiSolver, type World } from "../runtime/mpi/world.js";
