// What can be seen of a mesh, as triangles.
import { joinLists } from "../../linear/lists.js";
import { CornerTable } from "../../mesh/corner-table.js";
import { domainBlocks } from "../../mesh/groups.js";
import { CELL_TYPES, cellCount, type CellType, type Field, type Mesh, meshDimension } from "../../mesh/mesh.js";
import { referenceCell } from "../../mesh/reference-cells.js";
import { facingFaces } from "../../mesh/sides.js";

export interface Surface {
  /** Three nodes each. */
  triangles: Int32Array;
  /** The subdomain of each triangle. */
  parts: Int32Array;
  /** 1 for a triangle on the outside, and 0 for one between subdomains. */
  outer: Uint8Array;
}

/** One number at each node, with its range. */
export interface Scalar {
  name: string;
  values: Float64Array;
  least: number;
  most: number;
}

export interface Bounds {
  centre: number[];
  /** The length of the diagonal. */
  size: number;
}

const FIELD_NAMES: Partial<Record<string, string>> = {
  u: "Solution",
  vonMises: "Von Mises stress",
};

/** The sides of a solid cell, or a plane cell itself, each cut into triangles through all its nodes. */
export function facesOf(type: CellType): { corners: number[]; triangles: number[] }[] {
  const { nodes, sides } = referenceCell(type);
  const plane = { corners: sides.map((_, a) => a), nodes: [...nodes.keys()] };
  const between = (...ends: number[]): number =>
    nodes.findIndex((node) => node.every((x, i) => x * ends.length === ends.reduce((sum, a) => sum + nodes[a][i], 0)));
  const fan = (hub: number, ring: number[]): number[] => ring.slice(1).flatMap((a, k) => [hub, ring[k], a]);
  return (CELL_TYPES[type].dimension === 2 ? [plane] : sides).map(({ corners: listed, nodes: own }) => {
    const [first, ...others] = listed;
    const distance = (a: number): number => Math.hypot(...nodes[a].map((x, i) => x - nodes[first][i]));
    // In order around the face: the farthest corner of a quadrilateral comes third.
    const [second, last, ...opposite] = others.sort((a, b) => distance(a) - distance(b));
    const corners = [first, second, ...opposite, last];
    if (own.length === corners.length) return { corners, triangles: fan(corners[0], corners.slice(1)) };
    const middles = corners.map((a, k) => between(a, corners[(k + 1) % corners.length]));
    const ears = corners.flatMap((a, k) => [middles.at(k - 1)!, a, middles[k]]);
    const inner =
      own.length === 9 ? fan(between(...corners), [...middles, middles[0]]) : fan(middles[0], middles.slice(1));
    return { corners, triangles: [...ears, ...inner] };
  });
}

/** For each cell of the domain, the subdomain that has most of its nodes. */
export function cellParts(mesh: Mesh, subdomains: Int32Array[], unknownsPerNode: number): Int32Array {
  const owners: number[][] = [];
  subdomains.forEach((unknowns, s) => {
    for (let i = 0; i < unknowns.length; i += unknownsPerNode) (owners[unknowns[i] / unknownsPerNode] ??= []).push(s);
  });
  const votes = new Int32Array(subdomains.length + 1);
  const partsOf = (nodes: Int32Array, size: number): Int32Array => {
    // A cell whose nodes are all fixed goes with the cell before it.
    let best = 0;
    return new Int32Array(nodes.length / size).map((_, cell) => {
      const own = nodes.subarray(cell * size, (cell + 1) * size);
      for (const node of own) for (const s of owners[node] ?? []) if (++votes[s] > votes[best]) best = s;
      for (const node of own) for (const s of owners[node] ?? []) votes[s] = 0;
      return best;
    });
  };
  return joinLists(domainBlocks(mesh).map(({ type, nodes }) => partsOf(nodes, CELL_TYPES[type].nodes))).items;
}

/** The outer faces, and both sides of those between cells of different `parts`. A mesh of lines has none. */
export function surfaceOf(mesh: Mesh, parts?: Int32Array): Surface {
  const blocks =
    meshDimension(mesh) < 2 ? [] : domainBlocks(mesh).map((block) => ({ block, faces: facesOf(block.type) }));
  type Visitor = (face: number, part: number, shape: ReturnType<typeof facesOf>[0], nodes: Int32Array) => void;
  const eachFace = (visit: Visitor): void => {
    let [face, cell] = [0, 0];
    for (const { block, faces } of blocks) {
      const size = CELL_TYPES[block.type].nodes;
      for (let at = 0; at < block.nodes.length; at += size, cell++) {
        const nodes = block.nodes.subarray(at, at + size);
        for (const shape of faces) visit(face++, parts?.[cell] ?? 0, shape, nodes);
      }
    }
  };

  const count = blocks.reduce((sum, { block, faces }) => sum + cellCount(block) * faces.length, 0);
  const table = new CornerTable(mesh.points.length / 3);
  const [sides, owners] = [new Int32Array(count), new Int32Array(count)];
  eachFace((face, part, { corners }, nodes) => {
    sides[face] = table.find(nodes, 0, corners);
    owners[face] = part;
  });
  const partners = facingFaces(sides, table.count);

  const [triangles, shown, outer]: number[][] = [[], [], []];
  eachFace((face, part, shape, nodes) => {
    const isOuter = partners[face] < 0;
    if (!isOuter && owners[partners[face]] === part) return;
    for (const a of shape.triangles) triangles.push(nodes[a]);
    while (3 * shown.length < triangles.length) {
      shown.push(part);
      outer.push(Number(isOuter));
    }
  });
  return { triangles: Int32Array.from(triangles), parts: Int32Array.from(shown), outer: Uint8Array.from(outer) };
}

export function rangeOf(values: ArrayLike<number>, first = 0, step = 1): { least: number; most: number } {
  let [least, most] = [Infinity, -Infinity];
  for (let i = first; i < values.length; i += step) {
    if (values[i] < least) least = values[i];
    if (values[i] > most) most = values[i];
  }
  return { least, most };
}

export function boundsOf(points: Float64Array): Bounds {
  const ranges = [0, 1, 2].map((axis) => rangeOf(points, axis, 3));
  return {
    centre: ranges.map(({ least, most }) => (least + most) / 2),
    size: Math.hypot(...ranges.map(({ least, most }) => most - least)) || 1,
  };
}

/** Whether z is constant, so that the mesh is best seen from above. */
export function isFlat(points: Float64Array): boolean {
  const { least, most } = rangeOf(points, 2, 3);
  return most - least <= 1e-9 * boundsOf(points).size;
}

/** The scalar fields, and the lengths of the vector fields. */
export function scalarsOf(fields: readonly Field[]): Scalar[] {
  return fields
    .filter(({ components }) => components === 1 || components === 3)
    .map(({ name, components, values: given }) => {
      const length = (_: number, node: number): number =>
        Math.hypot(given[3 * node], given[3 * node + 1], given[3 * node + 2]);
      const values = components === 1 ? given : new Float64Array(given.length / 3).map(length);
      return { name: FIELD_NAMES[name] ?? name[0].toUpperCase() + name.slice(1), values, ...rangeOf(values) };
    });
}
