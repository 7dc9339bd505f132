import { anchor, assemblePiece, wholePiece } from "../../distributed/piece.js";
import { ANCHORED, type Problem } from "../../input/problem.js";
import type { BlockMatrix } from "../../linear/block-matrix.js";
import { indicesOf, unknownsOf } from "../../linear/lists.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";

/** Orders of elimination of all unknowns, node by node, which the choice of a method has had to find. */
export const knownOrders = new WeakMap<Problem["source"], Int32Array>();

/** A problem's whole matrix on one rank, without its fixed nodes. */
export class Assembled {
  readonly symmetric: boolean;
  /** The lower block triangle, if `symmetric`. */
  readonly matrix: BlockMatrix;
  /** The problem's number for each of its unknowns. */
  readonly unknowns: Int32Array;
  readonly scales: Doubles;
  /** Its unknowns that have a spring. */
  readonly anchors: Int32Array;

  /** What is computed from the matrix goes in `arena`. The matrix itself outlasts that if it has a `home` of its own. */
  constructor(
    readonly arena: Arena,
    problem: Problem,
    home = arena,
  ) {
    const piece = wholePiece(problem);
    this.symmetric = problem.symmetric;
    this.unknowns = unknownsOf(piece.nodes, piece.block);
    this.matrix = assemblePiece(home, piece);
    this.scales = this.matrix.equationScales(home, this.symmetric);
    anchor(arena, this.matrix, piece.status, this.scales);
    this.anchors = indicesOf(piece.status, ANCHORED);
  }

  multiply(x: Doubles, y: Doubles, transpose = false): void {
    this.matrix.multiply(x, y, this.symmetric, transpose);
  }

  /** The scaling of rows and columns that gives a definite matrix a unit diagonal. */
  inverseRoots(): Float64Array {
    return this.arena.scoped((scratch) => {
      const roots = scratch.doubles(this.scales.length);
      scratch.kernels.inverseRoots(roots.length, this.scales, roots);
      return roots.copy();
    });
  }
}
