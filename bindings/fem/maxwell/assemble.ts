import { checkKeys, checkRange, invalidInput } from "../../checks.js";
import { pick, sequence } from "../../linear/lists.js";
import { checkMesh, groupCells, type GroupName } from "../../mesh/groups.js";
import { CELL_TYPES, type CellType, type Mesh } from "../../mesh/mesh.js";
import { Workspace } from "../../wasm/workspace.js";
import { cellModuli } from "../continuum.js";
import { componentsOf, type Model, type Spatial } from "../problem.js";
import { EdgeSpace } from "./edge-space.js";

/** curl(α curl u) + βu = load. Where the boundary is not fixed, n × curl u = 0. */
export interface MaxwellProblem {
  /** By default α = β = 1. A material without a group covers the whole mesh, and later ones override earlier ones. */
  materials?: { group?: GroupName; alpha: number; beta: number }[];
  load?: Spatial<number[]>;
  /** The tangential part of u is that of `value`; by default 0, as on a perfect conductor. */
  fixed?: { group: GroupName; value?: Spatial<number[]> }[];
}

/** Its fields are `field` and `curl`. */
export interface MaxwellModel extends Model {
  /** Unknown e is ∫u·t from the node `edges[2e]` to the node `edges[2e + 1]`. */
  edges: Int32Array;
}

const STRAIGHT: Partial<Record<CellType, CellType>> = { line3: "line", triangle6: "triangle", tetra10: "tetra" };

/** Second-order cells keep only their corners, which come first. */
function straighten(mesh: Mesh): Mesh {
  checkMesh(mesh);
  const blocks = mesh.blocks.map(({ type, nodes }) => {
    const linear = STRAIGHT[type];
    if (!linear) return { type, nodes };
    return { type: linear, nodes: nodes.filter((_, k) => k % CELL_TYPES[type].nodes < CELL_TYPES[linear].nodes) };
  });
  return { ...mesh, blocks };
}

/** α and β of each cell. */
function coefficientsOf(mesh: Mesh, materials: NonNullable<MaxwellProblem["materials"]>): Float64Array {
  const [alphas, betas] = (["alpha", "beta"] as const).map((key) => {
    const scalars = materials.map((material) => {
      checkKeys("A material", material, ["group", "alpha", "beta"]);
      return { group: material.group, conductivity: checkRange(key, material[key], 0, Infinity, "invalidInput") };
    });
    return cellModuli(mesh, { physics: "poisson", materials: scalars }, 1);
  });
  return betas.map((beta, at) => (at % 2 === 1 ? beta : alphas[at + 1]));
}

/** ∫value·t along an edge, by Simpson's rule. */
function circulation(points: Float64Array, from: number, to: number, value: Spatial<number[]>): number {
  const side = [0, 1, 2].map((i) => points[3 * to + i] - points[3 * from + i]);
  return [1, 4, 1].reduce((sum, weight, k) => {
    const [x, y, z] = side.map((length, i) => points[3 * from + i] + (k / 2) * length);
    const vector = componentsOf("The fixed value", typeof value === "function" ? value(x, y, z) : value, 3);
    return vector.reduce((total, entry, i) => total + (weight / 6) * entry * side[i], sum);
  }, 0);
}

/** Integrates Maxwell's equation on tetrahedra, in lowest-order Nédélec elements. */
export async function assembleMaxwell(given: Mesh, problem: MaxwellProblem = {}): Promise<MaxwellModel> {
  checkKeys("The problem", problem, ["materials", "load", "fixed"]);
  const { materials = [{ alpha: 1, beta: 1 }], load = [0, 0, 0], fixed: conditions = [] } = problem;
  if (!Array.isArray(materials) || !Array.isArray(conditions))
    throw invalidInput("materials and fixed must be arrays.");
  const mesh = straighten(given);
  const space = new EdgeSpace(mesh);
  const { size, ends, fields } = space;
  const coefficients = coefficientsOf(mesh, materials);
  const values = new Float64Array(size).fill(NaN);
  for (const condition of conditions) {
    checkKeys("A fixed condition", condition, ["group", "value"]);
    const { group, value } = condition;
    for (const { type, nodes } of groupCells(mesh, group)) {
      const corners = CELL_TYPES[type].nodes;
      if (corners === 1) throw invalidInput(`The group "${group}" has points, which have no edge to fix.`);
      for (let a = 0; a < nodes.length; a++) {
        for (let b = a + 1; b % corners > 0; b++) {
          const edge = space.between(nodes[a], nodes[b]);
          if (edge === undefined) throw invalidInput(`The group "${group}" has an edge that no tetrahedron has.`);
          values[edge] = value === undefined ? 0 : circulation(mesh.points, ends[2 * edge], ends[2 * edge + 1], value);
        }
      }
    }
  }
  const unknowns = sequence(size).filter((edge) => !Number.isNaN(values[edge]));
  return Workspace.scoped((arena) => {
    const elements = { ...space.layout, values: space.matrices(arena, coefficients) };
    const fixed = { unknowns, values: pick(values, unknowns) };
    const system = {
      size,
      elements,
      fixed,
      edges: ends,
      coordinates: space.midpoints,
      dimension: 3,
      unknownsPerNode: 1,
    };
    return { mesh, system, ...space.integrate(arena, load), freeUnknowns: size - unknowns.length, edges: ends, fields };
  });
}
