export { addToDiagonal, decouple, extractDiagonal } from "./matrix";
export { addSparseProduct, addSymmetricProduct, addTransposedProduct } from "./product";
export { expandSymmetric, extract, splitBlocks, transpose, unitePatterns } from "./rearrange";
export { equationScales, equilibrate } from "./scaling";
export { joinBorder } from "./border";
export { dropZeros } from "./prune";
export { labelledNoise, shiftMatrix, symmetricNonzeros } from "./pencil";
