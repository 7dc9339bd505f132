// Where a material, a condition or a load acts: on a group, or on nodes, cells or faces that are listed by number.
import { checkIndices, invalidInput } from "../checks.js";
import { sequence } from "../linear/lists.js";
import { type CellPlace, domainBlocks, findGroups, type GroupName, groupNodes } from "../mesh/groups.js";
import { CELL_TYPES, type CellBlock, cellCount, type Mesh, meshDimension } from "../mesh/mesh.js";
import type { Law } from "./materials.js";

/** Beside a list, `group` is only a label. */
export interface NodePlace {
  group?: GroupName;
  nodes?: ArrayLike<number>;
}

export interface SidePlace {
  group?: GroupName;
  /** Each is a cell and the number of its face, from 1 as in Abaqus. */
  faces?: number[][];
}

/** Cells of one type and material, or sides of such cells. */
export interface Patch extends CellBlock {
  law: Law;
}

/** Consecutive cells of the domain, from the number `first`. */
export interface Run extends Patch {
  first: number;
}

export function nodesAt(mesh: Mesh, { group, nodes }: NodePlace): Int32Array {
  if (nodes === undefined) return Int32Array.from(groupNodes(mesh, group!));
  return checkIndices("nodes", nodes, mesh.points.length / 3);
}

export function domainCellCount(mesh: Mesh): number {
  return domainBlocks(mesh).reduce((sum, block) => sum + cellCount(block), 0);
}

/** `owner` is as in "The material's". */
export function cellsAt(mesh: Mesh, { group, cells }: CellPlace, owner: string): Int32Array {
  if (cells !== undefined) return checkIndices("cells", cells, domainCellCount(mesh));
  if (group === undefined) return sequence(domainCellCount(mesh));
  const dimension = meshDimension(mesh);
  const groups = findGroups(mesh, group, dimension);
  if (groups.every((found) => found.dimension !== dimension))
    throw invalidInput(`${owner} group "${group}" has no cells of the domain.`);
  const chosen = new Uint8Array(domainCellCount(mesh));
  domainBlocks(mesh).reduce((first, block) => {
    for (const found of groups)
      for (const cell of found.cells[mesh.blocks.indexOf(block)] ?? []) chosen[first + cell] = 1;
    return first + cellCount(block);
  }, 0);
  return sequence(chosen.length).filter((cell) => chosen[cell]);
}

/** The number of each cell's material, for each block of the domain. Later materials override earlier ones. */
export function cellMaterials(mesh: Mesh, materials: CellPlace[]): Int32Array[] {
  const chosen = new Int32Array(domainCellCount(mesh)).fill(-1);
  materials.forEach((material, m) => {
    if (material.group === undefined && material.cells === undefined) chosen.fill(m);
    else for (const cell of cellsAt(mesh, material, "The material's")) chosen[cell] = m;
  });
  if (chosen.includes(-1)) throw invalidInput("Some cells have no material.");
  let first = 0;
  return domainBlocks(mesh).map((block) => chosen.subarray(first, (first += cellCount(block))));
}

export function runsOf(mesh: Mesh, laws: Law[], chosen: Int32Array[]): Run[] {
  const runs: Run[] = [];
  domainBlocks(mesh).reduce((offset, block, b) => {
    const [size, count] = [CELL_TYPES[block.type].nodes, cellCount(block)];
    for (let start = 0, end = 0; start < count; start = end) {
      while (end < count && chosen[b][end] === chosen[b][start]) end++;
      const nodes = block.nodes.subarray(start * size, end * size);
      runs.push({ type: block.type, nodes, law: laws[chosen[b][start]], first: offset + start });
    }
    return offset + count;
  }, 0);
  return runs;
}

/** The run that has a cell, and that cell's nodes. */
export function findCell(runs: Run[], cell: number): { run: Run; nodes: Int32Array } {
  let [low, high] = [0, runs.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (runs[middle].first <= cell) low = middle;
    else high = middle - 1;
  }
  const run = runs[low];
  const size = CELL_TYPES[run.type].nodes;
  return { run, nodes: run.nodes.subarray((cell - run.first) * size, (cell - run.first + 1) * size) };
}

/** The cells of a place, in stretches of consecutive ones. */
export function patchesAt(mesh: Mesh, runs: Run[], place: CellPlace, owner: string): Patch[] {
  if (place.group === undefined && place.cells === undefined) return runs;
  const cells = cellsAt(mesh, place, owner);
  const patches: Patch[] = [];
  for (let k = 0, length: number; k < cells.length; k += length) {
    const { run } = findCell(runs, cells[k]);
    const [start, size] = [cells[k] - run.first, CELL_TYPES[run.type].nodes];
    for (length = 1; start + length < cellCount(run) && cells[k + length] === cells[k] + length;) length++;
    patches.push({ ...run, nodes: run.nodes.subarray(start * size, (start + length) * size) });
  }
  return patches;
}
