export { factorIncomplete, solveIncomplete } from "./cholesky";
export { countFrontStarts, factorIncompleteLu, solveIncompleteLu } from "./lu";
