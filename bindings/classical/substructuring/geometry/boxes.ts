// The faces, edges and vertices of subdomains that are boxes in space.
import type { Problem } from "../../../input/problem.js";
import { listAt } from "../../../linear/lists.js";
import type { Cells } from "./cells.js";
import { indicesAt, latticeOf } from "./lattice.js";

export interface Box {
  /** The last index along each axis. */
  last: number[];
  /** Bit a of a corner's number says at which end of axis a it lies. */
  corners: number[];
  surface: { node: number; indices: number[] }[];
}

export function findBoxes({ coordinates }: Problem, cells: Cells): Box[] {
  return Array.from({ length: cells.count }, (_, s) => {
    const nodes = listAt(cells.nodes, s);
    const { shape, positions } = latticeOf(nodes, coordinates!, 3, "In three dimensions, the vertex space method");
    const box: Box = { last: shape.map((length) => length - 1), corners: [], surface: [] };
    nodes.forEach((node, k) => {
      const indices = indicesAt(positions[k], shape);
      const ends = indices.filter((index, axis) => index === 0 || index === box.last[axis]).length;
      if (ends > 0) box.surface.push({ node, indices });
      if (ends === 3) box.corners[indices.reduce((bits, index, axis) => bits | (Math.sign(index) << axis), 0)] = node;
    });
    return box;
  });
}

/** The nodes of each face, and of each edge and vertex with those that lie within `overlap` of it on the boxes' surfaces. */
export function boxRegions(boxes: Box[], overlap: number, withVertices: boolean): number[][] {
  const regions = new Map<string, Set<number>>();
  const [LOW, HIGH, BETWEEN] = [0, 1, 2];
  for (const { last, corners, surface } of boxes) {
    for (let piece = 0; piece < 26; piece++) {
      const kinds = indicesAt(piece, [3, 3, 3]);
      const dimension = kinds.filter((kind) => kind === BETWEEN).length;
      if (dimension === 0 && !withVertices) continue;
      const reach = dimension === 2 ? 0 : overlap;
      const bits = (wanted: number): number =>
        kinds.reduce((sum, kind, axis) => sum | (Number(kind === wanted) << axis), 0);
      const key = `${corners[bits(HIGH)]},${corners[bits(HIGH) | bits(BETWEEN)]}`;
      const region = regions.get(key) ?? new Set();
      regions.set(key, region);
      const near = (index: number, axis: number): boolean =>
        kinds[axis] === BETWEEN
          ? index > 0 && index < last[axis]
          : (kinds[axis] === LOW ? index : last[axis] - index) <= reach;
      for (const { node, indices } of surface) if (indices.every(near)) region.add(node);
    }
  }
  return Array.from(regions.values(), (region) => [...region]);
}
