// Vectors in space, for geometry that is worked out once.

export function cross(a: ArrayLike<number>, b: ArrayLike<number>): number[] {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

export function pointAt(points: Float64Array, node: number): [number, number, number] {
  return [points[3 * node], points[3 * node + 1], points[3 * node + 2]];
}

export function between(points: Float64Array, from: number, to: number): number[] {
  return pointAt(points, to).map((x, i) => x - points[3 * from + i]);
}

export function distance(a: ArrayLike<number>, b: ArrayLike<number>): number {
  return Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2);
}
