import { checkChoice, checkFinite, checkKeys, checkRange, invalidInput } from "../../checks.js";
import type { GroupName } from "../../mesh/groups.js";
import { isLevel, type Mesh, meshDimension } from "../../mesh/mesh.js";
import { lameConstants } from "../materials.js";
import { checkLists, type Spatial } from "../problem.js";

export const SHELL_ELEMENTS = ["dkt", "hct", "mindlin"] as const;

export interface Section {
  group?: GroupName;
  thickness: number;
  /** For vibration. */
  density?: number;
  young?: number;
  poissonRatio?: number;
  /** In place of those two, for a thin plate: the 3 × 3 matrix from the curvatures xx, yy and 2xy to the moments. */
  bending?: number[][];
}

/** A force or a moment: at each node of a group of points, or for each unit of length or area of any other. */
export interface GroupLoad {
  group: GroupName;
  value: Spatial<number[]>;
}

/**
 * A plate lies in a plane of constant z, and has w, ∂w/∂x and ∂w/∂y at each node.
 * A shell has three displacements and three rotations. Loads are vectors in space for both.
 */
export interface ShellProblem {
  physics: "plate" | "shell";
  /** For bending; `dkt` by default. Only `mindlin` has transverse shear. */
  element?: (typeof SHELL_ELEMENTS)[number];
  materials: Section[];
  /** Along the normal, which for a plate is z. */
  pressure?: Spatial<number>;
  /** For each unit of volume, such as the weight. */
  load?: Spatial<number[]>;
  forces?: GroupLoad[];
  moments?: GroupLoad[];
  /** Clamped, unless `components` says which unknowns are held. */
  fixed?: { group: GroupName; value?: Spatial<number | number[]>; components?: number[] }[];
  /** Held in place, and free to turn. */
  supported?: { group: GroupName }[];
}

const LISTS = ["materials", "forces", "moments", "fixed", "supported"];
const SHEAR_CORRECTION = 5 / 6;

/** Returns the unknowns for each node. */
export function checkShellProblem(mesh: Mesh, problem: ShellProblem): 3 | 6 {
  const physics = checkChoice("physics", problem?.physics, ["plate", "shell"], "invalidInput");
  checkKeys("The problem", problem, ["physics", "element", "pressure", "load", ...LISTS]);
  checkLists(problem, LISTS);
  checkChoice("element", problem.element ?? "dkt", SHELL_ELEMENTS, "invalidInput");
  if (meshDimension(mesh) !== 2)
    throw invalidInput(`A ${physics} needs a surface mesh, of triangles or quadrilaterals.`);
  if (physics === "shell") return 6;
  if (!isLevel(mesh))
    throw invalidInput('A plate needs a mesh with a constant z. For any other use the physics "shell".');
  return 3;
}

function checkBending({ bending, young, poissonRatio }: Section, { physics, element }: ShellProblem): Float64Array {
  if (physics !== "plate" || element === "mindlin" || young !== undefined || poissonRatio !== undefined)
    throw invalidInput("A bending tensor takes the place of young and poissonRatio, in a thin plate only.");
  const tensor = checkFinite("bending", Array.isArray(bending) ? bending.flat() : [], 9, "three rows of three");
  const largest = Math.max(...tensor.map(Math.abs));
  const [a, b, c, b2, d, e, c2, e2, f] = tensor.map((entry) => entry / largest);
  if (Math.hypot(b - b2, c - c2, e - e2) > 1e-12) throw invalidInput("The bending tensor is not symmetric.");
  if (!(a > 0 && a * d > b * b && a * (d * f - e * e) - b * (b * f - c * e) + c * (b * e - c * d) > 0))
    throw invalidInput("The bending tensor is not positive definite.");
  return tensor;
}

/** The kernels' `Section` record. */
export function sectionRecord(section: Section, problem: ShellProblem): Float64Array {
  checkKeys("A material", section, ["group", "thickness", "density", "young", "poissonRatio", "bending"]);
  const thickness = checkRange("The thickness", section.thickness, 0, Infinity, "invalidInput");
  if (section.density !== undefined) checkRange("The density", section.density, 0, Infinity, "invalidInput");
  const record = new Float64Array(21);
  if (section.bending !== undefined) {
    record.set(checkBending(section, problem));
    return record;
  }
  const [lambda, mu] = lameConstants(section, true);
  const membrane = [lambda + 2 * mu, lambda, 0, lambda, lambda + 2 * mu, 0, 0, 0, mu].map((entry) => entry * thickness);
  const bending = membrane.map((entry) => (entry * thickness ** 2) / 12);
  const shear = problem.element === "mindlin" ? SHEAR_CORRECTION * mu * thickness : 0;
  // This factor makes a pair of triangles exact under bending in their plane. Its floor keeps the drilling stiffness.
  const higher = Math.sqrt(Math.max(0.01, (1 - 4 * section.poissonRatio! ** 2) / 2));
  record.set([...bending, ...membrane, shear, shear && (12 * bending[0]) / shear, higher]);
  return record;
}
