import { invalidInput } from "../checks.js";
import { CornerTable } from "./corner-table.js";
import { CELL_TYPES, type CellBlock, cellCount, type CellType } from "./mesh.js";
import { type ReferenceCell, referenceCell } from "./reference-cells.js";

/** The sides that belong to one of these cells only. Where three meet, as sheets can, the side is inside. */
export function openSides(blocks: CellBlock[], nodeCount: number): CellBlock[] {
  const table = new CornerTable(nodeCount);
  const kinds = blocks.flatMap((block) => {
    const size = CELL_TYPES[block.type].nodes;
    return referenceCell(block.type).sides.map((side) => {
      const numbers = new Int32Array(cellCount(block)).map((_, cell) =>
        table.find(block.nodes, cell * size, side.corners),
      );
      return { block, side, numbers };
    });
  });
  const uses = new Int32Array(table.count);
  for (const { numbers } of kinds) for (const number of numbers) uses[number]++;

  const open = new Map<CellType, number[]>();
  for (const { block, side, numbers } of kinds) {
    const size = CELL_TYPES[block.type].nodes;
    const { type, order } = sideCell(block.type, side);
    const nodes = open.get(type) ?? [];
    numbers.forEach(
      (number, cell) => uses[number] === 1 && order.forEach((a) => nodes.push(block.nodes[cell * size + a])),
    );
    if (nodes.length > 0) open.set(type, nodes);
  }
  return Array.from(open, ([type, nodes]) => ({ type, nodes: Int32Array.from(nodes) }));
}

export function outerBoundary(blocks: CellBlock[], nodeCount: number): CellBlock[] {
  const sides = openSides(blocks, nodeCount);
  if (sides.length === 0) throw invalidInput('The mesh is a closed surface, so it has no "boundary".');
  return sides;
}

/** A side of a reference cell as a cell of its own: its type, and which of the cell's nodes it has. */
export function sideCell(cell: CellType, side: ReferenceCell["sides"][number]): { type: CellType; order: number[] } {
  const fits = (type: CellType): boolean =>
    CELL_TYPES[type].dimension === CELL_TYPES[cell].dimension - 1 && CELL_TYPES[type].nodes === side.nodes.length;
  const type = (Object.keys(CELL_TYPES) as CellType[]).find(fits)!;
  return { type, order: sideOrder(cell, side.corners, type) };
}

/** The cell's nodes on a side, in the order of the side's own type. */
function sideOrder(cell: CellType, corners: number[], side: CellType): number[] {
  if (side === "vertex") return corners;
  const { nodes } = referenceCell(cell);
  const distance = (a: number): number => nodes[a].reduce((sum, x, i) => sum + Math.abs(x - nodes[corners[0]][i]), 0);
  const [origin, ...axes] = [corners[0], ...corners.slice(1).sort((a, b) => distance(a) - distance(b))].map(
    (a) => nodes[a],
  );
  return referenceCell(side).nodes.map((local) => {
    const position = origin.map((x, i) => local.reduce((sum, t, k) => sum + t * (axes[k][i] - x), x));
    return nodes.findIndex((node) => node.every((x, i) => x === position[i]));
  });
}
