/**
 * Meshes, and the systems of finite element problems on them.
 * @module substruct/fem
 */
export { boxMesh } from "../mesh/box.js";
export type { GroupName } from "../mesh/groups.js";
export { markCells, type Marking } from "../mesh/marking.js";
export type { CellBlock, CellType, Field, Group, Mesh } from "../mesh/mesh.js";
export { prescribedMesh, type Refinements } from "../mesh/prescribed.js";
export { sliceCells } from "../mesh/slices.js";
export { type CellTest, type TreeMesh, treeMesh } from "../mesh/tree.js";
export { assemble, type SolidModel } from "./assemble.js";
export type { Axes } from "./axes.js";
export { type Buckling, bucklingFactors, type BucklingOptions } from "./buckling.js";
export { type DifferenceGrid, differenceSystem } from "./differences.js";
export type { Model, Problem, Spatial } from "./problem.js";
export { type Probe, probesAt } from "./probe.js";
export { solveSteps, type Step, type StepResult } from "./steps.js";
export { type Reaction, reactions } from "./reactions.js";
export { adapt, type AdaptOptions, type AdaptStep } from "./tree/adapt.js";
export { assembleTree, type Indicators, type TreeModel } from "./tree/assemble.js";
export type { TreeOptions } from "./tree/discretization.js";
export type { ExactSolution } from "./tree/error.js";
export { assembleDarcy, type DarcyModel, type DarcyProblem } from "./darcy/assemble.js";
export { assembleDg, type DgModel, type DgOptions, type DgProblem } from "./dg/assemble.js";
export type { DgMethod } from "./dg/forms.js";
export type { CellValues } from "./domain.js";
export { assembleFlow, type FlowModel } from "./flow/assemble.js";
export { type FlowOptions, type FlowResult, type PicardStep, solveFlow } from "./flow/picard.js";
export type { FlowProblem } from "./flow/problem.js";
export type { ElasticMaterial } from "./materials.js";
export { assembleShell, type ShellModel } from "./shell/assemble.js";
export type { Section, ShellProblem } from "./shell/problem.js";
export type { JacobianSolver, NonlinearSystem } from "./continuation/curve.js";
export {
  type BranchOptions,
  type BranchPoint,
  type BranchStart,
  followBranch,
  switchBranch,
} from "./continuation/follow.js";
export { assembleCoupled, type CoupledModel, type CoupledProblem } from "./coupled/assemble.js";
export { type CoupledGrid, type CoupledSystem, coupledSystem, type CutOptions } from "../methods/coupled-system.js";
export { assembleMaxwell, type MaxwellModel, type MaxwellProblem } from "./maxwell/assemble.js";
export { type MaxwellBddc, maxwellBddc } from "./maxwell/bddc.js";
export {
  overlappingStrips,
  type StripOptions,
  type StripPreconditioner,
  type StripSolver,
  twoStripSolver,
} from "../methods/plate-strips.js";
export { type Plate, vonKarmanPlate } from "./plate/von-karman.js";
export type { Cut } from "./simplices/division.js";
export { geometricSchwarz } from "./simplices/geometric-schwarz.js";
export { patchMethod, type PatchOptions } from "./simplices/patch-method.js";
export { simplexMesh } from "./simplices/simplex-mesh.js";
