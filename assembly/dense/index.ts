export { denseCholesky } from "./cholesky";
export { symmetricEigen, tridiagonalEigen } from "./eigen";
export { orthonormalize, pivotRows } from "./orthonormal";
export { addMatrixVector, addProduct, copyMatrix, mirrorLower } from "./product";
export { clearSettled, divideEntries, measureResidual } from "./residual";
export { solveTriangular } from "./triangular";
export {
  addScaled,
  combine,
  demote,
  dot,
  dotRanges,
  gather,
  inverseRoots,
  largestMagnitude,
  multiplyEntries,
  promote,
  scale,
  scatter,
  scatterAdd,
} from "./vector";
export { asymmetry } from "./symmetry";
