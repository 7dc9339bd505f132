export { factorCholesky, trailingComplement } from "./cholesky";
export { solveFactor, solveSingleFactor } from "./solve";
export { solveFactorMany } from "./solve-many";
export { analyze } from "./symbolic";
export { factorPivoted } from "./multifrontal";
export { solvePivoted } from "./pivoted";
export { factorIncomplete, solveIncomplete } from "./incomplete";
