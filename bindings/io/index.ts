/**
 * Readers and writers of meshes and matrices.
 * @module substruct/io
 */
export { writeFrd, type FrdResult } from "./frd.js";
export { type Job, readDeck } from "./job/read.js";
export { readGmsh } from "./gmsh/read.js";
export { type MatrixFile, readComplexMatrix, readComplexVectors, readMatrix, readVectors } from "./matrices/read.js";
export { writeMatrixMarket } from "./matrices/write.js";
export { readMesh, type ReadMeshOptions } from "./mesh.js";
export { writeVtu } from "./vtu.js";
export type { CellBlock, CellType, Field, Group, Mesh } from "../mesh/mesh.js";
