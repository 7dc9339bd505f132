import { checkChoice, checkFinite, checkKeys, checkRange, describeValue, invalidInput } from "../checks.js";
import { domainBlocks, findGroups, type GroupName } from "../mesh/groups.js";
import { cellCount, type Field, type Mesh, meshDimension } from "../mesh/mesh.js";
import type { ElementSystem } from "../solver/system.js";

/** A constant, or a function of position. */
export type Spatial<Value> = Value | ((x: number, y: number, z: number) => Value);

/** A material without a group covers the whole mesh. Later materials and fixed values override earlier ones. */
export type Problem =
  | {
      physics: "poisson";
      materials?: { group?: GroupName; conductivity: number }[];
      load?: Spatial<number>;
      fixed?: { group: GroupName; value?: Spatial<number> }[];
      fluxes?: { group: GroupName; value: Spatial<number> }[];
    }
  | {
      physics: "elasticity";
      plane?: "stress" | "strain";
      materials: { group?: GroupName; young: number; poissonRatio: number }[];
      load?: Spatial<number[]>;
      fixed?: { group: GroupName; value?: Spatial<number | number[]>; components?: number[] }[];
      tractions?: { group: GroupName; value: Spatial<number[]> }[];
    };

export interface Model {
  mesh: Mesh;
  system: ElementSystem;
  rhs: Float64Array;
  freeUnknowns: number;
  /** The length, area or volume. */
  measure: number;
  /** `u`; or `displacement`, `stress` (xx, yy, zz, xy, yz, xz) and `vonMises`. */
  fields(x: Float64Array): Promise<Field[]>;
}

const LISTS = ["materials", "fixed", "fluxes", "tractions"];
const KEYS = { poisson: ["fluxes"], elasticity: ["tractions", "plane"] };

/** Returns the unknowns for each node. */
export function checkProblem(mesh: Mesh, problem: Problem): number {
  const physics = checkChoice("physics", problem?.physics, ["poisson", "elasticity"] as const, "invalidInput");
  checkKeys("The problem", problem, ["physics", "materials", "load", "fixed", ...KEYS[physics]]);
  for (const [key, list] of Object.entries(problem)) {
    if (LISTS.includes(key) && list !== undefined && !Array.isArray(list))
      throw invalidInput(`${key} must be an array, but is ${describeValue(list)}.`);
  }
  if (problem.physics === "poisson") return 1;
  const dimension = meshDimension(mesh);
  if (dimension === 3) {
    if (problem.plane) throw invalidInput("plane applies to plane meshes, and this one is solid.");
    return 3;
  }
  const heights = mesh.points.filter((_, i) => i % 3 === 2);
  const extent = mesh.points.reduce((most, x, i) => Math.max(most, Math.abs(x - mesh.points[i % 3])), 0);
  if (dimension < 2 || heights.some((z) => Math.abs(z - heights[0]) > 1e-10 * extent)) {
    throw invalidInput("Elasticity needs a solid mesh, or a plane one with a constant z.");
  }
  checkChoice("plane", problem.plane ?? "stress", ["stress", "strain"], "invalidInput");
  return 2;
}

export function isPlaneStress(problem: Problem, components: number): boolean {
  return problem.physics === "elasticity" && components === 2 && problem.plane !== "strain";
}

/** One number for each component. A plane problem also takes three, if the last is 0. */
export function componentsOf(name: string, value: number | number[], components: number): Float64Array {
  const list = typeof value === "number" ? [value] : value;
  const flat = components === 2 && list?.length === 3 && list[2] === 0;
  return checkFinite(name, flat ? list.slice(0, 2) : list, components, "one for each component");
}

/** Lamé's λ and μ, or 0 and the conductivity. */
function moduliOf(
  material: NonNullable<Problem["materials"]>[number],
  physics: Problem["physics"],
  planeStress: boolean,
): number[] {
  checkKeys(
    "A material",
    material,
    physics === "poisson" ? ["group", "conductivity"] : ["group", "young", "poissonRatio"],
  );
  const { conductivity, young, poissonRatio } = material as Record<string, unknown>;
  if (physics === "poisson") return [0, checkRange("The conductivity", conductivity, 0, Infinity, "invalidInput")];
  const e = checkRange("Young's modulus", young, 0, Infinity, "invalidInput");
  const nu = checkRange("Poisson's ratio", poissonRatio, -1, 0.5, "invalidInput");
  return [(e * nu) / ((1 + nu) * (1 - (planeStress ? 1 : 2) * nu)), e / (2 * (1 + nu))];
}

/** The two moduli of each cell, for each block of the domain. */
export function cellModuli(mesh: Mesh, problem: Problem, components: number): Float64Array[] {
  const blocks = domainBlocks(mesh);
  const dimension = meshDimension(mesh);
  const moduli = blocks.map((block) => new Float64Array(2 * cellCount(block)));
  for (const material of problem.materials ?? (problem.physics === "poisson" ? [{ conductivity: 1 }] : [])) {
    const pair = moduliOf(material, problem.physics, isPlaneStress(problem, components));
    const groups = material.group === undefined ? undefined : findGroups(mesh, material.group, dimension);
    if (groups?.every((group) => group.dimension !== dimension))
      throw invalidInput(`The material's group "${material.group}" has no cells of the domain.`);
    blocks.forEach((block, b) => {
      if (!groups) for (let at = 0; at < moduli[b].length; at++) moduli[b][at] = pair[at % 2];
      for (const { cells } of groups ?? [])
        for (const cell of cells[mesh.blocks.indexOf(block)] ?? []) moduli[b].set(pair, 2 * cell);
    });
  }
  if (moduli.some((pairs) => pairs.some((mu, at) => at % 2 === 1 && mu === 0)))
    throw invalidInput("Some cells have no material.");
  return moduli;
}
