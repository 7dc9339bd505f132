export { boxMesh } from "../mesh/box.js";
export type { GroupName } from "../mesh/groups.js";
export type { CellBlock, CellType, Field, Group, Mesh } from "../mesh/mesh.js";
export { assemble } from "./assemble.js";
export type { Model, Problem, Spatial } from "./problem.js";
