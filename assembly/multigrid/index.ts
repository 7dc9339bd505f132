export { aggregate, tentativeProlongator } from "./aggregate";
export { chooseCoarseNodes, interpolateClassically, positiveCouplings } from "./classical";
export { galerkinTerm, localizeIndices, selectEntries, sumEntries } from "./galerkin";
export {
  findEnds,
  findMidpointsInGraph,
  interpolateCorners,
  limitMidpoints,
  markMidpoints,
  listCorners,
  spreadDiagonals,
} from "./midpoints";
export { smoothProlongator } from "./smooth";
export { transfer } from "./transfer";
export { prepareSmoother, relax } from "./relax";
export { interiorLoads, joinExtension, splitModes } from "./extension";
export { smoothByDiffusion, symmetricStrengths } from "./transport";
