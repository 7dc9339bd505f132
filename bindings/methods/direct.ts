import { assembleLower, makePiece, type Piece } from "../decomposition/piece.js";
import { globalUnknown, requireDefinite } from "../decomposition/pivots.js";
import { fixedNodes, type Problem, type Summand } from "../decomposition/problem.js";
import { SolverError } from "../errors.js";
import type { Outcome } from "../krylov/contract.js";
import { AnalysisCache } from "../linear/analysis.js";
import type { BlockMatrix } from "../linear/block-matrix.js";
import { CholeskyFactor } from "../linear/cholesky.js";
import { joinLists, joinVectors, pick, place, sequence, unknownsOf } from "../linear/lists.js";
import { SparseMatrix } from "../linear/sparse-matrix.js";
import type { PhaseClock } from "../phase-clock.js";
import type { Arena } from "../wasm/arena.js";
import type { Doubles } from "../wasm/block.js";
import type { Method, OnRoot } from "./method.js";

function addSummands(size: number, summands: Summand[]): Summand {
  if (summands.length === 1) return summands[0];
  const rowsOf = ({ matrix: { rowStarts, columns }, toGlobal }: Summand): Int32Array => {
    const rows = new Int32Array(columns.length);
    toGlobal.forEach((row, i) => rows.fill(row, rowStarts[i], rowStarts[i + 1]));
    return rows;
  };
  const matrix = SparseMatrix.fromTriplets({
    size,
    rows: joinLists(summands.map(rowsOf)).items,
    columns: joinLists(summands.map(({ matrix, toGlobal }) => matrix.columns.map((j) => toGlobal[j]))).items,
    values: joinVectors(summands.map(({ matrix }) => matrix.values)),
  });
  return { matrix, toGlobal: sequence(size) };
}

function wholePiece(problem: Problem): Piece {
  const { source, size } = problem;
  const fixed = fixedNodes(problem);
  const nodes = sequence(fixed.length).filter((node) => !fixed[node]);
  return makePiece(problem, nodes, "elements" in source ? source : addSummands(size, source.summands));
}

/** Cholesky of the whole matrix on one rank, or LDLᵀ if that meets a negative pivot. Its members are synchronous. */
export class Factored {
  private readonly analyses: AnalysisCache;
  private readonly arena: Arena;
  private size = 0;
  private unknowns!: Int32Array;
  private lower!: BlockMatrix;
  private factor!: CholeskyFactor;
  private x!: Doubles;

  /** A `coarse` factor serves a preconditioner: it must be definite, and is stored in single precision. */
  constructor(
    parent: Arena,
    private readonly clock: PhaseClock,
    private readonly coarse = false,
  ) {
    this.arena = parent.child();
    this.analyses = new AnalysisCache(clock);
  }

  factorize(problem: Problem): void {
    const { arena, clock, coarse } = this;
    arena.clear();
    clock.enter(coarse ? "coarse" : "assemble");
    const piece = wholePiece(problem);
    this.size = problem.size;
    this.unknowns = unknownsOf(piece.nodes, piece.block);
    this.lower = assembleLower(arena, piece);
    this.x = arena.doubles(this.unknowns.length);
    arena.scoped((scratch) => {
      const matrix = this.lower.expandSymmetric(scratch);
      const analysis = this.analyses.analyze(matrix);
      clock.enter(coarse ? "coarse" : "factor");
      const attempt = arena.child();
      this.factor = new CholeskyFactor(attempt, analysis, matrix, { single: coarse });
      const hollow = (unknown: number): boolean => matrix.diagonal(scratch).view[unknown] === 0;
      const { negativePivot, nullPivots } = this.factor;
      if (coarse || (negativePivot === undefined && !nullPivots.subarray(0, 1).some(hollow))) {
        return requireDefinite(this.factor, piece);
      }
      attempt.dispose();
      this.factor = new CholeskyFactor(arena, analysis, matrix, { signed: true });
      if (this.factor.nullPivots.length === 0) return;
      const unknown = globalUnknown(piece, this.factor.nullPivots[0]);
      throw new SolverError(
        "singular",
        `The factorization met a zero pivot at unknown ${unknown}. The matrix is singular, or it is indefinite and ` +
          `needs row interchanges, which the direct method does not make.`,
        { unknown },
      );
    });
  }

  solve(rhs: Float64Array): Float64Array {
    this.factor.solve(this.x.set(pick(rhs, this.unknowns)));
    return this.expand(this.x);
  }

  multiply(x: Float64Array): Float64Array {
    const product = this.factor.work.fill(0);
    this.lower.addSymmetricProduct(1, this.x.set(pick(x, this.unknowns)), product);
    return this.expand(product);
  }

  diagonal(): Float64Array {
    return this.arena.scoped((scratch) => this.expand(this.lower.diagonal(scratch)));
  }

  dispose(): void {
    this.arena.dispose();
    this.analyses.dispose();
  }

  private expand(part: Doubles): Float64Array {
    const whole = new Float64Array(this.size);
    place(part.view, this.unknowns, whole);
    return whole;
  }
}

/** The root factors and solves; other ranks have nothing to do. */
export class DirectMethod implements Method {
  readonly shape = { subdomains: 1, levels: 1 };

  constructor(private readonly factored: Factored) {}

  async setup(problem: OnRoot<Problem>): Promise<void> {
    if (problem) this.factored.factorize(problem);
  }

  async solve(rhs: OnRoot<Float64Array>): Promise<Outcome & { x: OnRoot<Float64Array> }> {
    return { x: await this.precondition(rhs), stop: "converged", norms: [], eigenvalues: null };
  }

  async precondition(rhs: OnRoot<Float64Array>): Promise<OnRoot<Float64Array>> {
    return rhs && this.factored.solve(rhs);
  }

  async multiply(x: OnRoot<Float64Array>): Promise<OnRoot<Float64Array>> {
    return x && this.factored.multiply(x);
  }

  async diagonal(): Promise<OnRoot<Float64Array>> {
    return this.factored.diagonal();
  }

  dispose(): void {
    this.factored.dispose();
  }
}
