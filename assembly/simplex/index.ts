export { coupledMatrices } from "./coupled";
export { edgeFields, edgeLoads, edgeMatrices } from "./edges";
