// A checked system as methods see it, in plain data that can cross to a worker.
import type { Csr } from "../linear/sparse-matrix.js";
import type { Modes } from "./modes.js";

/** A fixed unknown is decoupled and stays 0. An anchored one has its diagonal doubled, which removes a known kernel. */
export const [FREE, FIXED, ANCHORED] = [0, 1, 2];

/** Element e has the nodes `nodes[starts[e]..starts[e + 1]]` and the matrix at `valueStarts[e]`, times `scales[e]`. */
export interface ElementSet {
  starts: Int32Array;
  nodes: Int32Array;
  values: Float64Array;
  valueStarts: Float64Array;
  scales?: Float64Array;
  /** The caller's own partition. */
  parts?: Int32Array;
}

/** One term of a matrix that is given as a sum. Row i belongs to the unknown `toGlobal[i]`. */
export interface Summand {
  matrix: Csr;
  toGlobal: Int32Array;
}

export interface Problem {
  size: number;
  /** Unknowns for each node. Elements and summands hold whole nodes. */
  block: number;
  dimension: number | undefined;
  /** `dimension` numbers for each node. */
  coordinates: Float64Array | undefined;
  source: { elements: ElementSet } | { summands: Summand[] };
  /** `FREE`, `FIXED` or `ANCHORED` for each unknown. */
  status: Uint8Array;
  modes: Modes;
}

/** 1 for each node whose unknowns are all fixed. Such a node belongs to no subdomain. */
export function fixedNodes({ size, block, status }: Problem): Int32Array {
  const fixed = new Int32Array(size / block).fill(1);
  for (let i = 0; i < size; i++) if (status[i] !== FIXED) fixed[(i / block) | 0] = 0;
  return fixed;
}
