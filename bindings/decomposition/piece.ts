// The part of a problem that lies on some nodes, and its assembly into a matrix.
import { invalidInput } from "../checks.js";
import { SolverError } from "../errors.js";
import { blockDataOf, BlockMatrix } from "../linear/block-matrix.js";
import { pick, sequence, startsOf, unknownsOf } from "../linear/lists.js";
import type { Csr } from "../linear/sparse-matrix.js";
import type { Arena } from "../wasm/arena.js";
import type { Doubles, Ints } from "../wasm/block.js";
import {
  ANCHORED,
  type ElementSet,
  FIXED,
  fixedNodes,
  freeNodes,
  type Problem,
  type Summand,
  summedMatrix,
} from "./problem.js";

/** Differences between mirrored entries up to this share of the entries are put down to rounding. */
export const SYMMETRY_TOLERANCE = 1e-12;
/** Element matrices pass through a buffer of this many entries, which stays in cache. */
const STAGE_ENTRIES = 2 ** 14;

export interface Piece {
  block: number;
  /** Then only the lower block triangle is assembled. */
  symmetric: boolean;
  /** In the order of the piece's matrix. The source's other nodes are left out. */
  nodes: Int32Array;
  status: Uint8Array;
  /** `numbers` are the elements' numbers in the whole problem, where they differ. `rows` are those of the piece's
   * unknowns, with the columns of the whole problem. */
  source: { elements: ElementSet; numbers?: Int32Array } | Summand | { rows: Csr };
}

export function makePiece({ block, symmetric, status }: Problem, nodes: Int32Array, source: Piece["source"]): Piece {
  const unknowns = unknownsOf(nodes, block);
  const own = new Uint8Array(unknowns.length);
  for (let i = 0; i < own.length; i++) own[i] = status[unknowns[i]];
  return { block, symmetric, nodes, status: own, source };
}

/** All that is not fixed. */
export function wholePiece(problem: Problem): Piece {
  const { source, size } = problem;
  const whole = "elements" in source ? source : { matrix: summedMatrix(problem), toGlobal: sequence(size) };
  return makePiece(problem, freeNodes(fixedNodes(problem)), whole);
}

export function selectRows({ size, rowStarts, columns, values }: Csr, chosen: Int32Array): { rows: Csr } {
  const starts = startsOf(chosen.map((row) => rowStarts[row + 1] - rowStarts[row]));
  const count = starts[chosen.length];
  const rows = { size, rowStarts: starts, columns: new Int32Array(count), values: new Float64Array(count) };
  for (let first = 0, end = 1; first < chosen.length; first = end++) {
    while (end < chosen.length && chosen[end] === chosen[end - 1] + 1) end++;
    const [from, to] = [rowStarts[chosen[first]], rowStarts[chosen[end - 1] + 1]];
    rows.columns.set(columns.subarray(from, to), starts[first]);
    rows.values.set(values.subarray(from, to), starts[first]);
  }
  return { rows };
}

/** The buffers that only a selection for another rank has, which can move there rather than be copied again. */
export function movableBuffers({ source }: Piece): ArrayBuffer[] {
  const arrays =
    "elements" in source
      ? Object.values(source.elements)
      : "rows" in source
        ? [source.rows.columns, source.rows.values]
        : [];
  return arrays.map((array) => array?.buffer).filter((buffer) => buffer instanceof ArrayBuffer);
}

/** The chosen elements. They go on sharing the set's values, unless they are for a `remote` rank that cannot see them. */
export function selectElements(set: ElementSet, chosen: Int32Array, block: number, remote: boolean): Piece["source"] {
  const numbers = chosen.slice();
  const starts = new Int32Array(chosen.length + 1);
  for (let e = 0; e < chosen.length; e++) starts[e + 1] = starts[e] + set.starts[chosen[e] + 1] - set.starts[chosen[e]];
  const nodes = new Int32Array(starts[chosen.length]);
  for (let e = 0; e < chosen.length; e++) {
    for (let k = starts[e], from = set.starts[chosen[e]]; k < starts[e + 1]; k++) nodes[k] = set.nodes[from++];
  }
  const valueStarts = pick(set.valueStarts, chosen);
  const selection = { starts, nodes, values: set.values, valueStarts, scales: set.scales && pick(set.scales, chosen) };
  if (!remote || !(set.values.buffer instanceof ArrayBuffer)) return { elements: selection, numbers };
  let entries = 0;
  for (let e = 0; e < chosen.length; e++)
    if (!repeatsMatrix(selection, e)) entries += elementSize(selection, e, block) ** 2;
  const copy = { ...selection, values: new Float64Array(entries), valueStarts: new Float64Array(chosen.length) };
  copyMatrices(selection, block, 0, copy.values, copy.valueStarts);
  return { elements: copy, numbers };
}

function elementSize({ starts }: ElementSet, e: number, block: number): number {
  return (starts[e + 1] - starts[e]) * block;
}

function repeatsMatrix(set: ElementSet, e: number): boolean {
  return (
    e > 0 && set.valueStarts[e] === set.valueStarts[e - 1] && elementSize(set, e, 1) === elementSize(set, e - 1, 1)
  );
}

/** Copies the matrices from element `first` on while there is room, a repeated one once. Returns how many it served. */
function copyMatrices(
  set: ElementSet,
  block: number,
  first: number,
  values: Float64Array,
  starts: Int32Array | Float64Array,
): number {
  let count = 0;
  for (let e = first, used = 0; e < set.valueStarts.length && count < starts.length; e++, count++) {
    if (count > 0 && repeatsMatrix(set, e)) starts[count] = starts[count - 1];
    else {
      const entries = elementSize(set, e, block) ** 2;
      if (used + entries > values.length) break;
      values.set(set.values.subarray(set.valueStarts[e], set.valueStarts[e] + entries), used);
      starts[count] = used;
      used += entries;
    }
  }
  return count;
}

/** Where only lower triangles are assembled, this is the one place where a bad upper one can be seen. */
function refuseElement(number: number, asymmetry: number): never {
  if (!Number.isFinite(asymmetry))
    throw invalidInput(`The matrix of element ${number} has an entry that is NaN or infinite.`);
  throw new SolverError("notSymmetric", `The matrix of element ${number} is not symmetric.`);
}

function locate(arena: Arena, items: Int32Array, known: Int32Array): Ints {
  const [wanted, list] = [arena.ints(items), arena.ints(known)];
  return arena.collect((kernels) => kernels.locateItems(wanted.length, wanted, list.length, list))[0];
}

function sumElements(
  arena: Arena,
  scratch: Arena,
  { block, nodes, symmetric }: Piece,
  set: ElementSet,
  numbers?: Int32Array,
): BlockMatrix {
  const { kernels } = arena;
  const count = set.valueStarts.length;
  const [starts, local] = [scratch.ints(set.starts), locate(scratch, set.nodes, nodes)];
  const [rowStarts, columns] = arena.collect(() =>
    kernels.assemblePattern(count, starts, local, nodes.length, symmetric),
  );
  const matrix = new BlockMatrix(arena, block, rowStarts, columns, arena.doubles(columns.length * block ** 2));

  let room = STAGE_ENTRIES;
  for (let e = 0; e < count; e++) room = Math.max(room, elementSize(set, e, block) ** 2);
  const [values, valueStarts] = [scratch.doubles(room), scratch.ints(1024)];
  const scales = set.scales && scratch.doubles(set.scales);
  for (let first = 0, staged: number; first < count; first += staged) {
    staged = copyMatrices(set, block, first, values.view, valueStarts.view);
    for (let e = first; e < first + staged; e++) {
      if (repeatsMatrix(set, e)) continue;
      const asymmetry = kernels.asymmetry(elementSize(set, e, block), values.part(valueStarts.view[e - first]));
      if (!(asymmetry <= (symmetric ? SYMMETRY_TOLERANCE : Number.MAX_VALUE)))
        refuseElement(numbers?.[e] ?? e, asymmetry);
    }
    kernels.addElements(
      matrix.record,
      symmetric,
      staged,
      starts.part(first),
      local,
      values,
      valueStarts,
      scales?.part(first) ?? null,
    );
  }
  return matrix;
}

function extractRows(arena: Arena, scratch: Arena, piece: Piece, source: Summand | { rows: Csr }): BlockMatrix {
  const unknowns = unknownsOf(piece.nodes, piece.block);
  const form = { group: piece.block, lower: piece.symmetric };
  if ("toGlobal" in source) {
    const rows = locate(scratch, unknowns, source.toGlobal).copy();
    return BlockMatrix.load(scratch, blockDataOf(source.matrix)).extract(arena, { rows, ...form });
  }
  const columnMap = scratch.ints(source.rows.size).fill(-1);
  const places = columnMap.view;
  for (let i = 0; i < unknowns.length; i++) places[unknowns[i]] = i;
  return BlockMatrix.load(scratch, blockDataOf(source.rows)).extract(arena, {
    rows: sequence(unknowns.length),
    columnMap,
    ...form,
  });
}

/** A piece's matrix, or the lower block triangle of a symmetric one, with its fixed unknowns decoupled. */
export function assemblePiece(arena: Arena, piece: Piece): BlockMatrix {
  return arena.scoped((scratch) => {
    const { source, status } = piece;
    const matrix =
      "elements" in source
        ? sumElements(arena, scratch, piece, source.elements, source.numbers)
        : extractRows(arena, scratch, piece, source);
    if (status.includes(FIXED))
      arena.kernels.decouple(matrix.record, scratch.doubles(status.map((s) => Number(s !== FIXED))));
    return matrix;
  });
}

/** Gives each anchored unknown a spring as stiff as its equation's scale, which doubles that scale. */
export function anchor(arena: Arena, matrix: BlockMatrix, status: Uint8Array, scales: Doubles): void {
  for (let i = status.indexOf(ANCHORED); i >= 0; i = status.indexOf(ANCHORED, i + 1)) {
    const stiffness = scales.view[i] || 1;
    arena.scoped((scratch) =>
      arena.kernels.addToDiagonal(matrix.record, 1, scratch.ints([i]), scratch.doubles([stiffness])),
    );
    scales.view[i] = 2 * stiffness;
  }
}
