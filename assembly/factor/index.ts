export { factorCholesky } from "./cholesky";
export { trailingComplement } from "./complement";
export { solveFactor, solveSingleFactor } from "./solve";
export { solveFactorMany } from "./solve-many";
export { analyze } from "./symbolic";
export { factorPivoted } from "./multifrontal";
export { solvePivoted } from "./pivoted";
export { factorIncomplete, solveIncomplete } from "./incomplete";
export { sweepBackward, sweepForward } from "./sweeps";
