import type { AnalysisCache } from "../linear/analysis.js";
import type { BlockMatrix } from "../linear/block-matrix.js";
import { CholeskyFactor } from "../linear/cholesky.js";
import type { PhaseClock } from "../phase-clock.js";
import type { Arena } from "../wasm/arena.js";
import type { Doubles } from "../wasm/block.js";
import type { SubdomainData } from "./layout.js";
import type { Modes } from "./modes.js";
import { anchor, assemblePiece, type Piece } from "./piece.js";
import { globalUnknown, requireRegular } from "./pivots.js";

/** A local vector, and its parts on the interior I and the interface Γ. */
interface Split {
  whole: Doubles;
  interior: Doubles;
  boundary: Doubles;
}

/** One subdomain's matrix A and its Schur complement S = A_ΓΓ − A_ΓI A_II⁻¹ A_IΓ. Arguments may be of any engine. */
export class Subdomain {
  readonly piece: Pick<Piece, "block" | "nodes" | "status">;
  readonly modes: Modes;
  readonly lower: BlockMatrix;
  readonly diagonal: Split;
  readonly x: Split;
  private readonly y: Split;
  private readonly interiorNodes: number;
  private readonly dirichlet: CholeskyFactor;

  /** `whileExpanded` gets the whole matrix, which is not kept, for any further factorization. */
  constructor(
    readonly arena: Arena,
    { piece, interiorNodes, modes }: SubdomainData,
    analyses: AnalysisCache,
    clock: PhaseClock,
    whileExpanded: (subdomain: Subdomain, matrix: BlockMatrix) => void,
  ) {
    const { block, nodes, status } = piece;
    const split = (whole: Doubles): Split => ({
      whole,
      interior: whole.part(0, interiorNodes * block),
      boundary: whole.part(interiorNodes * block),
    });
    this.piece = { block, nodes, status };
    this.modes = modes;
    this.interiorNodes = interiorNodes;
    clock.enter("assemble");
    this.lower = assemblePiece(arena, piece);
    this.diagonal = split(this.lower.diagonal(arena));
    anchor(arena, this.lower, status, this.diagonal.whole);
    this.x = split(arena.doubles(status.length));
    this.y = split(arena.doubles(status.length));
    const scratch = arena.child();
    const matrix = this.lower.expandSymmetric(scratch);
    clock.enter("factor");
    this.dirichlet = new CholeskyFactor(arena, analyses.analyze(matrix, { rows: interiorNodes }), matrix);
    requireRegular(this.dirichlet, (local) => globalUnknown(piece, local));
    whileExpanded(this, matrix);
    scratch.dispose();
  }

  /** v ← Sv. */
  applySchur(v: Doubles): void {
    this.couple(v);
    this.eliminateInterior(v);
  }

  /** g ← −A_ΓI A_II⁻¹ f: what the interior load f adds to the interface's. */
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
    this.lower.multiply(x.whole, y.whole, true);
    interior.set(y.interior);
    boundary.set(y.boundary);
  }

  /** y ← A (0, v). */
  private couple(v: Doubles): void {
    const { x, y } = this;
    x.interior.fill(0);
    x.boundary.set(v);
    this.arena.kernels.addSymmetricProduct(this.lower.record, this.interiorNodes, 1, x.whole, y.whole.fill(0));
  }

  /** result ← y_Γ − A_ΓI A_II⁻¹ y_I. */
  private eliminateInterior(result: Doubles): void {
    const { y, lower, interiorNodes } = this;
    this.dirichlet.solve(y.interior);
    this.arena.kernels.addSparseProduct(lower.record, interiorNodes, lower.rows, interiorNodes, -1, y.whole, y.whole);
    result.set(y.boundary);
  }
}
