export { readGmsh } from "./gmsh/read.js";
export { writeVtu } from "./vtu.js";
export type { CellBlock, CellType, Field, Group, Mesh } from "../mesh/mesh.js";
