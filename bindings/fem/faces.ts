// Sides of cells that know their cell: its material, and which way is out.
import { checkIndices, invalidInput } from "../checks.js";
import { sideCell } from "../mesh/boundary.js";
import { CornerTable } from "../mesh/corner-table.js";
import { usedNodes } from "../mesh/groups.js";
import { CELL_TYPES, cellCount, type CellType, type Mesh } from "../mesh/mesh.js";
import { between, centreOf, cross, dot3 } from "../mesh/points.js";
import { cornerCount, referenceCell, sideOfFace } from "../mesh/reference-cells.js";
import { loadedSides } from "./conditions.js";
import type { Law } from "./materials.js";
import { domainCellCount, findCell, type Patch, type Run, type SidePlace } from "./places.js";

interface SideShape {
  type: CellType;
  /** The cell's nodes on the side, and the same the other way round. */
  orders: number[][];
}

const SHAPES = new Map<CellType, { cell: ReturnType<typeof referenceCell>; sides: SideShape[] }>();

function shapesOf(cellType: CellType): NonNullable<ReturnType<typeof SHAPES.get>> {
  if (!SHAPES.has(cellType)) {
    const cell = referenceCell(cellType);
    const sides = cell.sides.map((side) => {
      const { type, order } = sideCell(cellType, side);
      if (type === "vertex") throw invalidInput("A mesh of lines has no faces. Use point loads at its ends.");
      const { nodes } = referenceCell(type);
      const mirrored = nodes.map(([s, t]) =>
        nodes.findIndex(([u, v]) => (t === undefined ? u === 1 - s : u === t && v === s)),
      );
      return { type, orders: [order, mirrored.map((a) => order[a])] };
    });
    SHAPES.set(cellType, { cell, sides });
  }
  return SHAPES.get(cellType)!;
}

function facesOutward(points: Float64Array, cell: Int32Array, corners: number[]): boolean {
  const normal =
    corners.length === 2
      ? cross(between(points, corners[0], corners[1]), [0, 0, 1])
      : cross(between(points, corners[0], corners[2]), between(points, corners[1], corners[3 % corners.length]));
  const inner = centreOf(points, cell);
  return (
    dot3(
      normal,
      centreOf(points, corners).map((x, i) => x - inner[i]),
    ) > 0
  );
}

/** The cell and the side of it that each side in a group is. */
function findSides(mesh: Mesh, runs: Run[], { group }: SidePlace, outerOnly: string | undefined): number[][] {
  const table = new CornerTable(mesh.points.length / 3);
  for (const block of loadedSides(mesh, group!, usedNodes(mesh))) {
    const corners = [...Array(cornerCount(block.type)).keys()];
    for (let at = 0; at < block.nodes.length; at += CELL_TYPES[block.type].nodes) table.find(block.nodes, at, corners);
  }
  const found = new Map<number, number[]>();
  for (const run of runs) {
    shapesOf(run.type).cell.sides.forEach(({ corners }, side) => {
      for (let cell = 0, size = CELL_TYPES[run.type].nodes, count = cellCount(run); cell < count; cell++) {
        const number = table.find(run.nodes, cell * size, corners, false);
        if (number < 0) continue;
        if (found.has(number) && outerOnly)
          throw invalidInput(`The group "${group}" has sides inside the domain, where ${outerOnly} cannot act.`);
        found.set(number, [run.first + cell, side]);
      }
    });
  }
  if (found.size < table.count) throw invalidInput(`The group "${group}" must consist of sides of cells.`);
  return [...found.values()];
}

function listedSides(mesh: Mesh, runs: Run[], faces: number[][]): number[][] {
  if (!Array.isArray(faces)) throw invalidInput("faces must list pairs of a cell and the number of its face.");
  const cells = checkIndices(
    "The cell of faces",
    faces.map((face) => face?.[0]),
    domainCellCount(mesh),
  );
  return faces.map(([, face], k) => {
    const { type } = findCell(runs, cells[k]).run;
    const side = sideOfFace(shapesOf(type).cell, face);
    if (side === undefined) throw invalidInput(`Cell ${cells[k]} is a ${type}, which has no face ${face}.`);
    return [cells[k], side];
  });
}

/** The sides of a place, each anticlockwise as seen from outside its cell. `outerOnly` names a load that needs that. */
export function facesAt(mesh: Mesh, runs: Run[], place: SidePlace, outerOnly?: string): Patch[] {
  const sides =
    place.faces === undefined ? findSides(mesh, runs, place, outerOnly) : listedSides(mesh, runs, place.faces);
  const lists = new Map<Law, Partial<Record<CellType, number[]>>>();
  for (const [cell, side] of sides) {
    const { run, nodes } = findCell(runs, cell);
    const { type, orders } = shapesOf(run.type).sides[side];
    const corners = orders[0].slice(0, cornerCount(type)).map((a) => nodes[a]);
    const outward = facesOutward(mesh.points, nodes.subarray(0, cornerCount(run.type)), corners);
    if (!lists.has(run.law)) lists.set(run.law, {});
    (lists.get(run.law)![type] ??= []).push(...orders[outward ? 0 : 1].map((a) => nodes[a]));
  }
  return [...lists].flatMap(([law, byType]) =>
    Object.entries(byType).map(([type, nodes]) => ({ type: type as CellType, nodes: Int32Array.from(nodes), law })),
  );
}

/** The same in any orientation. Where all cells are alike, the sides of a group need not be matched with them. */
export function sidesAt(mesh: Mesh, runs: Run[], place: SidePlace): Patch[] {
  const [{ law }] = runs;
  const alike = runs.every(
    ({ law: { plane, thickness, integration } }) =>
      plane === law.plane && thickness === law.thickness && integration === law.integration,
  );
  if (!alike || place.faces !== undefined) return facesAt(mesh, runs, place);
  return loadedSides(mesh, place.group!, usedNodes(mesh)).map((block) => ({ ...block, law }));
}
