import { invalidInput } from "../checks.js";
import { CornerTable } from "./corner-table.js";
import { domainBlocks, groupCells, type GroupName } from "./groups.js";
import { CELL_TYPES, type CellBlock, cellCount, type Mesh, meshDimension } from "./mesh.js";
import { referenceCell } from "./reference-cells.js";
import { ofOrder } from "./second-order.js";

/** For each face of each cell, the neighbour's face that has the same of the `count` `sides`, or −1. */
export function facingFaces(sides: Int32Array, count: number): Int32Array {
  const [facing, first] = [new Int32Array(sides.length).fill(-1), new Int32Array(count).fill(-1)];
  sides.forEach((side, face) => {
    if (first[side] < 0) first[side] = face;
    else facing[(facing[face] = first[side])] = face;
  });
  return facing;
}

/** The sides of a domain's cells, numbered once for both cells that share one. */
export class Sides {
  readonly blocks: CellBlock[];
  /** For each block, the sides of each cell in the order of the reference cell. */
  readonly ofCells: Int32Array[];
  /** How many cells each side belongs to. */
  readonly uses: Uint8Array;
  private readonly table: CornerTable;

  constructor(private readonly mesh: Mesh) {
    const table = (this.table = new CornerTable(mesh.points.length / 3));
    this.blocks = domainBlocks(mesh);
    this.ofCells = this.blocks.map((block) => {
      const [{ sides }, size] = [referenceCell(block.type), CELL_TYPES[block.type].nodes];
      return new Int32Array(cellCount(block) * sides.length).map((_, k) =>
        table.find(block.nodes, Math.floor(k / sides.length) * size, sides[k % sides.length].corners),
      );
    });
    this.uses = new Uint8Array(table.count);
    for (const sides of this.ofCells)
      for (const side of sides)
        if (++this.uses[side] > 2) throw invalidInput("The mesh has a side that belongs to more than two cells.");
  }

  /** The sides in a group, on which `what` is to act. Unless `inner` ones will do, they must lie on the boundary. */
  ofGroup(group: GroupName, what: string, inner = false): number[] {
    const found = groupCells(this.mesh, group).flatMap((block) => {
      const { dimension, nodes } = CELL_TYPES[block.type];
      if (dimension !== meshDimension(this.mesh) - 1) return [];
      const corners = [...referenceCell(ofOrder(block.type, 1)!).nodes.keys()];
      return Array.from({ length: cellCount(block) }, (_, e) =>
        this.table.find(block.nodes, e * nodes, corners, false),
      );
    });
    if (found.length === 0 || found.includes(-1))
      throw invalidInput(`The group "${group}" must consist of sides of cells, for ${what} to act on.`);
    if (!inner && found.some((side) => this.uses[side] > 1))
      throw invalidInput(`The group "${group}" has sides inside the domain, where ${what} cannot act.`);
    return found;
  }

  /** Calls `visit` with the nodes of each chosen side, its corners first, once for each cell that has it. */
  forEach(chosen: (side: number) => boolean, visit: (side: number, nodes: number[]) => void): void {
    this.blocks.forEach(({ type, nodes }, b) => {
      const [{ sides }, size] = [referenceCell(type), CELL_TYPES[type].nodes];
      this.ofCells[b].forEach((side, k) => {
        const at = Math.floor(k / sides.length) * size;
        if (chosen(side))
          visit(
            side,
            sides[k % sides.length].nodes.map((a) => nodes[at + a]),
          );
      });
    });
  }
}
