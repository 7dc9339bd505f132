import { SolverError } from "../../../errors.js";

/** Points in rows along each axis. */
export interface Lattice {
  shape: number[];
  /** The position of each point, counted along x first. */
  positions: Int32Array;
}

/** Coordinates that differ by less than this fraction of the extent are on one grid line. */
const SAME_LINE = 1e-9;

/** Throws unless the nodes fill a box with sides along the axes. `user` names what needs that. */
export function latticeOf(nodes: Int32Array, points: Float64Array, dimension: number, user: string): Lattice {
  const positions = new Int32Array(nodes.length);
  const shape: number[] = [];
  let size = 1;
  for (let axis = 0; axis < dimension && size <= nodes.length; axis++) {
    const along = Float64Array.from(nodes).map((node) => points[node * dimension + axis]);
    const values = [...new Set(along)].sort((a, b) => a - b);
    const gap = SAME_LINE * (values.at(-1)! - values[0]);
    let last = -1;
    const lines = new Map(values.map((value, k) => [value, value - values[k - 1] <= gap ? last : ++last]));
    along.forEach((value, k) => (positions[k] += size * lines.get(value)!));
    shape.push(last + 1);
    size *= last + 1;
  }
  const taken = new Uint8Array(nodes.length);
  for (const position of positions) taken[position] = 1;
  if (nodes.length === 0 || (size === nodes.length && !taken.includes(0))) return { shape, positions };
  throw new SolverError(
    "unsupported",
    `${user} needs subdomains that are boxes of a grid along the axes, but the one with node ${nodes[0]} is not.`,
  );
}

export function indicesAt(position: number, shape: number[]): number[] {
  return shape.map((length) => {
    const index = position % length;
    position = (position - index) / length;
    return index;
  });
}
