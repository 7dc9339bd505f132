// A checked system as methods see it, in plain data that can cross to a worker.
import type { Csr } from "../linear/formats.js";
import { joinLists, joinVectors } from "../linear/lists.js";
import { expandStarts, SparseMatrix } from "../linear/sparse-matrix.js";
import type { RecordData } from "../wasm/record-data.js";
import type { Hints } from "./hints.js";

/** A fixed unknown is decoupled and stays 0. An anchored one is held by a spring, which removes a known kernel. */
export const [FREE, FIXED, ANCHORED] = [0, 1, 2];

/**
 * The near-null space: a constant for each of `components` interleaved fields, with the rotations too where there are
 * coordinates; or else explicit vectors.
 */
export type Modes = { components: number; coordinates?: Float64Array } | { vectors: Float64Array[] };

export type CellKind = RecordData<"CellKind">;

/** Element e has the nodes `nodes[starts[e]..starts[e + 1]]` and the matrix at `valueStarts[e]`, times `scales[e]`. */
export interface ElementSet {
  starts: Int32Array;
  nodes: Int32Array;
  values: Float64Array;
  valueStarts: Float64Array;
  scales?: Float64Array;
  /** Where not 0, the values are so many blocks, each for a Kronecker product with one of `termMatrices`. */
  terms?: Int32Array;
  termMatrices?: Float64Array;
  /** Negative `terms` mark cells of these kinds, which have no stored matrices. */
  cellKinds?: CellKind[];
  /** The caller's own partition. */
  parts?: Int32Array;
}

/** One term of a matrix that is given as a sum. Row i belongs to the unknown `toGlobal[i]`. */
export interface Summand {
  matrix: Csr;
  toGlobal: Int32Array;
}

/** Writes the image of x into the zeroed y, or returns it. It may be asynchronous. */
export type HostOperator = (
  x: Float64Array,
  y: Float64Array,
) => void | ArrayLike<number> | Promise<void | ArrayLike<number>>;

export interface HostOperators {
  operator: HostOperator;
  preconditioner?: HostOperator;
  transposed?: { operator: HostOperator; preconditioner?: HostOperator };
}

export interface Problem {
  size: number;
  /** Of elements this is taken on trust, until they are assembled. */
  symmetric: boolean;
  /** The caller's functions, in place of a source. They stay on the root. */
  operators?: HostOperators;
  /** Unknowns for each node. Elements and summands hold whole nodes. */
  block: number;
  dimension: number | undefined;
  /** The caller's word on whether this is a plate or a shell. */
  bending?: boolean;
  /** The modes are the rigid motions of a frame, from the coordinates. */
  frame?: boolean;
  /** `dimension` numbers for each node. */
  coordinates: Float64Array | undefined;
  source: { elements: ElementSet } | { summands: Summand[] };
  /** `FREE`, `FIXED` or `ANCHORED` for each unknown. */
  status: Uint8Array;
  modes: Modes;
  hints?: Hints;
}

/** Whether the caller has cut the elements into subdomains. */
export function hasParts({ source }: Problem): boolean {
  return "elements" in source && source.elements.parts !== undefined;
}

/** 1 for each node whose unknowns are all fixed. Such a node belongs to no subdomain. */
export function fixedNodes({ size, block, status }: Problem): Uint8Array {
  const fixed = new Uint8Array(size / block);
  for (let i = status.indexOf(FIXED), run = 0; i >= 0; i = status.indexOf(FIXED, i + 1)) {
    run = i % block > 0 && status[i - 1] === FIXED ? run + 1 : 1;
    if (run === block) fixed[(i + 1) / block - 1] = 1;
  }
  return fixed;
}

export function restrictStatus(status: Uint8Array, nodes: Int32Array, block: number): Uint8Array {
  const own = new Uint8Array(nodes.length * block);
  for (let k = 0, i = 0; k < nodes.length; k++) for (let c = 0; c < block; c++) own[i++] = status[nodes[k] * block + c];
  return own;
}

const sums = new WeakMap<Summand[], Csr>();

/** The matrix of a problem that is not given by elements. */
export function summedMatrix({ size, source }: Pick<Problem, "size" | "source">): Csr {
  const { summands } = source as { summands: Summand[] };
  const [first] = summands;
  if (!sums.has(summands)) {
    const whole = summands.length === 1 && first.matrix.size === size && first.toGlobal.every((row, i) => row === i);
    const join = (indices: (matrix: Csr) => Int32Array): Int32Array =>
      joinLists(summands.map(({ matrix, toGlobal }) => indices(matrix).map((i) => toGlobal[i]))).items;
    const sum = (): Csr =>
      SparseMatrix.fromTriplets({
        size,
        rows: join(({ rowStarts }) => expandStarts(rowStarts)),
        columns: join(({ columns }) => columns),
        values: joinVectors(summands.map(({ matrix }) => matrix.values)),
      });
    sums.set(summands, whole ? first.matrix : sum());
  }
  return sums.get(summands)!;
}

export function freeNodes(fixed: Uint8Array, nodes: Int32Array = new Int32Array(fixed.length)): Int32Array {
  let count = 0;
  for (let node = 0; node < fixed.length; node++) if (!fixed[node]) nodes[count++] = node;
  return nodes.subarray(0, count);
}
