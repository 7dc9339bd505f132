import { checkFinite, checkIndices, describeValue, hasBigInts, invalidInput, suggest } from "../checks.js";
import { joinLists } from "../linear/lists.js";
import { outerBoundary } from "./boundary.js";
import {
  CELL_TYPES,
  type CellBlock,
  cellCount,
  domainBlocks,
  type Group,
  type Mesh,
  meshDimension,
  someCells,
} from "./mesh.js";
import { select, type Selection } from "./selectors.js";

export { domainBlocks };

/** A mesh is kept and read as it is given, so its lists cannot be converted as a system's are. */
function checkList(name: string, list: Int32Array, bound: number): void {
  checkIndices(name, list, bound);
  if (hasBigInts(list)) throw invalidInput(`${name} holds BigInts. Convert it with Int32Array.from(list, Number).`);
}

/**
 * A group's name or tag. Unless a group has that name, `boundary` is the whole outer boundary, and a selector names a
 * place by where it is: `x:min`, `z:max`, `y:0.5`, `box:X,Y,Z,X,Y,Z`, `face:X,Y,Z` or `edge:X,Y,Z`.
 */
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

/** Undefined unless the name is a selector, and no group's. */
function selected(mesh: Mesh, name: GroupName): Selection | undefined {
  if (typeof name !== "string" || matchingGroups(mesh, spelling(mesh, name)).length > 0) return undefined;
  return select(mesh, name);
}

/** A selector's cells of the domain as a group, which has the dimension 0 if there are none. */
function asGroup(mesh: Mesh, selection: Selection): Group {
  const [domain, chosen] = [domainBlocks(mesh), selection.cells()];
  const cells = mesh.blocks.map((block) => chosen[domain.indexOf(block)] ?? new Int32Array());
  return { dimension: cells.some(({ length }) => length > 0) ? meshDimension(mesh) : 0, tag: 0, cells };
}

/** A selector's cells of the highest dimension up to `most` that it has. Undefined for any other name. */
export function selectedCells(mesh: Mesh, name: GroupName, most: number): CellBlock[] | undefined {
  const selection = selected(mesh, name);
  if (!selection) return undefined;
  const domain = domainBlocks(mesh);
  const cells = most < meshDimension(mesh) ? [] : selection.cells().map((chosen, b) => someCells(domain[b], chosen));
  if (cells.some(({ nodes }) => nodes.length > 0)) return cells;
  const sides = most > 0 ? selection.sides() : [];
  return sides.length > 0 ? sides : [{ type: "vertex", nodes: selection.nodes }];
}

/** The groups of that name or tag. A tag that several dimensions use means the `preferred` one where it can. */
export function findGroups(mesh: Mesh, given: GroupName, preferred: number): Group[] {
  if (typeof given !== "string" && typeof given !== "number")
    throw invalidInput(`A group must be a name or a tag, but is ${describeValue(given)}.`);
  const selection = selected(mesh, given);
  if (selection) return [asGroup(mesh, selection)];
  const name = spelling(mesh, given);
  const found = matchingGroups(mesh, name);
  if (found.length === 0) {
    const known = mesh.groups.map((group) => group.name ?? String(group.tag));
    throw invalidInput(
      `The mesh has no group "${name}". ${suggest(String(name), [...new Set([...known, "boundary"])])} Selectors such as x:min need no group.`,
    );
  }
  const best = found.filter(({ dimension }) => dimension === preferred);
  return found[0].name !== name && best.length > 0 ? best : found;
}

/** The cells on which a boundary condition acts. Cells of the domain count only if the name stands for nothing else. */
export function groupCells(mesh: Mesh, name: GroupName, preferred = meshDimension(mesh) - 1): CellBlock[] {
  if (name === "boundary" && matchingGroups(mesh, name).length === 0)
    return outerBoundary(domainBlocks(mesh), mesh.points.length / 3);
  const bySelector = selectedCells(mesh, name, preferred);
  if (bySelector) return bySelector;
  const found = findGroups(mesh, name, preferred);
  const lower = found.filter(({ dimension }) => dimension < meshDimension(mesh));
  const blocks = (lower.length > 0 ? lower : found).flatMap(({ cells }) =>
    cells.map((chosen, b) => someCells(mesh.blocks[b], chosen)),
  );
  const filled = blocks.filter(({ nodes }) => nodes.length > 0);
  if (filled.length === 0) throw invalidInput(`The group "${name}" has no cells for a condition to act on.`);
  return filled;
}

export function groupNodes(mesh: Mesh, name: GroupName): Set<number> {
  return new Set(selected(mesh, name)?.nodes ?? joinLists(groupCells(mesh, name).map((block) => block.nodes)).items);
}

/** Cells count from 0 through the blocks of the domain. With neither key, the place is the whole domain. */
export interface CellPlace {
  group?: GroupName;
  cells?: ArrayLike<number>;
}
