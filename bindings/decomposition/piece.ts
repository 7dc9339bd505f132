// The part of a problem that lies on some nodes, and its assembly into a matrix.
import { invalidInput } from "../checks.js";
import { SolverError } from "../errors.js";
import { blockDataOf, BlockMatrix } from "../linear/block-matrix.js";
import { pick, unknownsOf } from "../linear/lists.js";
import type { Csr } from "../linear/sparse-matrix.js";
import type { Arena } from "../wasm/arena.js";
import type { Ints } from "../wasm/block.js";
import { ANCHORED, type ElementSet, FIXED, type Problem, type Summand } from "./problem.js";

/** Differences between mirrored entries up to this share of the entries are put down to rounding. */
export const SYMMETRY_TOLERANCE = 1e-12;
/** Element matrices pass through a buffer of this many entries, which stays in cache. */
const STAGE_ENTRIES = 2 ** 14;

export interface Piece {
  block: number;
  /** In the order of the piece's matrix. The source's other nodes are left out. */
  nodes: Int32Array;
  status: Uint8Array;
  /** `numbers` are the elements' numbers in the whole problem, where they differ. */
  source: { elements: ElementSet; numbers?: Int32Array } | Summand;
}

export function makePiece({ block, status }: Problem, nodes: Int32Array, source: Piece["source"]): Piece {
  const unknowns = unknownsOf(nodes, block);
  const own = new Uint8Array(unknowns.length);
  for (let i = 0; i < own.length; i++) own[i] = status[unknowns[i]];
  return { block, nodes, status: own, source };
}

/** The chosen elements. They go on sharing the set's values, unless `detach` asks for a copy of their own. */
export function selectElements(set: ElementSet, chosen: Int32Array, block: number, detach: boolean): ElementSet {
  const starts = new Int32Array(chosen.length + 1);
  for (let e = 0; e < chosen.length; e++) starts[e + 1] = starts[e] + set.starts[chosen[e] + 1] - set.starts[chosen[e]];
  const nodes = new Int32Array(starts[chosen.length]);
  for (let e = 0; e < chosen.length; e++) {
    for (let k = starts[e], from = set.starts[chosen[e]]; k < starts[e + 1]; k++) nodes[k] = set.nodes[from++];
  }
  const valueStarts = pick(set.valueStarts, chosen);
  const selection = { starts, nodes, values: set.values, valueStarts, scales: set.scales && pick(set.scales, chosen) };
  if (!detach) return selection;
  let entries = 0;
  for (let e = 0; e < chosen.length; e++)
    if (!repeatsMatrix(selection, e)) entries += elementSize(selection, e, block) ** 2;
  const copy = { ...selection, values: new Float64Array(entries), valueStarts: new Float64Array(chosen.length) };
  copyMatrices(selection, block, 0, copy.values, copy.valueStarts);
  return copy;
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

/** Only lower triangles are assembled, so this is the one place where a bad upper one can be seen. */
function refuseElement(number: number, asymmetry: number): never {
  if (!Number.isFinite(asymmetry))
    throw invalidInput(`The matrix of element ${number} has an entry that is NaN or infinite.`);
  throw new SolverError(
    "notSymmetric",
    `The matrix of element ${number} is not symmetric, which every method here needs.`,
  );
}

function locate(arena: Arena, items: Int32Array, known: Int32Array): Ints {
  const [wanted, list] = [arena.ints(items), arena.ints(known)];
  return arena.collect((kernels) => kernels.locateItems(wanted.length, wanted, list.length, list))[0];
}

function sumElements(
  arena: Arena,
  scratch: Arena,
  { block, nodes }: Piece,
  set: ElementSet,
  numbers?: Int32Array,
): BlockMatrix {
  const { kernels } = arena;
  const count = set.valueStarts.length;
  const [starts, local] = [scratch.ints(set.starts), locate(scratch, set.nodes, nodes)];
  const [rowStarts, columns] = arena.collect(() => kernels.assemblePattern(count, starts, local, nodes.length, true));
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
      if (!(asymmetry <= SYMMETRY_TOLERANCE)) refuseElement(numbers?.[e] ?? e, asymmetry);
    }
    kernels.addElements(
      matrix.record,
      true,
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

function extractRows(
  arena: Arena,
  scratch: Arena,
  { block, nodes }: Piece,
  matrix: Csr,
  toGlobal: Int32Array,
): BlockMatrix {
  const rows = locate(scratch, unknownsOf(nodes, block), toGlobal).copy();
  return BlockMatrix.load(scratch, blockDataOf(matrix)).extract(arena, { rows, group: block, lower: true });
}

/** The lower block triangle of a piece's matrix, with its fixed unknowns decoupled and its anchors set. */
export function assembleLower(arena: Arena, piece: Piece): BlockMatrix {
  return arena.scoped((scratch) => {
    const { source, status } = piece;
    const lower =
      "elements" in source
        ? sumElements(arena, scratch, piece, source.elements, source.numbers)
        : extractRows(arena, scratch, piece, source.matrix, source.toGlobal);
    if (status.includes(FIXED))
      arena.kernels.decouple(lower.record, scratch.doubles(status.map((s) => Number(s !== FIXED))));
    if (status.includes(ANCHORED)) {
      const anchors = Int32Array.from(status.keys()).filter((i) => status[i] === ANCHORED);
      const amounts = scratch.doubles(pick(lower.diagonal(scratch).view, anchors));
      arena.kernels.addToDiagonal(lower.record, anchors.length, scratch.ints(anchors), amounts);
    }
    return lower;
  });
}
