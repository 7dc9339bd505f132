export { fluxMass, oseenMatrix } from "./flow";
export { addElements, assemblePattern } from "./scatter";
export { addCellLoads, addNodalStresses, cellMatrices, quadraturePoints } from "./integrate";
export { contractAxis, gatherCells, scatterCells, sumSquares } from "./tensor";
