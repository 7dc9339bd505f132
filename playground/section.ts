// A drawing cut by a plane, with the cut through a solid filled in.
import { facesOf } from "../bindings/io/report/surface.js";
import { CELL_TYPES, domainBlocks, type Mesh, meshDimension } from "../bindings/mesh/mesh.js";
import type { Drawing } from "./edges.js";

export interface Section {
  surface: Drawing;
  /** For each triangle, the one of the whole drawing that it is part of, or −1 on the cut. */
  origins: number[];
  /** Appends the values at the nodes that the cut has added. */
  extend(values: Float64Array, components: number): Float64Array;
}

/** Keeps what has a `height` of at most 0. */
export function sectionOf(mesh: Mesh, whole: Drawing, height: Float64Array): Section {
  // A new node lies at a share of the way between two earlier ones.
  const added: [from: number, to: number, share: number][] = [];
  const mix = (from: number, to: number, share: number): number => height.length + added.push([from, to, share]) - 1;
  const crossing = (a: number, b: number): number => mix(a, b, height[a] / (height[a] - height[b]));
  const isKept = (node: number): boolean => height[node] <= 0;
  /** What is kept of a polygon, and its new corners. */
  const clip = (corners: number[]): [kept: number[], fresh: number[]] => {
    const kept = corners.flatMap((a, k) => {
      const b = corners[(k + 1) % corners.length];
      return [...(isKept(a) ? [a] : []), ...(isKept(a) === isKept(b) ? [] : [crossing(a, b)])];
    });
    return [kept, kept.filter((node) => node >= height.length)];
  };

  const [triangles, origins, edges]: number[][] = [[], [], []];
  whole.parts.forEach((_, t) => {
    const [kept, fresh] = clip(Array.from(whole.triangles.subarray(3 * t, 3 * t + 3)));
    for (let k = 2; k < kept.length; k++) {
      triangles.push(kept[0], kept[k - 1], kept[k]);
      origins.push(t);
    }
    edges.push(...fresh);
  });
  whole.edgeParts.forEach((_, e) => edges.push(...clip([whole.edges[2 * e], whole.edges[2 * e + 1]])[0].slice(0, 2)));

  for (const { type, nodes } of meshDimension(mesh) === 3 ? domainBlocks(mesh) : []) {
    const [size, skin] = [CELL_TYPES[type].nodes, facesOf(type).flatMap((face) => face.triangles)];
    for (let at = 0; at < nodes.length; at += size) {
      const cell = nodes.subarray(at, at + size);
      if (cell.every(isKept) || !cell.some(isKept)) continue;
      const rim: number[] = [];
      for (let k = 0; k < skin.length; k += 3) rim.push(...clip(skin.slice(k, k + 3).map((a) => cell[a]))[1]);
      const hub = rim.reduce((mean, node, k) => mix(mean, node, 1 / (k + 1)));
      for (let k = 0; k < rim.length; k += 2) {
        triangles.push(hub, rim[k], rim[k + 1]);
        origins.push(-1);
      }
    }
  }
  return {
    surface: {
      triangles: Int32Array.from(triangles),
      parts: new Int32Array(origins.length),
      outer: new Uint8Array(origins.length).fill(1),
      edges: Int32Array.from(edges),
      edgeParts: new Int32Array(edges.length / 2),
    },
    origins,
    extend(given, components) {
      const values = new Float64Array(components * (height.length + added.length));
      values.set(given);
      added.forEach(([from, to, share], k) => {
        for (let c = 0; c < components; c++)
          values[components * (height.length + k) + c] =
            (1 - share) * values[components * from + c] + share * values[components * to + c];
      });
      return values;
    },
  };
}
