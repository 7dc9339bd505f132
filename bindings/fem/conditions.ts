// Held unknowns and loaded sides on groups, for unknowns at nodes.
import { checkIndices, checkKeys, invalidInput } from "../checks.js";
import type { SolverError } from "../errors.js";
import { joinLists, pick, sequence } from "../linear/lists.js";
import { groupCells, type GroupName, groupNodes } from "../mesh/groups.js";
import { CELL_TYPES, type CellBlock, type Mesh, meshDimension } from "../mesh/mesh.js";
import { describeNode, pointAt } from "../mesh/points.js";
import { componentsOf, type Problem, type Spatial } from "./problem.js";

function detachedError({ points }: Mesh, group: GroupName, node: number): SolverError {
  return invalidInput(
    `The group "${group}" has a node at ${describeNode(points, node)} that no cell uses, so its condition would not act. Merge duplicate nodes.`,
  );
}

/** The nodes of a group that is held. `inDomain` marks those that a cell uses. */
export function supportedNodes(mesh: Mesh, group: GroupName, inDomain: Uint8Array): number[] {
  const nodes = [...groupNodes(mesh, group)];
  if (!nodes.some((node) => inDomain[node])) throw detachedError(mesh, group, nodes[0]);
  return nodes;
}

/** The sides of a group that bears a flux or a traction. */
export function loadedSides(mesh: Mesh, group: GroupName, inDomain: Uint8Array): CellBlock[] {
  const sides = groupCells(mesh, group).filter(
    ({ type }) => type !== "vertex" && CELL_TYPES[type].dimension === meshDimension(mesh) - 1,
  );
  if (sides.length === 0)
    throw invalidInput(`The group "${group}" has no sides of cells for a flux or traction to act on.`);
  const outside = joinLists(sides.map((side) => side.nodes)).items.find((node) => !inDomain[node]);
  if (outside !== undefined) throw detachedError(mesh, group, outside);
  return sides;
}

/** One number for each component. */
export function fixedValueAt(
  points: Float64Array,
  node: number,
  value: Spatial<number | number[]> = 0,
  components: number,
): Float64Array {
  const here = typeof value === "function" ? value(...pointAt(points, node)) : value;
  return componentsOf(
    "The fixed value",
    typeof here === "number" ? new Array(components).fill(here) : here,
    components,
  );
}

/** Nodes that no cell uses are held at 0. */
export function holdUnknowns(
  points: Float64Array,
  problem: Pick<Problem, "fixed">,
  components: number,
  used: Int32Array,
  nodesOf: (group: GroupName) => Iterable<number>,
): { held: Uint8Array; fixed: { unknowns: Int32Array; values: Float64Array } } {
  const held = new Uint8Array((points.length / 3) * components).fill(1);
  const values = new Float64Array(held.length);
  for (let k = 0; k < used.length; k++) for (let c = 0; c < components; c++) held[used[k] * components + c] = 0;
  for (const condition of problem.fixed ?? []) {
    checkKeys("A fixed condition", condition, ["group", "value", ...(components > 1 ? ["components"] : [])]);
    const {
      group,
      value,
      components: listed = sequence(components),
    } = condition as typeof condition & { components?: number[] };
    const chosen = checkIndices("components", listed, components);
    for (const node of nodesOf(group!)) {
      const all = fixedValueAt(points, node, value, components);
      for (const c of chosen) [held[node * components + c], values[node * components + c]] = [1, all[c]];
    }
  }
  const unknowns = sequence(held.length).filter((i) => held[i]);
  return { held, fixed: { unknowns, values: pick(values, unknowns) } };
}
