// The kernels of substruct/sync: assembly, ordering and the factorizations. A test checks that it calls no others.
export * from "./dense/index";
export * from "./factor/index";
export * from "./sparse/index";
export { assemblePattern } from "./element/scatter";
export { addElements } from "./element/stage";
export { equalInts, hashInts } from "./graph/hashing";
export { connectItems, groupByLabel } from "./graph/incidence";
export { locateItems } from "./graph/locate";
export { matchRows } from "./graph/matching";
export { orderRows } from "./graph/ordering";
export { abandonScratch } from "./memory/scratch";
