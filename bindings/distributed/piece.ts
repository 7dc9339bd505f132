// The part of a problem that lies on some nodes, and its assembly into a matrix.
import { type ElementSelection, sumElements } from "../input/elements.js";
import {
  ANCHORED,
  FIXED,
  fixedNodes,
  freeNodes,
  type Problem,
  restrictStatus,
  type Summand,
  summedMatrix,
} from "../input/problem.js";
import { blockDataOf, BlockMatrix } from "../linear/block-matrix.js";
import { sequence, unknownsOf } from "../linear/lists.js";
import { diagonalOf } from "../linear/matrix-algebra.js";
import type { Csr } from "../linear/sparse-matrix.js";
import type { Arena } from "../wasm/arena.js";
import type { Doubles, Ints } from "../wasm/block.js";

/** The `chosen` rows are those of a piece's unknowns, with the columns of the whole problem. */
interface RowSelection {
  rows: Csr;
  chosen: Int32Array;
}

export interface Piece {
  block: number;
  /** Then only the lower block triangle is assembled. */
  symmetric: boolean;
  /** In the order of the piece's matrix. The source's other nodes are left out. */
  nodes: Int32Array;
  status: Uint8Array;
  source: ElementSelection | Summand | RowSelection;
}

export function makePiece({ block, symmetric, status }: Problem, nodes: Int32Array, source: Piece["source"]): Piece {
  return { block, symmetric, nodes, status: restrictStatus(status, nodes, block), source };
}

/** All that is not fixed. */
export function wholePiece(problem: Problem): Piece {
  const { source, size } = problem;
  const whole = "elements" in source ? source : { matrix: summedMatrix(problem), toGlobal: sequence(size) };
  return makePiece(problem, freeNodes(fixedNodes(problem)), whole);
}

function rowStartsOf({ rowStarts }: Csr, chosen: Int32Array): Int32Array {
  const starts = new Int32Array(chosen.length + 1);
  for (let k = 0; k < chosen.length; k++) starts[k + 1] = starts[k] + rowStarts[chosen[k] + 1] - rowStarts[chosen[k]];
  return starts;
}

/** So few entries are copied sooner than views of them are made. */
const SHORT_RUN = 64;

function copyRows(
  matrix: Csr,
  chosen: Int32Array,
  starts: Int32Array,
  columns: Int32Array,
  values: Float64Array,
): void {
  for (let first = 0, end = 1; first < chosen.length; first = end++) {
    while (end < chosen.length && chosen[end] === chosen[end - 1] + 1) end++;
    const [from, to] = [matrix.rowStarts[chosen[first]], matrix.rowStarts[chosen[end - 1] + 1]];
    if (to - from > SHORT_RUN) {
      columns.set(matrix.columns.subarray(from, to), starts[first]);
      values.set(matrix.values.subarray(from, to), starts[first]);
    } else {
      for (let e = from, at = starts[first]; e < to; e++, at++) {
        columns[at] = matrix.columns[e];
        values[at] = matrix.values[e];
      }
    }
  }
}

const ELSEWHERE = 2 ** 31 - 1;
/** Each unknown's place in the present piece. One table serves all the pieces of a matrix. */
const placeTables = new WeakMap<Csr, Int32Array>();

/**
 * The rows of a piece on `nodes`. A `remote` rank gets a copy of only those entries that it will use: the ones in the
 * piece's columns, and of a symmetric matrix in its lower block triangle.
 */
export function selectRows(
  matrix: Csr,
  { block, symmetric }: Problem,
  nodes: Int32Array,
  remote: boolean,
): RowSelection {
  const chosen = unknownsOf(nodes, block);
  if (!remote) return { rows: matrix, chosen };
  const places = placeTables.get(matrix) ?? new Int32Array(matrix.size).fill(ELSEWHERE);
  placeTables.set(matrix, places);
  for (let i = 0; i < chosen.length; i++) places[chosen[i]] = i;
  // Only the part that is written costs memory.
  const room = rowStartsOf(matrix, chosen)[chosen.length];
  const [rowStarts, columns, values] = [
    new Int32Array(chosen.length + 1),
    new Int32Array(room),
    new Float64Array(room),
  ];
  const keep = (row: number, limit: number, used: number): number => {
    for (let e = matrix.rowStarts[row], end = matrix.rowStarts[row + 1]; e < end; e++) {
      if (places[matrix.columns[e]] >= limit) continue;
      columns[used] = matrix.columns[e];
      values[used++] = matrix.values[e];
    }
    return used;
  };
  for (let i = 0; i < chosen.length; i++)
    rowStarts[i + 1] = keep(chosen[i], symmetric ? i - (i % block) + block : chosen.length, rowStarts[i]);
  for (let i = 0; i < chosen.length; i++) places[chosen[i]] = ELSEWHERE;
  return { rows: { size: matrix.size, rowStarts, columns, values }, chosen: sequence(chosen.length) };
}

/** The buffers that only a selection for another rank has, which can move there rather than be copied again. */
export function movableBuffers({ source }: Piece): ArrayBuffer[] {
  const arrays =
    "elements" in source
      ? [...Object.values(source.elements), source.chosen, source.numbers]
      : "rows" in source
        ? [source.rows.columns, source.rows.values]
        : [];
  return arrays.map((array) => array?.buffer).filter((buffer) => buffer instanceof ArrayBuffer);
}

/** Replaces each item by its place in `known`, or by −1. */
export function locate(arena: Arena, items: Ints, known: Int32Array): Ints {
  arena.scoped((scratch) => arena.kernels.locateItems(items.length, items, known.length, scratch.ints(known)));
  return items;
}

/** Whether a piece's matrix is the given one as it stands, which must then have its whole diagonal. */
function isWholeInOrder({ block, symmetric, nodes }: Piece, { rows }: RowSelection): boolean {
  if (symmetric || block > 1 || nodes.length !== rows.size) return false;
  return nodes.every((node, i) => node === i) && !diagonalOf(rows).includes(0);
}

function extractRows(arena: Arena, scratch: Arena, piece: Piece, source: Summand | RowSelection): BlockMatrix {
  const unknowns = unknownsOf(piece.nodes, piece.block);
  const form = { group: piece.block, lower: piece.symmetric };
  if ("toGlobal" in source) {
    const rows = locate(scratch, scratch.ints(unknowns), source.toGlobal).copy();
    return BlockMatrix.load(scratch, blockDataOf(source.matrix)).extract(arena, { rows, ...form });
  }
  if (isWholeInOrder(piece, source)) return BlockMatrix.load(arena, blockDataOf(source.rows));
  const columnMap = scratch.ints(source.rows.size).fill(-1);
  const places = columnMap.view;
  for (let i = 0; i < unknowns.length; i++) places[unknowns[i]] = i;
  const starts = scratch.ints(rowStartsOf(source.rows, source.chosen));
  const [columns, values] = [scratch.ints(starts.view[unknowns.length]), scratch.doubles(starts.view[unknowns.length])];
  copyRows(source.rows, source.chosen, starts.view, columns.view, values.view);
  return new BlockMatrix(scratch, 1, starts, columns, values).extract(arena, {
    rows: sequence(unknowns.length),
    columnMap,
    ...form,
  });
}

/**
 * A piece's matrix, or the lower block triangle of a symmetric one, with its fixed unknowns decoupled. Elements are
 * summed into an `earlier` matrix of theirs, if there is one.
 */
export function assemblePiece(arena: Arena, piece: Piece, earlier?: BlockMatrix): BlockMatrix {
  return arena.scoped((scratch) => {
    const { source, status } = piece;
    const matrix =
      "elements" in source
        ? sumElements(arena, scratch, piece, source, (nodes) => locate(scratch, nodes, piece.nodes), earlier)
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
