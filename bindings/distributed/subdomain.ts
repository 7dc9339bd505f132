import type { LocalHints } from "../input/hints.js";
import type { Modes } from "../input/modes.js";
import { FIXED } from "../input/problem.js";
import { AnalysisCache } from "../linear/analysis.js";
import type { BlockMatrix } from "../linear/block-matrix.js";
import { CholeskyFactor } from "../linear/cholesky.js";
import type { DenseMatrix } from "../linear/dense-matrix.js";
import type { Factor } from "../linear/factor.js";
import { joinLists, sequence } from "../linear/lists.js";
import { PivotedFactor } from "../linear/pivoted.js";
import { PhaseClock } from "../phase-clock.js";
import type { Arena } from "../wasm/arena.js";
import type { Doubles } from "../wasm/block.js";
import type { SubdomainData } from "./layout.js";
import { anchor, assemblePiece, type Piece } from "./piece.js";
import { globalUnknown, requireRegular } from "./pivots.js";

/** Of the matrix's diagonal, the least that a dense Schur complement must keep. */
const LEAST_CONDENSED = 1e-4;

/** A local vector, and its parts on the interior I and the interface Γ. */
interface Split {
  whole: Doubles;
  interior: Doubles;
  boundary: Doubles;
}

/**
 * One subdomain's matrix A and its Schur complement S = A_ΓΓ − A_ΓI A_II⁻¹ A_IΓ. Vectors may be of any engine.
 * Of a symmetric A only the lower triangle is kept, so members that factor take the whole `matrix` from `withMatrix`.
 */
export class Subdomain {
  readonly piece: Pick<Piece, "block" | "nodes" | "status">;
  readonly modes: Modes;
  readonly hints: LocalHints;
  readonly symmetric: boolean;
  readonly diagonal: Split;
  /** The size of each equation, which in a definite matrix is the diagonal. */
  readonly scales: Split;
  /** Work vectors, which any member may overwrite. */
  readonly x: Split;
  readonly y: Split;
  /** The lower triangle, if `symmetric`. */
  stored: BlockMatrix;
  /** A_II⁻¹, from `factorInterior`, or an inexact stand-in. */
  dirichlet!: Pick<Factor, "solve">;
  /** S, where `factorToInterface` has formed it. */
  schur: DenseMatrix | undefined;
  private readonly storage: Arena;
  private readonly interiorNodes: number;

  constructor(
    readonly arena: Arena,
    { piece, interiorNodes, modes, hints }: SubdomainData,
  ) {
    const { block, nodes, status, symmetric } = piece;
    const split = (whole: Doubles): Split => ({
      whole,
      interior: whole.part(0, interiorNodes * block),
      boundary: whole.part(interiorNodes * block),
    });
    this.piece = { block, nodes, status };
    this.modes = modes;
    this.interiorNodes = interiorNodes;
    this.hints = hints;
    this.symmetric = symmetric;
    this.storage = arena.child();
    this.stored = assemblePiece(this.storage, piece);
    this.diagonal = split(this.stored.diagonal(arena));
    this.scales = hints.pivoted ? split(this.stored.equationScales(arena, symmetric)) : this.diagonal;
    anchor(arena, this.stored, status, this.scales.whole);
    this.x = split(arena.doubles(status.length));
    this.y = split(arena.doubles(status.length));
  }

  /** The mean diagonal entry of the interior, which on a uniform mesh is in proportion to the material's coefficient. */
  get coefficient(): number {
    const { interior, whole } = this.diagonal;
    const entries = (interior.length > 0 ? interior : whole).view.filter((_, i) => this.piece.status[i] !== FIXED);
    return entries.reduce((sum, entry) => sum + Math.abs(entry), 0) / entries.length || 1;
  }

  /** Runs `work` on the whole matrix, a copy if it is symmetric, in an arena that lasts as long as the call. */
  withMatrix<Result>(work: (matrix: BlockMatrix, scratch: Arena) => Result): Result {
    const { arena, stored, symmetric } = this;
    return arena.scoped((scratch) => work(symmetric ? stored.expandSymmetric(scratch) : stored, scratch));
  }

  /** Must come before anything that solves with the interior. */
  factorInterior(matrix: BlockMatrix, analyses: AnalysisCache): void {
    const { arena, interiorNodes, symmetric, x } = this;
    const factor = this.hints.pivoted
      ? arena.scoped((scratch) => {
          const interior = matrix.extract(scratch, { rows: sequence(interiorNodes) });
          return new PivotedFactor(arena, interior, symmetric, analyses, sequence(x.interior.length));
        })
      : new CholeskyFactor(arena, analyses.analyze(matrix, { rows: interiorNodes }), matrix);
    requireRegular(factor, (local) => globalUnknown(this.piece, local));
    this.dirichlet = factor;
  }

  /** In place of `factorInterior`: eliminates the interior with the interface ordered last, which leaves S. */
  factorToInterface(matrix: BlockMatrix, analyses: AnalysisCache): void {
    const factor = this.eliminateInto(this.arena, this.arena, matrix, analyses);
    const { complement } = factor;
    this.dirichlet = {
      solve(x) {
        factor.forward(x);
        factor.trailing.fill(0);
        factor.backward(x);
      },
    };
    // Where a loose part hangs on one node, S has only rounding there, and its pivots could not be judged.
    if (this.diagonal.boundary.view.every((entry, i) => complement.get(i, i) > LEAST_CONDENSED * entry))
      this.schur = complement;
  }

  /** For when nothing more is to be factored. Over half of the entries between the fields of a flow are zeros. */
  dropZeros(): void {
    const { arena, stored } = this;
    if (stored.block > 1) return;
    this.stored = stored.withoutZeros(arena);
    this.storage.dispose();
  }

  /** S as a dense matrix. */
  denseSchur(arena: Arena, matrix: BlockMatrix, analyses: AnalysisCache): DenseMatrix {
    return arena.scoped((scratch) => this.eliminateInto(scratch, arena, matrix, analyses).complement);
  }

  /** The block of S on `size` interface unknowns from `start` on, if all beyond so many `layers` of nodes were held. */
  shallowSchur(arena: Arena, matrix: BlockMatrix, start: number, size: number, layers: number): DenseMatrix {
    const { block } = matrix;
    const seeds = sequence(size / block, this.interiorNodes + start / block);
    return arena.scoped((scratch) => {
      const [queue, levels] = [scratch.ints(matrix.rows).set(seeds), scratch.ints(matrix.rows)];
      levels.view.fill(-1, 0, this.interiorNodes);
      const graph = scratch.record("Graph", { size: matrix.rows, starts: matrix.starts, neighbours: matrix.columns });
      const reached = scratch.kernels.spreadLevels(graph, seeds.length, layers, queue, levels);
      const slab = matrix.extract(scratch, {
        rows: joinLists([queue.view.subarray(seeds.length, reached), seeds]).items,
      });
      const analysis = new AnalysisCache(new PhaseClock(), scratch).analyze(slab, {
        eliminated: reached - seeds.length,
      });
      return new CholeskyFactor(scratch, analysis, slab, {}, arena).complement;
    });
  }

  /** v ← Sv. Unless S was formed, this leaves minus the harmonic extension of v in `y.interior`. */
  applySchur(v: Doubles): void {
    const { schur, x, y } = this;
    if (schur) {
      schur.addVectorProduct(1, x.boundary.set(v), y.boundary.fill(0));
      return void v.set(y.boundary);
    }
    this.couple(v);
    this.eliminateInterior(v);
  }

  /** g ← −A_ΓI A_II⁻¹ f: what the interior load f adds to the interface's. Leaves A_II⁻¹ f in `y.interior`. */
  condense(f: Doubles, g: Doubles): void {
    this.y.interior.set(f);
    this.y.boundary.fill(0);
    this.eliminateInterior(g);
  }

  /** f ← A_II⁻¹ (f − A_IΓ u): the interior solution for the load f and the interface values u. */
  extend(f: Doubles, u: Doubles): void {
    const { x, y } = this;
    this.couple(u);
    this.arena.kernels.addScaled(f.length, -1, y.interior, x.interior.set(f));
    this.dirichlet.solve(x.interior);
    f.set(x.interior);
  }

  /** (interior, boundary) ← A (interior, boundary). */
  multiply(interior: Doubles, boundary: Doubles): void {
    const { x, y } = this;
    x.interior.set(interior);
    x.boundary.set(boundary);
    this.stored.multiply(x.whole, y.whole, this.symmetric);
    interior.set(y.interior);
    boundary.set(y.boundary);
  }

  private eliminateInto(
    arena: Arena,
    complementArena: Arena,
    matrix: BlockMatrix,
    analyses: AnalysisCache,
  ): CholeskyFactor {
    const analysis = analyses.analyze(matrix, { eliminated: this.interiorNodes });
    const factor = new CholeskyFactor(arena, analysis, matrix, {}, complementArena);
    requireRegular(factor, (local) => globalUnknown(this.piece, local));
    return factor;
  }

  /** y ← A (0, v). */
  private couple(v: Doubles): void {
    const { x, y } = this;
    x.interior.fill(0);
    x.boundary.set(v);
    if (!this.symmetric) return this.stored.multiply(x.whole, y.whole);
    this.arena.kernels.addSymmetricProduct(this.stored.record, this.interiorNodes, 1, x.whole, y.whole.fill(0));
  }

  /** result ← y_Γ − A_ΓI A_II⁻¹ y_I. */
  private eliminateInterior(result: Doubles): void {
    const { y, stored, interiorNodes } = this;
    this.dirichlet.solve(y.interior);
    this.arena.kernels.addSparseProduct(stored.record, interiorNodes, stored.rows, interiorNodes, -1, y.whole, y.whole);
    result.set(y.boundary);
  }
}
