import { DenseMatrix } from "../linear/dense-matrix.js";
import { indicesOf } from "../linear/lists.js";
import type { Arena } from "../wasm/arena.js";
import type { Doubles } from "../wasm/block.js";
import { FIXED, type Modes } from "./problem.js";

export type { Modes } from "./problem.js";

/** A combination of modes that is this much smaller than its terms is taken to be zero. */
export const MODE_RANK_TOLERANCE = 1e-9;

function rangeAlong(coordinates: Float64Array, dimension: number, axis: number): Float64Array {
  const range = Float64Array.of(Infinity, -Infinity);
  for (let i = axis; i < coordinates.length; i += dimension) {
    if (coordinates[i] < range[0]) range[0] = coordinates[i];
    if (coordinates[i] > range[1]) range[1] = coordinates[i];
  }
  return range;
}

function rescale(coordinates: Float64Array, lows: Float64Array, extent: number): Float64Array {
  const scaled = new Float64Array(coordinates.length);
  for (let i = 0; i < scaled.length;)
    for (let axis = 0; axis < lows.length; axis++, i++) scaled[i] = 0.1 + (coordinates[i] - lows[axis]) / extent;
  return scaled;
}

/** Coordinates about a point outside the body, so that no rotation is mere rounding noise on any part of it. */
function leverArms(coordinates: Float64Array, dimension: number): { arms: Float64Array; unit: number } {
  const ranges = Array.from({ length: dimension }, (_, axis) => rangeAlong(coordinates, dimension, axis));
  const unit = Math.max(0, ...ranges.map(([low, high]) => high - low)) || 1;
  const lows = Float64Array.from(ranges, ([low]) => low);
  return { arms: rescale(coordinates, lows, unit), unit };
}

export function rigidMotions(coordinates: Float64Array, dimension: number): Modes {
  return { components: dimension, coordinates: leverArms(coordinates, dimension).arms };
}

/** The rigid motions of nodes that have rotations after their displacements: about each axis, or in a plane about z. */
export function frameMotions(coordinates: Float64Array, dimension: number): Float64Array[] {
  const { arms, unit } = leverArms(coordinates, dimension);
  const axes = dimension === 2 ? [2] : [0, 1, 2];
  const block = dimension + axes.length;
  const motions = modeVectors({ components: block }, (arms.length / dimension) * block);
  axes.forEach((axis, k) => {
    const [motion, a, b] = [motions[dimension + k], (axis + 1) % 3, (axis + 2) % 3];
    for (let i = 0, at = 0; i < motion.length; i += block, at += dimension) {
      motion[i + a] = -arms[at + b];
      motion[i + b] = arms[at + a];
      motion[i + dimension + k] = 1 / unit;
    }
  });
  return motions;
}

export function restrictModes(modes: Modes, nodes: Int32Array, block: number): Modes {
  const restrict = (vector: Float64Array): Float64Array => {
    const own = new Float64Array(nodes.length * block);
    for (let k = 0, i = 0; k < nodes.length; k++)
      for (let c = 0; c < block; c++) own[i++] = vector[nodes[k] * block + c];
    return own;
  };
  if ("vectors" in modes) return { vectors: modes.vectors.map(restrict) };
  return { components: modes.components, coordinates: modes.coordinates && restrict(modes.coordinates) };
}

/** The buffers of restricted modes, which can move to another rank. */
export function modeBuffers(modes: Modes): ArrayBuffer[] {
  const vectors = "vectors" in modes ? modes.vectors : modes.coordinates ? [modes.coordinates] : [];
  return vectors.map(({ buffer }) => buffer as ArrayBuffer);
}

/** Writes mode j at unknown i to the zeroed `target[i * down + j * across]`. */
function writeMotions(
  { components, coordinates }: Exclude<Modes, { vectors: unknown }>,
  size: number,
  target: Float64Array,
  down: number,
  across: number,
): void {
  for (let i = 0; i < size; i += components) {
    for (let c = 0; c < components; c++) target[(i + c) * down + c * across] = 1;
    for (let a = 1, j = components; coordinates && a < components; a++) {
      for (let b = 0; b < a; b++, j++) {
        target[(i + a) * down + j * across] = coordinates[i + b];
        target[(i + b) * down + j * across] = -coordinates[i + a];
      }
    }
  }
}

/** The modes as vectors of `size` entries, in whole nodes. */
export function modeVectors(modes: Modes, size: number): Float64Array[] {
  if ("vectors" in modes) return modes.vectors;
  const count = modeCount(modes);
  const all = new Float64Array(count * size);
  writeMotions(modes, size, all, 1, size);
  return Array.from({ length: count }, (_, j) => all.subarray(j * size, (j + 1) * size));
}

/** Vectors as the columns of a matrix, with zeros in the rows of fixed unknowns. */
export function stackColumns(arena: Arena, vectors: Float64Array[], status: Uint8Array): DenseMatrix {
  const size = status.length;
  const matrix = DenseMatrix.zeros(arena, size, vectors.length);
  const entries = matrix.values.view;
  vectors.forEach((vector, j) => entries.set(vector, j * size));
  for (let i = status.indexOf(FIXED); i >= 0; i = status.indexOf(FIXED, i + 1)) {
    for (let j = 0; j < vectors.length; j++) entries[i + j * size] = 0;
  }
  return matrix;
}

export function modeCount(modes: Modes): number {
  if ("vectors" in modes) return modes.vectors.length;
  return modes.coordinates ? (modes.components * (modes.components + 1)) / 2 : modes.components;
}

/** The modes as a row-major matrix, with zeros at the fixed unknowns. */
export function interleaveModes(arena: Arena, modes: Modes, status: Uint8Array): Doubles {
  if ("vectors" in modes) return stackColumns(arena, modes.vectors, status).transposed.copy(arena).values;
  const width = modeCount(modes);
  const matrix = arena.doubles(status.length * width);
  writeMotions(modes, status.length, matrix.view, width, 1);
  for (const i of indicesOf(status, FIXED)) matrix.view.fill(0, i * width, (i + 1) * width);
  return matrix;
}
