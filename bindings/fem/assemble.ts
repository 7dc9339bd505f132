import { checkFinite, checkIndices, checkKeys, invalidInput } from "../checks.js";
import type { SolverError } from "../errors.js";
import { joinLists, pick, sequence } from "../linear/lists.js";
import { checkMesh, domainBlocks, groupCells, groupNodes, type GroupName, usedNodes } from "../mesh/groups.js";
import { CELL_TYPES, isLevel, type Mesh, meshDimension } from "../mesh/mesh.js";
import { Workspace } from "../wasm/workspace.js";
import { freeMotions } from "./free-motions.js";
import { describeNode, Integrator } from "./integrator.js";
import type { Composites } from "./materials.js";
import { cellLaws, checkProblem, componentsOf, isPlaneStress, type Model, type Problem } from "./problem.js";

/** The first `dimension` coordinates of each node. */
export function coordinatesOf({ points }: Pick<Mesh, "points">, dimension: number): Float64Array {
  if (dimension === 3) return points;
  const coordinates = new Float64Array((points.length / 3) * dimension);
  for (let from = 0, to = 0; from < points.length; from += 3)
    for (let axis = 0; axis < dimension; axis++) coordinates[to++] = points[from + axis];
  return coordinates;
}

/** The fields of a solution, given the moduli of the domain's cells. */
export function fieldsOf(
  mesh: Mesh,
  problem: Problem,
  components: number,
  moduli: () => Float64Array[],
  composites?: Composites,
): Model["fields"] {
  return async (given) => {
    const x = checkFinite("x", given, (mesh.points.length / 3) * components, "one for each unknown");
    if (problem.physics === "poisson") return [{ name: "u", components: 1, values: x }];
    return Workspace.scoped((arena) =>
      new Integrator(arena, mesh.points, components).elasticFields(
        domainBlocks(mesh),
        moduli(),
        isPlaneStress(problem, components),
        x,
        composites,
      ),
    );
  };
}

/** Nodes that no cell uses are held at 0. */
export function holdUnknowns(
  points: Float64Array,
  problem: Pick<Problem, "fixed">,
  components: number,
  used: Int32Array,
  nodesOf: (group: GroupName) => Iterable<number>,
): { held: Uint8Array; values: Float64Array } {
  const held = new Uint8Array((points.length / 3) * components).fill(1);
  const values = new Float64Array(held.length);
  for (let k = 0; k < used.length; k++) for (let c = 0; c < components; c++) held[used[k] * components + c] = 0;
  for (const condition of problem.fixed ?? []) {
    checkKeys("A fixed condition", condition, ["group", "value", ...(components > 1 ? ["components"] : [])]);
    const {
      group,
      value = 0,
      components: listed = sequence(components),
    } = condition as typeof condition & { components?: number[] };
    const chosen = checkIndices("components", listed, components);
    for (const node of nodesOf(group)) {
      const here =
        typeof value === "function" ? value(points[3 * node], points[3 * node + 1], points[3 * node + 2]) : value;
      const all = componentsOf(
        "The fixed value",
        typeof here === "number" ? new Array(components).fill(here) : here,
        components,
      );
      for (const c of chosen) [held[node * components + c], values[node * components + c]] = [1, all[c]];
    }
  }
  return { held, values };
}

function detachedError({ points }: Mesh, group: GroupName, node: number): SolverError {
  return invalidInput(
    `The group "${group}" has a node at ${describeNode(points, node)} that no cell uses, so its condition would not act. Merge duplicate nodes.`,
  );
}

function addPointLoads(
  mesh: Mesh,
  problem: Problem,
  components: number,
  inDomain: Uint8Array,
  rhs: Float64Array,
): void {
  for (const load of problem.pointLoads ?? []) {
    checkKeys("A point load", load, ["group", "value"]);
    const value = componentsOf("The point load", load.value, components);
    const points = groupCells(mesh, load.group, 0).filter(({ type }) => type === "vertex");
    if (points.length === 0) throw invalidInput(`The group "${load.group}" has no points for a point load to act on.`);
    for (const node of new Set(joinLists(points.map(({ nodes }) => nodes)).items)) {
      if (!inDomain[node])
        throw invalidInput(`The point load at ${describeNode(mesh.points, node)} acts on a node that no cell uses.`);
      value.forEach((part, c) => (rhs[node * components + c] += part));
    }
  }
}

/** Integrates a problem on a mesh into element matrices and a load, ready for `solve(model.system, model.rhs)`. */
export async function assemble(mesh: Mesh, problem: Problem): Promise<Model> {
  checkMesh(mesh);
  const components = checkProblem(mesh, problem, ["pointLoads"]);
  const blocks = domainBlocks(mesh);
  const { moduli, composites } = cellLaws(mesh, problem, components);
  const nodes = joinLists(blocks.map((block) => block.nodes)).items;
  const inDomain = usedNodes(mesh);
  const { held, values } = holdUnknowns(mesh.points, problem, components, nodes, (group) => {
    const members = Array.from(groupNodes(mesh, group));
    if (members.length > 0 && !members.some((node) => inDomain[node])) throw detachedError(mesh, group, members[0]);
    return members;
  });
  const size = held.length;
  return Workspace.scoped((arena) => {
    const integrator = new Integrator(arena, mesh.points, components);
    const load = arena.doubles(size);
    const measure = integrator.addLoad("The load", blocks, problem.load ?? new Array(components).fill(0), load);
    for (const condition of (problem.physics === "poisson" ? problem.fluxes : problem.tractions) ?? []) {
      checkKeys("A flux or traction", condition, ["group", "value"]);
      const sides = groupCells(mesh, condition.group).filter(
        ({ type }) => type !== "vertex" && CELL_TYPES[type].dimension === meshDimension(mesh) - 1,
      );
      if (sides.length === 0)
        throw invalidInput(`The group "${condition.group}" has no sides of cells for a flux or traction to act on.`);
      const outside = joinLists(sides.map((side) => side.nodes)).items.find((node) => !inDomain[node]);
      if (outside !== undefined) throw detachedError(mesh, condition.group, outside);
      integrator.addLoad("The flux or traction", sides, condition.value, load);
    }
    const rhs = load.copy();
    addPointLoads(mesh, problem, components, inDomain, rhs);
    const elements = integrator.elements(blocks, moduli, composites);
    const dimension = meshDimension(mesh);
    const coordinates = coordinatesOf(mesh, dimension);
    // The solver takes the dimension for that of the cells, so a curved line or surface goes without coordinates.
    const flat = components > 1 || isLevel(mesh, dimension);
    const starts = (elements.starts as Int32Array).map((start) => start / components);
    const nullSpace = freeMotions(arena, { points: mesh.points, coordinates, components, starts, nodes, held }, rhs);
    const unknowns = sequence(size).filter((i) => held[i]);
    const fixed = { unknowns, values: pick(values, unknowns) };
    const system = {
      size,
      elements,
      fixed,
      ...(flat && { coordinates }),
      dimension,
      unknownsPerNode: components,
      nullSpace,
    };
    return {
      mesh,
      system,
      rhs,
      freeUnknowns: size - unknowns.length,
      measure,
      fields: fieldsOf(mesh, problem, components, () => moduli, composites),
    };
  });
}
