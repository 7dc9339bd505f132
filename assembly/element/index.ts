export { addElements, assemblePattern } from "./scatter";
export { addCellLoads, addNodalStresses, cellMatrices, quadraturePoints } from "./integrate";
