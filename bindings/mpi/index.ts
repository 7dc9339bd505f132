/**
 * BDDC across MPI processes.
 * @module substruct/mpi
 */
export type { Share } from "./share.js";
export type { MpiOptions, MpiResult, RankFigures } from "./solver.js";
export { joinWorld, type MpiSolver, type World } from "./world.js";
