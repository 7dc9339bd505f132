export { factorCholesky } from "./cholesky";
export { trailingComplement } from "./complement";
export { solveFactor, solveSingleFactor } from "./solve";
export { solveFactorMany } from "./solve-many";
export { analyze } from "./symbolic";
export { factorPivoted, workingEntries } from "./multifrontal";
export { sweepBackward, sweepForward } from "./sweeps";
export { copyDiagonalBlock, findDiagonalBlocks, substitute, subtractCouplings } from "./block-triangular";
