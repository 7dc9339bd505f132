export { classifyInterface, locateItems } from "./classes";
export { splitIntoComponents } from "./components";
export { connectItems, faceGraph, groupByLabel, invertLists, selectLists, uniteLists } from "./incidence";
export { cutLayers, findLayers } from "./lattice";
export { orderRows } from "./ordering";
export { partitionGraph } from "./partition";
