export { addToDiagonal, decouple, equalInts, extractDiagonal, hashInts } from "./matrix";
export { addSparseProduct, addSymmetricProduct } from "./product";
export { expandSymmetric, extract, transpose } from "./rearrange";
