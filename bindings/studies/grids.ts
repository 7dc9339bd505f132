// Meshes that several studies share.
import type { Mesh } from "../fem/index.js";
import { sequence } from "../linear/lists.js";
import { noise } from "../linear/vectors.js";
import { CELL_TYPES, cellCount } from "../mesh/mesh.js";
import { centreOf, type Point, pointAt } from "../mesh/points.js";
import { referenceCell } from "../mesh/reference-cells.js";

export function pointsOf({ points }: Mesh): Point[] {
  return Array.from({ length: points.length / 3 }, (_, n) => pointAt(points, n));
}

export function moved(mesh: Mesh, move: (...point: Point) => number[]): Mesh {
  return { ...mesh, points: Float64Array.from(pointsOf(mesh).flatMap((point) => move(...point))) };
}

/** Moves the inner nodes of a grid, which has so many `cells` of side `width` along each axis, by up to 15% of a cell. */
export function shaken(grid: Mesh, cells: number[], width = 1): Mesh {
  const shakes = noise(grid.points.length);
  const isInner = (x: number, axis: number): boolean => Math.round(x / width) % cells[axis] > 0;
  let used = 0;
  return moved(grid, (...point) => point.map((x, axis) => x + (isInner(x, axis) ? 0.15 * width * shakes[used++] : 0)));
}

/** First-order cells of unit size, so many along each of two or three axes. */
export function gridMesh(cells: number[]): Mesh {
  const [nx, ny, nz = 0] = cells;
  const type = cells.length === 2 ? "quad" : "hexahedron";
  const nodeAt = (i: number, j: number, k: number): number => i + (nx + 1) * (j + (ny + 1) * k);
  const offsets = referenceCell(type).nodes.map(([i, j, k = 0]) => nodeAt(i, j, k));
  const points = new Float64Array(3 * nodeAt(0, 0, nz + 1));
  const nodes = new Int32Array(offsets.length * nx * ny * (nz || 1));
  for (let k = 0, used = 0; k <= nz; k++) {
    for (let j = 0; j <= ny; j++) {
      for (let i = 0; i <= nx; i++) {
        points.set([i, j, k], 3 * nodeAt(i, j, k));
        if (i < nx && j < ny && k < (nz || 1)) for (const offset of offsets) nodes[used++] = nodeAt(i, j, k) + offset;
      }
    }
  }
  return { points, blocks: [{ type, nodes }], groups: [] };
}

/** Adds a group of the nodes that pass each test. */
export function withNodeGroups(mesh: Mesh, tests: Record<string, (...point: Point) => boolean>): Mesh {
  const points = pointsOf(mesh);
  const all = sequence(points.length);
  const groups = Object.entries(tests).map(([name, test], g) => ({
    dimension: 0,
    tag: g + 1,
    name,
    cells: [...mesh.blocks.map(() => new Int32Array()), all.filter((node) => test(...points[node]))],
  }));
  return { ...mesh, blocks: [...mesh.blocks, { type: "vertex", nodes: all }], groups: [...mesh.groups, ...groups] };
}

/** A value for each cell of the first block, from its centre. */
export function atCentres({ points, blocks: [block] }: Mesh, value: (...centre: Point) => number): number[] {
  const size = CELL_TYPES[block.type].nodes;
  return Array.from({ length: cellCount(block) }, (_, cell) =>
    value(...centreOf(points, block.nodes.subarray(cell * size, (cell + 1) * size))),
  );
}

/** Gives each distinct point one number. */
export class PointTable {
  private readonly numbers = new Map<string, number>();
  private readonly coordinates: number[] = [];

  get points(): Float64Array {
    return Float64Array.from(this.coordinates);
  }

  numberOf(...point: Point): number {
    const key = point.map((x) => Math.round(x * 1e9)).join();
    if (!this.numbers.has(key)) this.numbers.set(key, this.coordinates.push(...point) / 3 - 1);
    return this.numbers.get(key)!;
  }
}
