import { CornerTable } from "./corner-table.js";
import { CELL_TYPES, type CellBlock, cellCount, type CellType, type Mesh } from "./mesh.js";
import { referenceCell } from "./reference-cells.js";

/** The complete Lagrange cells of first and second order. */
const ORDERS: Record<string, [CellType, CellType]> = {
  line: ["line", "line3"],
  triangle: ["triangle", "triangle6"],
  quad: ["quad", "quad9"],
  tetra: ["tetra", "tetra10"],
  hexahedron: ["hexahedron", "hexahedron27"],
};

/** The cell of that shape and order, for simplices and cubes. */
export function ofOrder(type: CellType, order: 1 | 2): CellType | undefined {
  return ORDERS[type.replace(/\d+$/, "")]?.[order - 1];
}

/** For each node of a second-order cell, the corners of the edge, face or cell in whose middle it lies. */
export function parentCorners(type: CellType): number[][] {
  const { nodes } = referenceCell(type);
  const corners = referenceCell(ofOrder(type, 1)!).nodes;
  const isParent = (corner: number[], node: number[]): boolean => {
    const mirrored = node.map((x, i) => 2 * x - corner[i]);
    return corners.some((other) => other.every((x, i) => x === mirrored[i]));
  };
  return nodes.map((node) => [...corners.keys()].filter((a) => isParent(corners[a], node)));
}

/** The same mesh in complete second-order cells. Its nodes keep their numbers, and new ones lie midway between corners. */
export function secondOrderMesh(mesh: Mesh): Mesh {
  const raised = (block: CellBlock): CellType => ofOrder(block.type, 2) ?? block.type;
  if (mesh.blocks.every((block) => raised(block) === block.type)) return mesh;
  const table = new CornerTable(mesh.points.length / 3);
  const [middles, points]: number[][] = [[], Array.from(mesh.points)];
  const blocks = mesh.blocks.map((block) => ({
    type: raised(block),
    nodes: ofOrder(block.type, 2) ? new Int32Array(cellCount(block) * CELL_TYPES[raised(block)].nodes) : block.nodes,
  }));
  // The nodes that some cell already has go first, so that its neighbours find them.
  for (const existing of [true, false]) {
    mesh.blocks.forEach(({ type, nodes }, b) => {
      if (!ofOrder(type, 2)) return;
      const [size, parents] = [CELL_TYPES[type].nodes, parentCorners(blocks[b].type)];
      for (let at = 0, to = 0; at < nodes.length; at += size, to += parents.length) {
        for (let a = existing ? 0 : size; a < (existing ? size : parents.length); a++) {
          // Two hexahedra can have the same three lowest corners, and never share a centre.
          const entry = parents[a].length === 8 ? -1 : table.find(nodes, at, parents[a]);
          let node = existing ? nodes[at + a] : entry < 0 ? undefined : middles[entry];
          if (node === undefined) {
            node = points.length / 3;
            for (let i = 0; i < 3; i++)
              points.push(parents[a].reduce((sum, c) => sum + points[3 * nodes[at + c] + i], 0) / parents[a].length);
          }
          if (entry >= 0) middles[entry] = node;
          blocks[b].nodes[to + a] = node;
        }
      }
    });
  }
  return { ...mesh, points: Float64Array.from(points), blocks };
}
