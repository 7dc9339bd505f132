export { classifyInterface, locateItems } from "./classes";
export { splitIntoComponents } from "./components";
export { connectItems, faceGraph, groupByLabel, invertLists, uniteLists } from "./incidence";
export { cutLayers, findLayers } from "./lattice";
export { orderRows } from "./ordering";
export { partitionGraph } from "./partition";
export { matchRows } from "./matching";
export { bisectPoints } from "./bisection";
export { nodeGraph, separatorCubes, spreadLevels } from "./levels";
