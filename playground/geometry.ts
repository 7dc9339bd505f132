// From nodes of the mesh to positions in the scene.
import { BufferAttribute, BufferGeometry } from "three";
import type { Glyphs } from "../bindings/io/report/glyphs.js";
import type { Bounds } from "../bindings/io/report/surface.js";
import type { Drawing } from "./edges.js";

export interface Shape {
  bounds: Bounds;
  points: Float64Array;
  surface: Drawing;
  glyphs?: Glyphs;
  /** Added to the points, times `factor`. */
  displacement?: Float64Array;
  factor: number;
  /** The displacement is left to a morph target, so that it can swing. */
  swings: boolean;
  /** Each subdomain moves outwards by this share of its distance from the middle. */
  apart: number;
}

/** Makes triangles or lines of these nodes, which belong in equal numbers to each of `parts`. */
type Place = (nodes: ArrayLike<number>, parts: ArrayLike<number>, offsets?: number[]) => BufferGeometry;

/** The middle of each subdomain's surface. */
function centresOf({ points, surface: { triangles, parts } }: Shape): number[][] {
  const sums: number[][] = [];
  triangles.forEach((node, corner) => {
    const sum = (sums[parts[Math.floor(corner / 3)]] ??= [0, 0, 0, 0]);
    for (let axis = 0; axis < 3; axis++) sum[axis] += points[3 * node + axis];
    sum[3]++;
  });
  return sums.map((sum) => sum.map((total) => total / sum[3]));
}

/** Places the model about the origin at size 1, since single precision would lose a small model far away. */
export function placer(shape: Shape): Place {
  const { bounds, points, displacement, factor, apart, swings } = shape;
  const centres = apart > 0 ? centresOf(shape) : [];
  const scale = 1 / bounds.size / (1 + 0.7 * apart);
  return (nodes, parts, offsets) => {
    const [positions, moves] = [0, 1].map(() => new Float32Array(3 * nodes.length));
    for (let corner = 0; corner < nodes.length; corner++) {
      const own = centres[parts[Math.floor((corner * parts.length) / nodes.length)]] ?? bounds.centre;
      for (let axis = 0; axis < 3; axis++) {
        const [from, to, middle] = [3 * nodes[corner] + axis, 3 * corner + axis, bounds.centre[axis]];
        moves[to] = scale * factor * (displacement?.[from] ?? 0);
        positions[to] =
          scale * (points[from] + (offsets?.[to] ?? 0) - middle + apart * (own[axis] - middle)) +
          (swings ? 0 : moves[to]);
      }
    }
    const geometry = new BufferGeometry().setAttribute("position", new BufferAttribute(positions, 3));
    geometry.morphTargetsRelative = true;
    if (swings) geometry.morphAttributes.position = [new BufferAttribute(moves, 3)];
    return geometry;
  };
}
