import type { Warning } from "../errors.js";

/** Cell types by meshio's names, with their nodes in VTK's order. */
export const CELL_TYPES = {
  vertex: { dimension: 0, nodes: 1 },
  line: { dimension: 1, nodes: 2 },
  line3: { dimension: 1, nodes: 3 },
  triangle: { dimension: 2, nodes: 3 },
  triangle6: { dimension: 2, nodes: 6 },
  quad: { dimension: 2, nodes: 4 },
  quad8: { dimension: 2, nodes: 8 },
  quad9: { dimension: 2, nodes: 9 },
  tetra: { dimension: 3, nodes: 4 },
  tetra10: { dimension: 3, nodes: 10 },
  hexahedron: { dimension: 3, nodes: 8 },
  hexahedron20: { dimension: 3, nodes: 20 },
  hexahedron27: { dimension: 3, nodes: 27 },
  wedge: { dimension: 3, nodes: 6 },
  wedge15: { dimension: 3, nodes: 15 },
  wedge18: { dimension: 3, nodes: 18 },
  pyramid: { dimension: 3, nodes: 5 },
} as const;

export type CellType = keyof typeof CELL_TYPES;

/** Cells of one type, one after the other. */
export interface CellBlock {
  type: CellType;
  nodes: Int32Array;
}

/** A physical group. `cells[b]` lists its cells in block b, and is empty where it has none. */
export interface Group {
  dimension: number;
  tag: number;
  name?: string;
  cells: Int32Array[];
}

/** The cells of the highest dimension are the domain; lower ones only carry groups. */
export interface Mesh {
  /** x, y and z of each node. */
  points: Float64Array;
  blocks: CellBlock[];
  groups: Group[];
  /** From a reader: what the file holds or lacks that makes this mesh another model than it seems. Absent if nothing. */
  warnings?: Warning[];
}

/** Values at the nodes, `components` for each. */
export interface Field {
  name: string;
  components: number;
  values: Float64Array;
}

export function cellCount({ type, nodes }: CellBlock): number {
  return nodes.length / CELL_TYPES[type].nodes;
}

export function meshDimension({ blocks }: Mesh): number {
  return Math.max(0, ...blocks.filter(({ nodes }) => nodes.length > 0).map(({ type }) => CELL_TYPES[type].dimension));
}

export function domainBlocks(mesh: Mesh): CellBlock[] {
  const dimension = meshDimension(mesh);
  return mesh.blocks.filter(({ type }) => CELL_TYPES[type].dimension === dimension);
}

export function someCells({ type, nodes }: CellBlock, chosen: Int32Array): CellBlock {
  const size = CELL_TYPES[type].nodes;
  return {
    type,
    nodes: new Int32Array(chosen.length * size).map((_, k) => nodes[chosen[Math.floor(k / size)] * size + (k % size)]),
  };
}

/** Whether the coordinates past the first `dimension` are constant, up to rounding. */
export function isLevel({ points }: Mesh, dimension = 2): boolean {
  let [extent, beyond] = [0, 0];
  for (let axis = 0; axis < 3 && dimension < 3; axis++) {
    let span = 0;
    for (let i = axis; i < points.length; i += 3) span = Math.max(span, Math.abs(points[i] - points[axis]));
    if (axis < dimension) extent = Math.max(extent, span);
    else beyond = Math.max(beyond, span);
  }
  return beyond <= 1e-10 * extent;
}
