// Numbers for the nodes of tensor-product elements on a tree. All cells have the same orientation, so those that share
// a vertex, edge or face agree on the order of the nodes inside it.
import { sequence } from "../linear/lists.js";
import { hangs } from "./hanging.js";
import { PositionTable } from "./position-table.js";
import { DEEPEST_LEVEL, type TreeMesh } from "./tree.js";

export interface TreeNodes {
  /** The nodes of each cell, counting up along x first. */
  nodes: Int32Array;
  /** x, y and z of each node. */
  points: Float64Array;
}

/** A vertex, edge, face or interior. Along each axis it is at the low end (0), extends (1), or is at the high end (2). */
interface Entity {
  i: number;
  j: number;
  k: number;
  /** Its nodes' places in the cell. */
  slots: Int32Array;
}

/** The index along an axis of a place in a grid with `width` points each way. */
export function indexAlong(place: number, axis: number, width: number): number {
  return Math.floor(place / width ** axis) % width;
}

function entitiesOf(dimension: number, degree: number): Entity[] {
  const kindAlong = (slot: number, axis: number): number => {
    const index = indexAlong(slot, axis, degree + 1);
    return Number(index > 0) + Number(index === degree);
  };
  return Array.from({ length: 3 ** dimension }, (_, entity) => {
    const [i, j, k] = [0, 1, 2].map((axis) => indexAlong(entity, axis, 3));
    const isOwn = (slot: number): boolean => [i, j, k].every((kind, axis) => kindAlong(slot, axis) === kind);
    return { i, j, k, slots: sequence((degree + 1) ** dimension).filter(isOwn) };
  }).filter(({ slots }) => slots.length > 0);
}

/** An entity's centre on the finest grid. The lowest bit tells an edge from a finer cell's vertex in its middle. */
function keyOf(level: number, position: number, kind: number): number {
  return ((2 * position + kind) << (DEEPEST_LEVEL + 1 - level)) | (kind & 1);
}

/**
 * `line` places the nodes along a side of the unit cell. A hanging node gets no number: its slot takes the node at the
 * same place in the cell's parent, which belongs to the coarse neighbour.
 */
export function numberNodes(mesh: TreeMesh, line: number[], configurations: Uint16Array): TreeNodes {
  const { dimension, cellCount, levels, positions } = mesh;
  const [degree, size] = [line.length - 1, line.length ** dimension];
  const entities = entitiesOf(dimension, degree);
  const offsets = Float64Array.from({ length: 3 * size }, (_, at) => {
    return line[indexAlong(Math.floor(at / 3), at % 3, line.length)];
  });
  const table = new PositionTable(cellCount * (degree === 1 ? 1 : 2 ** dimension - 1));
  const nodes = new Int32Array(cellCount * size);
  let points = new Float64Array(3 * cellCount * degree ** dimension);
  let count = 0;

  const numberCell = (cell: number): void => {
    if (3 * (count + size) > points.length) {
      const full = points;
      points = new Float64Array(Math.ceil(1.25 * full.length) + 3 * size);
      points.set(full);
    }
    for (const { i, j, k, slots } of entities) {
      const up = configurations[cell] !== 0 && hangs(configurations[cell], dimension, 2, i, j, k) ? 1 : 0;
      const level = levels[cell] - up;
      const x = positions[3 * cell] >> up;
      const y = positions[3 * cell + 1] >> up;
      const z = positions[3 * cell + 2] >> up;
      const interior = i === 1 && j === 1 && (k === 1 || dimension === 2);
      const first = interior ? count : table.claim(keyOf(level, x, i), keyOf(level, y, j), keyOf(level, z, k), count);
      for (let n = 0; n < slots.length; n++) nodes[cell * size + slots[n]] = first + n;
      if (first < count) continue;
      const side = 1 / (1 << level);
      for (let n = 0; n < slots.length; n++, count++) {
        points[3 * count] = (x + offsets[3 * slots[n]]) * side;
        points[3 * count + 1] = (y + offsets[3 * slots[n] + 1]) * side;
        points[3 * count + 2] = (z + offsets[3 * slots[n] + 2]) * side;
      }
    }
  };
  for (let cell = 0; cell < cellCount; cell++) numberCell(cell);
  return { nodes, points: points.slice(0, 3 * count) };
}
