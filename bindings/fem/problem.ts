import { checkChoice, checkFinite, checkKeys, describeValue, invalidInput } from "../checks.js";
import type { ElementSystem } from "../input/system.js";
import type { CellPlace } from "../mesh/groups.js";
import { type Field, isLevel, type Mesh, meshDimension } from "../mesh/mesh.js";
import type { Axes } from "./axes.js";
import { type Conductor, type ElasticMaterial, type Plane, PLANES } from "./materials.js";
import type { NodePlace, SidePlace } from "./places.js";

/** A constant, or a function of position. */
export type Spatial<Value> = Value | ((x: number, y: number, z: number) => Value);

/** The same, or a value for each node. */
export type NodeValues = Spatial<number> | ArrayLike<number>;

/** Σ coefficient · unknown = value, which is 0 by default. */
export interface Equation {
  terms: { node: number; component?: number; coefficient: number; axes?: Axes }[];
  value?: number;
}

/** Makes each `dependent` node follow the nearest point of the `independent` surface. */
export interface Tie {
  dependent: NodePlace & SidePlace;
  independent: SidePlace;
  /** Nodes that are farther away stay loose. By default it is 2.5% of the size of a face. */
  tolerance?: number;
  /** Moves the tied nodes onto the surface. */
  adjust?: boolean;
}

/** Joins nodes to a reference point, whose motion is that of two nodes: one for the translation, one for the rotation. */
export interface Coupling extends NodePlace, SidePlace {
  /** `rigid` nodes follow the point. With `distributing`, the point follows their mean and adds no stiffness. */
  kind: "rigid" | "distributing";
  /** A node, or the position of a new one, which becomes the group `name`. */
  reference: number | number[];
  /** A node that no cell uses. By default a new one, which becomes the group `name` + ".rotation". */
  rotation?: number;
  name?: string;
  /** The components that a rigid coupling binds, in `axes`; all by default. */
  components?: number[];
  axes?: Axes;
}

/** A spring on each line of a group, or from each of its points to the ground; or one on these one or two `nodes`. */
export interface Spring extends NodePlace {
  stiffness: number;
  /** By default from the first node to the second. */
  direction?: number[];
  /** Where it differs at the second node. */
  secondDirection?: number[];
}

/** Cells, and the point masses at `nodes` or in the group. With no key, all of both. */
type BodyPlace = CellPlace & NodePlace;

interface Common<Value> {
  /** At each node of a plane mesh, in place of the material's wherever it is positive. */
  thickness?: NodeValues;
  /** For each unit of volume: everywhere, and on some cells. */
  load?: Spatial<Value>;
  bodyLoads?: (CellPlace & { value: Spatial<Value> })[];
  equations?: Equation[];
  ties?: Tie[];
}

export interface DiffusionProblem extends Common<number> {
  physics: "poisson";
  plane?: "axisymmetric";
  materials?: Conductor[];
  fixed?: (NodePlace & { value?: Spatial<number> })[];
  fluxes?: (SidePlace & { value: Spatial<number> })[];
  /** An inflow of coefficient · (ambient − u). */
  films?: (SidePlace & { coefficient: number; ambient?: number })[];
  /** A source at each node of a group of points. */
  pointLoads?: (NodePlace & { value: number })[];
}

export interface ElasticProblem extends Common<number[]> {
  physics: "elasticity";
  plane?: Plane;
  materials: ElasticMaterial[];
  fixed?: (NodePlace & { value?: Spatial<number | number[]>; components?: number[]; axes?: Axes })[];
  tractions?: (SidePlace & { value: Spatial<number[]> })[];
  /** Against the outward normal. */
  pressures?: (SidePlace & { value: Spatial<number> })[];
  /** A force at each node of a group of points. */
  pointLoads?: (NodePlace & { value: number[]; axes?: Axes })[];
  /** An acceleration, which acts on the density and on point masses. */
  gravity?: number[] | (BodyPlace & { value: number[] })[];
  /** `speed` is in radians for each unit of time, about the line through `origin` along `axis`. */
  centrifugal?: (BodyPlace & { speed: number; origin?: number[]; axis: number[] })[];
  temperature?: NodeValues;
  /** Where there is no thermal strain; 0 by default. */
  initialTemperature?: NodeValues;
  springs?: Spring[];
  /** A mass at each node. */
  masses?: (NodePlace & { mass: number })[];
  couplings?: Coupling[];
}

/** A material without a place covers the whole mesh. Later materials and fixed values override earlier ones. */
export type Problem = DiffusionProblem | ElasticProblem;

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

const KEYS = { poisson: ["fluxes"], elasticity: ["tractions"] };
const SHARED_EXTRAS = ["pointLoads", "bodyLoads", "equations", "ties"];
const EXTRA_LISTS = {
  poisson: [...SHARED_EXTRAS, "films"],
  elasticity: [...SHARED_EXTRAS, "pressures", "gravity", "centrifugal", "springs", "masses", "couplings"],
};
const EXTRA_VALUES = { poisson: ["thickness"], elasticity: ["thickness", "temperature", "initialTemperature"] };

export function checkLists(problem: object, keys: string[]): void {
  for (const [key, list] of Object.entries(problem)) {
    if (keys.includes(key) && list !== undefined && !Array.isArray(list))
      throw invalidInput(`${key} must be an array, but is ${describeValue(list)}.`);
  }
}

/** Returns the unknowns for each node. Only `assemble` serves the `whole` of a problem's keys. */
export function checkProblem(mesh: Mesh, problem: Problem, whole = false): number {
  if (["plate", "shell"].includes(problem?.physics))
    throw invalidInput(`The physics "${problem.physics}" is assembled by assembleShell.`);
  const physics = checkChoice("physics", problem?.physics, ["poisson", "elasticity"] as const, "invalidInput");
  const lists = ["materials", "fixed", ...KEYS[physics], ...(whole ? EXTRA_LISTS[physics] : [])];
  checkKeys("The problem", problem, ["physics", "load", "plane", ...lists, ...(whole ? EXTRA_VALUES[physics] : [])]);
  checkLists(problem, lists);
  const dimension = meshDimension(mesh);
  if (problem.plane !== undefined) {
    if (dimension === 3) throw invalidInput("plane applies to plane meshes, and this one is solid.");
    checkChoice("plane", problem.plane, physics === "poisson" ? ["axisymmetric"] : PLANES, "invalidInput");
  }
  if (physics === "poisson") return 1;
  if (dimension === 3) return 3;
  if (dimension < 2 || !isLevel(mesh)) {
    throw invalidInput("Elasticity needs a solid mesh, or a plane one with a constant z. A curved surface is a shell.");
  }
  return 2;
}

/** One number for each component. A plane problem also takes three, if the last is 0. */
export function componentsOf(name: string, value: number | number[], components: number): Float64Array {
  const list = typeof value === "number" ? [value] : value;
  const flat = components === 2 && list?.length === 3 && list[2] === 0;
  return checkFinite(name, flat ? list.slice(0, 2) : list, components, "one for each component");
}
