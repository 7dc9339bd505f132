// Points and vectors in space, for geometry that is worked out once.
import type { Mesh } from "./mesh.js";

export type Point = [x: number, y: number, z: number];

export function cross(a: ArrayLike<number>, b: ArrayLike<number>): number[] {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

export function dot3(a: ArrayLike<number>, b: ArrayLike<number>): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

export function pointAt(points: Float64Array, node: number): Point {
  return [points[3 * node], points[3 * node + 1], points[3 * node + 2]];
}

export function between(points: Float64Array, from: number, to: number): number[] {
  return pointAt(points, to).map((x, i) => x - points[3 * from + i]);
}

export function distance(a: ArrayLike<number>, b: ArrayLike<number>): number {
  return Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2);
}

/** The first `dimension` coordinates of each node. */
export function coordinatesOf({ points }: Pick<Mesh, "points">, dimension: number): Float64Array {
  if (dimension === 3) return points;
  const coordinates = new Float64Array((points.length / 3) * dimension);
  for (let from = 0, to = 0; from < points.length; from += 3)
    for (let axis = 0; axis < dimension; axis++) coordinates[to++] = points[from + axis];
  return coordinates;
}

export function describeNode(points: Float64Array, node: number): string {
  const rounded = pointAt(points, node).map((x) => Number(x.toPrecision(6)));
  return `(${rounded.join(", ")})`;
}

export function centreOf(points: Float64Array, nodes: ArrayLike<number>): Point {
  const centre: Point = [0, 0, 0];
  for (let k = 0; k < nodes.length; k++)
    for (let i = 0; i < 3; i++) centre[i] += points[3 * nodes[k] + i] / nodes.length;
  return centre;
}
