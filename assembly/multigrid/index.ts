export { aggregate, tentativeProlongator } from "./aggregate";
export { galerkinTerm, localizeIndices, selectEntries, sumEntries } from "./galerkin";
export { findEnds, interpolateCorners, markMidpoints, listCorners, spreadDiagonals } from "./midpoints";
export { smoothProlongator } from "./smooth";
export { transfer } from "./transfer";
export { prepareSmoother, relax } from "./relax";
export { interiorLoads, joinExtension, splitModes } from "./extension";
