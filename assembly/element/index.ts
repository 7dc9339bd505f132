export { fluxMass, oseenMatrix } from "./flow";
export { assemblePattern } from "./scatter";
export { addCellLoads, addNodalStresses, cellMatrices, quadraturePoints } from "./integrate";
export { contractAxis, gatherCells, scatterCells, sumSquares } from "./tensor";
export { addExtrapolatedStresses, addThermalLoads, continuumMatrices, meanMassWithModes } from "./continuum";
export { affineValues, meanMass, pressureTractions, widenSamples } from "./samples";
export { addShellResultants, shellMatrices, shellStressMatrices } from "./shell";
export { affineBlocks, findAffine, referenceProducts } from "./affine";
export { addElements } from "./stage";
