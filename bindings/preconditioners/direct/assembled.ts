import { anchor, assemblePiece, wholePiece } from "../../distributed/piece.js";
import type { Problem } from "../../input/problem.js";
import type { BlockMatrix } from "../../linear/block-matrix.js";
import { pick, place, unknownsOf } from "../../linear/lists.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";

/** A problem's whole matrix on one rank, without its fixed nodes. */
export class Assembled {
  readonly size: number;
  readonly symmetric: boolean;
  /** The lower block triangle, if `symmetric`. */
  readonly matrix: BlockMatrix;
  /** The problem's number for each of its unknowns. */
  readonly unknowns: Int32Array;
  readonly scales: Doubles;
  private readonly x: Doubles;

  constructor(
    readonly arena: Arena,
    problem: Problem,
  ) {
    const piece = wholePiece(problem);
    this.size = problem.size;
    this.symmetric = problem.symmetric;
    this.unknowns = unknownsOf(piece.nodes, piece.block);
    this.matrix = assemblePiece(arena, piece);
    this.scales = this.matrix.equationScales(arena, this.symmetric);
    anchor(arena, this.matrix, piece.status, this.scales);
    this.x = arena.doubles(this.unknowns.length);
  }

  multiply(x: Float64Array, transpose = false): Float64Array {
    return this.arena.scoped((scratch) => {
      const product = scratch.doubles(this.x.length);
      this.matrix.multiply(this.restrict(x), product, this.symmetric, transpose);
      return this.expand(product);
    });
  }

  equationScales(transpose = false): Float64Array {
    if (!transpose || this.symmetric) return this.expand(this.scales);
    return this.arena.scoped((scratch) => this.expand(this.matrix.transpose(scratch).equationScales(scratch, false)));
  }

  /** The scaling of rows and columns that gives a definite matrix a unit diagonal. */
  inverseRoots(): Float64Array {
    this.arena.kernels.inverseRoots(this.x.length, this.scales, this.x);
    return this.expand(this.x);
  }

  /** The result lasts until the next call of any member. */
  restrict(whole: Float64Array): Doubles {
    pick(whole, this.unknowns, this.x.view);
    return this.x;
  }

  expand(part: Doubles): Float64Array {
    const whole = new Float64Array(this.size);
    place(part.view, this.unknowns, whole);
    return whole;
  }
}
