// What viscous flow, Darcy flow and discontinuous Galerkin share: checks of a domain, and values by cell.
import { checkFinite, checkKeys, checkRange, describeValue, invalidInput } from "../checks.js";
import { checkMesh, domainBlocks, findGroups, type GroupName } from "../mesh/groups.js";
import { CELL_TYPES, cellCount, type Field, isLevel, type Mesh, meshDimension } from "../mesh/mesh.js";
import { centreOf } from "../mesh/points.js";
import { ofOrder } from "../mesh/second-order.js";
import type { Arena } from "../wasm/arena.js";
import type { Spatial } from "./problem.js";

/** A constant, a function of a cell's centre, a value for each cell, or values by group of which the later override. */
export type CellValues = Spatial<number> | ArrayLike<number> | { group?: GroupName; value: number }[];

/** Returns the dimension of a plane or solid mesh of simplices and cubes. */
export function checkDomain(mesh: Mesh, what: string): number {
  checkMesh(mesh);
  const dimension = meshDimension(mesh);
  if (dimension < 2 || !isLevel(mesh, dimension))
    throw invalidInput(`${what} needs a solid mesh, or a plane one with a constant z.`);
  const odd = domainBlocks(mesh).find(({ type }) => !ofOrder(type, 1));
  if (odd) throw invalidInput(`${what} cannot use ${odd.type} cells.`);
  return dimension;
}

export function checkConditions<Condition>(name: string, list: Condition[] | undefined, keys: string[]): Condition[] {
  if (list !== undefined && !Array.isArray(list))
    throw invalidInput(`${name} must be an array, but is ${describeValue(list)}.`);
  list?.forEach((condition, k) => checkKeys(`${name}[${k}]`, condition, ["group", ...keys]));
  return list ?? [];
}

export function numberAt(name: string, value: Spatial<number>, [x, y, z = 0]: number[]): number {
  return checkRange(name, typeof value === "function" ? value(x, y, z) : value, -Infinity, Infinity, "invalidInput");
}

/** Calls `visit` with the nodes of each cell of the domain, and its number over all blocks. */
function forEachCell(mesh: Mesh, visit: (nodes: Int32Array, cell: number) => void): void {
  let cell = 0;
  for (const { type, nodes } of domainBlocks(mesh))
    for (let at = 0, size = CELL_TYPES[type].nodes; at < nodes.length; at += size)
      visit(nodes.subarray(at, at + size), cell++);
}

/** Cells that no group covers get `fallback`. */
export function valuesByCell(mesh: Mesh, name: string, given: CellValues | undefined, fallback: number): Float64Array {
  const blocks = domainBlocks(mesh);
  const values = new Float64Array(blocks.reduce((sum, block) => sum + cellCount(block), 0)).fill(fallback);
  if (given === undefined) return values;
  if (typeof given === "function") {
    forEachCell(mesh, (nodes, cell) => (values[cell] = numberAt(name, given, centreOf(mesh.points, nodes))));
    return values;
  }
  if (typeof given !== "object") return values.fill(numberAt(name, given, []));
  if (typeof given?.[0] !== "object")
    return checkFinite(name, given as ArrayLike<number>, values.length, "one for each cell");
  const dimension = meshDimension(mesh);
  for (const { group, value } of checkConditions(name, given as { group?: GroupName; value: number }[], ["value"])) {
    const checked = numberAt(name, value, []);
    const groups = group === undefined ? undefined : findGroups(mesh, group, dimension);
    if (!groups) values.fill(checked);
    else if (groups.every((found) => found.dimension !== dimension))
      throw invalidInput(`${name} is given for the group "${group}", which has no cells of the domain.`);
    blocks.reduce((first, block) => {
      for (const { cells } of groups ?? [])
        for (const cell of cells[mesh.blocks.indexOf(block)] ?? []) values[first + cell] = checked;
      return first + cellCount(block);
    }, 0);
  }
  return values;
}

/** A coefficient, 1 by default. */
export function positiveByCell(mesh: Mesh, name: string, given: CellValues | undefined): Float64Array {
  const values = valuesByCell(mesh, name, given, 1);
  const bad = values.findIndex((value) => value <= 0);
  if (bad >= 0) throw invalidInput(`${name} must be positive, but is ${values[bad]} in cell ${bad}.`);
  return values;
}

/** At each node, the mean of what its cells give there. */
export function averagedField(
  mesh: Mesh,
  name: string,
  components: number,
  valueAt: (cell: number, node: number, component: number) => number,
): Field {
  const counts = new Int32Array(mesh.points.length / 3);
  const sums = new Float64Array(components * counts.length);
  forEachCell(mesh, (nodes, cell) =>
    nodes.forEach((node, a) => {
      counts[node]++;
      for (let c = 0; c < components; c++) sums[components * node + c] += valueAt(cell, a, c);
    }),
  );
  return { name, components, values: sums.map((sum, i) => sum / (counts[Math.floor(i / components)] || 1)) };
}

/** For each connected part that has no `open` unknown, the indicator of those of its unknowns that are `counted`. */
export function closedParts(
  arena: Arena,
  { starts, unknowns }: { starts: Int32Array; unknowns: Int32Array },
  size: number,
  open: Iterable<number>,
  counted: (unknown: number) => boolean,
): Float64Array[] {
  const labels = arena.scoped((scratch) => {
    const found = scratch.ints(size);
    scratch.kernels.connectItems(starts.length - 1, scratch.ints(starts), scratch.ints(unknowns), size, found);
    return found.copy();
  });
  const opened = new Set(Array.from(open, (unknown) => labels[unknown]));
  const indicators = new Map<number, Float64Array>();
  labels.forEach((label, unknown) => {
    if (opened.has(label) || !counted(unknown)) return;
    if (!indicators.has(label)) indicators.set(label, new Float64Array(size));
    indicators.get(label)![unknown] = 1;
  });
  return [...indicators.values()];
}
