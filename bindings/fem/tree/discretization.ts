// A checked problem on a tree mesh, as assembly, the estimator and the output all see it.
import { checkCount, checkKeys, checkRange, invalidInput } from "../../checks.js";
import { SolverError } from "../../errors.js";
import { boxMesh } from "../../mesh/box.js";
import { checkTreeMesh, type TreeMesh } from "../../mesh/tree.js";
import { sidesOf } from "../../mesh/tree-faces.js";
import { gaussRule, type LineRule } from "../line.js";
import { cellModuli } from "../continuum.js";
import { checkProblem, type Problem, type Spatial } from "../problem.js";
import { type TreeSpace, treeSpace } from "./space.js";

export interface TreeOptions {
  /** Of the elements, from 1 to 4; 1 by default. */
  degree?: number;
  /** Gauss points along each axis for loads, estimates and errors; `degree + 2` by default. */
  quadrature?: number;
  /** A positive factor on the material's stiffness, taken at the centre of each cell. */
  coefficient?: Spatial<number>;
  /** Cuts the Z-curve into this many runs for BDDC. By default the solver partitions the cells. */
  parts?: number;
}

export interface Discretization {
  space: TreeSpace;
  problem: Problem;
  components: number;
  /** Lamé's constants, or 0 and the conductivity. Each cell has them times its coefficient. */
  lambda: number;
  mu: number;
  coefficients: Float64Array;
  rule: LineRule;
  /** The fluxes or tractions on each side of the domain. */
  sideLoads: Spatial<number | number[]>[][];
}

export const TREE_OPTION_KEYS = ["degree", "quadrature", "coefficient", "parts"];

function checkBetween(name: string, value: number, least: number, most: number): number {
  if (checkCount(name, value, least, "invalidOption") <= most) return value;
  throw new SolverError("invalidOption", `${name} must be at most ${most}, but is ${value}.`);
}

function coefficientsOf(mesh: TreeMesh, coefficient: Spatial<number>): Float64Array {
  const values = new Float64Array(mesh.cellCount);
  if (typeof coefficient !== "function") return values.fill(checkRange("coefficient", coefficient, 0));
  const centre = (cell: number, axis: number): number =>
    axis < mesh.dimension ? (mesh.positions[3 * cell + axis] + 0.5) * mesh.side(cell) : 0;
  return values.map((_, cell) =>
    checkRange("coefficient", coefficient(centre(cell, 0), centre(cell, 1), centre(cell, 2)), 0),
  );
}

function sideLoadsOf(problem: Problem, dimension: number): Discretization["sideLoads"] {
  const loads: Discretization["sideLoads"] = Array.from({ length: 2 * dimension }, () => []);
  for (const condition of (problem.physics === "poisson" ? problem.fluxes : problem.tractions) ?? []) {
    checkKeys("A flux or traction", condition, ["group", "value"]);
    for (const side of sidesOf(condition.group!, dimension)) loads[side].push(condition.value);
  }
  return loads;
}

export function discretize(mesh: TreeMesh, problem: Problem, options: TreeOptions): Discretization {
  checkTreeMesh(mesh);
  checkKeys("The options object", options, TREE_OPTION_KEYS, "invalidOption");
  const degree = checkBetween("degree", options.degree ?? 1, 1, 4);
  const rule = gaussRule(checkBetween("quadrature", options.quadrature ?? degree + 2, degree + 1, 16));
  if (options.parts !== undefined) checkCount("parts", options.parts, 1, "invalidOption");
  const domain = boxMesh(mesh.dimension, 1);
  const components = checkProblem(domain, problem);
  if (problem.materials?.some((material) => material?.group !== undefined))
    throw invalidInput('A tree mesh has no groups of cells. Vary its material with the option "coefficient".');
  if (mesh.cellCount * (degree + 1) ** mesh.dimension * components >= 2 ** 29)
    throw invalidInput(`${mesh.cellCount} cells of degree ${degree} are more than a system can index.`);
  const [lambda, mu] = cellModuli(domain, problem, components);
  const coefficients = coefficientsOf(mesh, options.coefficient ?? 1);
  const sideLoads = sideLoadsOf(problem, mesh.dimension);
  return { space: treeSpace(mesh, degree), problem, components, lambda, mu, coefficients, rule, sideLoads };
}
