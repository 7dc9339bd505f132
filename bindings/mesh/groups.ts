import { checkFinite, checkIndices, describeValue, hasBigInts, invalidInput, suggest } from "../checks.js";
import { joinLists } from "../linear/lists.js";
import { outerBoundary } from "./boundary.js";
import { CELL_TYPES, type CellBlock, cellCount, type Group, type Mesh, meshDimension } from "./mesh.js";

/** A mesh is kept and read as it is given, so its lists cannot be converted as a system's are. */
function checkList(name: string, list: Int32Array, bound: number): void {
  checkIndices(name, list, bound);
  if (hasBigInts(list)) throw invalidInput(`${name} holds BigInts. Convert it with Int32Array.from(list, Number).`);
}

/** A group's name or tag. `boundary` is the whole outer boundary, unless a group has that name. */
export type GroupName = string | number;

export function checkMesh(mesh: Mesh): void {
  if (!Array.isArray(mesh?.blocks) || !Array.isArray(mesh.groups))
    throw invalidInput("A mesh needs points, blocks and groups.");
  if (checkFinite("mesh.points", mesh.points).length % 3 !== 0)
    throw invalidInput("mesh.points needs x, y and z for each node.");
  mesh.blocks.forEach((block, b) => {
    if (!Object.hasOwn(CELL_TYPES, block?.type))
      throw invalidInput(`mesh.blocks[${b}] has the unknown type "${block?.type}".`);
    checkList(`mesh.blocks[${b}].nodes`, block.nodes, mesh.points.length / 3);
    if (!Number.isInteger(cellCount(block)))
      throw invalidInput(`mesh.blocks[${b}].nodes ends in the middle of a cell.`);
  });
  mesh.groups.forEach((group, g) => {
    if (!Array.isArray(group?.cells) || group.cells.length > mesh.blocks.length)
      throw invalidInput(`mesh.groups[${g}].cells must be an array with one list of cells for each block.`);
    group.cells.forEach((cells, b) => checkList(`mesh.groups[${g}].cells[${b}]`, cells, cellCount(mesh.blocks[b])));
  });
  if (meshDimension(mesh) === 0) throw invalidInput("The mesh has no cells to solve on.");
}

export function domainBlocks(mesh: Mesh): CellBlock[] {
  const dimension = meshDimension(mesh);
  return mesh.blocks.filter(({ type }) => CELL_TYPES[type].dimension === dimension);
}

/** 1 for each node that a cell of the domain uses. */
export function usedNodes(mesh: Mesh): Uint8Array {
  const used = new Uint8Array(mesh.points.length / 3);
  for (const { nodes } of domainBlocks(mesh)) for (let k = 0; k < nodes.length; k++) used[nodes[k]] = 1;
  return used;
}

function matchingGroups({ groups }: Mesh, name: GroupName): Group[] {
  const named = groups.filter((group) => group.name === name);
  return named.length > 0 ? named : groups.filter(({ tag }) => String(tag) === String(name));
}

/** A name in another letter case stands for a group, unless it could stand for two. */
function spelling(mesh: Mesh, name: GroupName): GroupName {
  if (matchingGroups(mesh, name).length > 0) return name;
  const similar = new Set(
    mesh.groups.map((group) => group.name).filter((own) => own?.toUpperCase() === String(name).toUpperCase()),
  );
  return similar.size === 1 ? [...similar][0]! : name;
}

/** The groups of that name or tag. A tag that several dimensions use means the `preferred` one where it can. */
export function findGroups(mesh: Mesh, given: GroupName, preferred: number): Group[] {
  if (typeof given !== "string" && typeof given !== "number")
    throw invalidInput(`A group must be a name or a tag, but is ${describeValue(given)}.`);
  const name = spelling(mesh, given);
  const found = matchingGroups(mesh, name);
  if (found.length === 0) {
    const known = mesh.groups.map((group) => group.name ?? String(group.tag));
    throw invalidInput(
      `The mesh has no group "${name}". ${suggest(String(name), [...new Set([...known, "boundary"])])}`,
    );
  }
  const best = found.filter(({ dimension }) => dimension === preferred);
  return found[0].name !== name && best.length > 0 ? best : found;
}

/** The cells on which a boundary condition acts. Cells of the domain count only if the name stands for nothing else. */
export function groupCells(mesh: Mesh, name: GroupName, preferred = meshDimension(mesh) - 1): CellBlock[] {
  if (name === "boundary" && matchingGroups(mesh, name).length === 0)
    return outerBoundary(domainBlocks(mesh), mesh.points.length / 3);
  const found = findGroups(mesh, name, preferred);
  const lower = found.filter(({ dimension }) => dimension < meshDimension(mesh));
  const blocks = (lower.length > 0 ? lower : found).flatMap(({ cells }) =>
    cells.map((chosen, b) => {
      const { type, nodes } = mesh.blocks[b];
      const size = CELL_TYPES[type].nodes;
      return {
        type,
        nodes: Int32Array.from(
          { length: chosen.length * size },
          (_, k) => nodes[chosen[Math.floor(k / size)] * size + (k % size)],
        ),
      };
    }),
  );
  const filled = blocks.filter(({ nodes }) => nodes.length > 0);
  if (filled.length === 0) throw invalidInput(`The group "${name}" has no cells for a condition to act on.`);
  return filled;
}

export function groupNodes(mesh: Mesh, name: GroupName): Set<number> {
  return new Set(joinLists(groupCells(mesh, name).map((block) => block.nodes)).items);
}

/** Cells count from 0 through the blocks of the domain. With neither key, the place is the whole domain. */
export interface CellPlace {
  group?: GroupName;
  cells?: ArrayLike<number>;
}
