// Kernels for a multivector: `width` vectors, stored row after row. The width is even, so SIMD lanes run across vectors.
export { addGram, combineVectors, measurePairs, pickResiduals } from "./dense";
export { gatherRows, interleave, scatterRows } from "./rows";
export { addManyProducts, relaxMany, transferMany } from "./sparse";
