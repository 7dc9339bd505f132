import { checkChoice, checkFinite, checkKeys, describeValue, invalidInput } from "../checks.js";
import type { GroupName } from "../mesh/groups.js";
import { isLevel, type Field, type Mesh, meshDimension } from "../mesh/mesh.js";
import type { ElementSystem } from "../input/system.js";
import {
  type CellLaws,
  cellMaterials,
  diffusionLaw,
  elasticLaw,
  type ElasticMaterial,
  spreadLaws,
} from "./materials.js";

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
      /** A source at each node of a group of points. For `assemble` only. */
      pointLoads?: { group: GroupName; value: number }[];
    }
  | {
      physics: "elasticity";
      plane?: "stress" | "strain";
      materials: ElasticMaterial[];
      load?: Spatial<number[]>;
      fixed?: { group: GroupName; value?: Spatial<number | number[]>; components?: number[] }[];
      tractions?: { group: GroupName; value: Spatial<number[]> }[];
      /** A force at each node of a group of points. For `assemble` only. */
      pointLoads?: { group: GroupName; value: number[] }[];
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

const LISTS = ["materials", "fixed", "fluxes", "tractions", "pointLoads"];
const KEYS = { poisson: ["fluxes"], elasticity: ["tractions", "plane"] };

export function checkLists(problem: object, keys: string[]): void {
  for (const [key, list] of Object.entries(problem)) {
    if (keys.includes(key) && list !== undefined && !Array.isArray(list))
      throw invalidInput(`${key} must be an array, but is ${describeValue(list)}.`);
  }
}

/** Returns the unknowns for each node. `optional` has the keys that only this caller serves. */
export function checkProblem(mesh: Mesh, problem: Problem, optional: "pointLoads"[] = []): number {
  if (["plate", "shell"].includes(problem?.physics))
    throw invalidInput(`The physics "${problem.physics}" is assembled by assembleShell.`);
  const physics = checkChoice("physics", problem?.physics, ["poisson", "elasticity"] as const, "invalidInput");
  checkKeys("The problem", problem, ["physics", "materials", "load", "fixed", ...KEYS[physics], ...optional]);
  checkLists(problem, LISTS);
  if (problem.physics === "poisson") return 1;
  const dimension = meshDimension(mesh);
  if (dimension === 3) {
    if (problem.plane) throw invalidInput("plane applies to plane meshes, and this one is solid.");
    return 3;
  }
  if (dimension < 2 || !isLevel(mesh)) {
    throw invalidInput("Elasticity needs a solid mesh, or a plane one with a constant z. A curved surface is a shell.");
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

/** What the materials of a problem give each cell, for each block of the domain. */
export function cellLaws(mesh: Mesh, problem: Problem, components: number): CellLaws {
  const materials = problem.materials ?? (problem.physics === "poisson" ? [{ conductivity: 1 }] : []);
  const laws = materials.map((material) =>
    problem.physics === "poisson" ? diffusionLaw(material) : elasticLaw(material, isPlaneStress(problem, components)),
  );
  return spreadLaws(laws, cellMaterials(mesh, materials));
}

/** The two moduli of each cell, for a discretization that knows plain isotropic materials only. */
export function cellModuli(mesh: Mesh, problem: Problem, components: number): Float64Array[] {
  const { moduli, composites } = cellLaws(mesh, problem, components);
  if (composites) throw invalidInput("Orthotropic materials and a reduced volumetric term are for `assemble` only.");
  return moduli;
}
