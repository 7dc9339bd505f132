// Local axes, for materials, supports, point loads and couplings.
import { checkFinite, checkKeys, invalidInput } from "../checks.js";
import { cross, dot3 } from "../mesh/points.js";

export interface RectangularAxes {
  /** Axis 1; x by default. */
  direction?: number[];
  /** A vector in the plane of axes 1 and 2. By default axis 2 is at right angles to z, or is x if axis 1 is along z. */
  across?: number[];
}

/** Radial, tangential and axial, about the line through `origin` along `axis`. */
export interface CylindricalAxes {
  origin?: number[];
  axis: number[];
}

export type Axes = RectangularAxes | CylindricalAxes;

/** Three unit vectors, or a point and a unit vector. */
export interface Frame {
  cylindrical: boolean;
  vectors: number[][];
}

/** Three numbers, of which the last may be left out. */
export function spaceVector(name: string, vector: ArrayLike<number>): number[] {
  return Array.from(checkFinite(name, vector?.length === 2 ? [vector[0], vector[1], 0] : vector, 3));
}

function unit(vector: number[], least: number, complaint: string): number[] {
  const length = Math.hypot(...vector);
  if (!(length > least)) throw invalidInput(complaint);
  return vector.map((x) => x / length);
}

export function unitVector(name: string, vector: ArrayLike<number>): number[] {
  return unit(spaceVector(name, vector), 0, `${name} must not be zero.`);
}

/** `owner` is as in "The material's". */
export function checkAxes(owner: string, axes: Axes = {}): Frame {
  checkKeys(`${owner} axes`, axes, (axes as CylindricalAxes)?.axis ? ["origin", "axis"] : ["direction", "across"]);
  if ("axis" in axes) {
    const origin = spaceVector(`${owner} origin`, axes.origin ?? [0, 0, 0]);
    return { cylindrical: true, vectors: [origin, unitVector(`${owner} axis`, axes.axis)] };
  }
  const first = unitVector(`${owner} direction`, axes.direction ?? [1, 0, 0]);
  const level = Math.hypot(first[0], first[1]) > 1e-8 ? [-first[1], first[0], 0] : [1, 0, 0];
  const second = unitVector(`${owner} vector across`, axes.across ?? level);
  const third = unit(cross(first, second), 1e-8, `${owner} vector across must not be parallel to its direction.`);
  return { cylindrical: false, vectors: [first, cross(third, first), third] };
}

/** The three axes at a point. On the axis of a cylinder any radial direction serves. */
export function axesAt({ cylindrical, vectors }: Frame, point: number[]): number[][] {
  if (!cylindrical) return vectors;
  const [origin, axis] = vectors;
  const offset = point.map((x, i) => x - origin[i]);
  const around = cross(axis, offset);
  const onAxis = !(dot3(around, around) > 1e-24 * dot3(offset, offset));
  const tangent = unitVector(
    "A tangent",
    onAxis ? cross(axis, Math.abs(axis[0]) < 0.9 ? [1, 0, 0] : [0, 1, 0]) : around,
  );
  return [cross(tangent, axis), tangent, axis];
}
