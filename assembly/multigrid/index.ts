export { aggregate, fitModes } from "./aggregate";
export { galerkinTerm, localizeIndices, selectEntries, sumEntries } from "./galerkin";
export { smoothProlongator, transfer } from "./prolongator";
export { prepareSmoother, relax } from "./relax";
export { interiorLoads, joinExtension, shareModes } from "./extension";
