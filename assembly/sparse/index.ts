export { addToDiagonal, decouple, equalInts, extractDiagonal, hashInts } from "./matrix";
export { addSparseProduct, addSymmetricProduct, addTransposedProduct } from "./product";
export { expandSymmetric, extract, transpose } from "./rearrange";
