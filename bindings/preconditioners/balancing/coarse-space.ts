import { coarseProblem } from "../../distributed/coarse-problem.js";
import type { Topology } from "../../distributed/layout.js";
import { assemblePiece, wholePiece } from "../../distributed/piece.js";
import { indefiniteError, singularError } from "../../distributed/pivots.js";
import { AnalysisCache } from "../../linear/analysis.js";
import type { BlockMatrix } from "../../linear/block-matrix.js";
import { CholeskyFactor } from "../../linear/cholesky.js";
import { joinLists, joinVectors, pick, sequence } from "../../linear/lists.js";
import { noise, norm } from "../../linear/vectors.js";
import type { OnRoot, Ranks } from "../../parallel/ranks.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";
import { sweeps } from "../multigrid/sweeps.js";
import { buildBases, type LocalBasis } from "./coarse-basis.js";
import type { Parts } from "./parts.js";

/** A pivot this small, against its diagonal entry, belongs to a column that the others already span. */
const DEPENDENT = 1e-13;
/** Tiny subdomains have so many that rounding errors grow from one to the next. A shift of the diagonal stops that. */
const [FEW_DEPENDENT, SHIFT] = [24, 1e-12];
/** Dependent columns cancel. Those that make up a free motion keep about all of their length. */
const UNCANCELLED = 0.1;

/**
 * The columns Z, their images W = SZ, and the Galerkin matrix S₀ = ZᵀSZ, which the root solves with. On a grid of boxes the
 * columns are dependent. A null pivot is then replaced, which leaves ZS₀⁻¹Zᵀ as it is.
 */
export class CoarseSpace {
  /** As the root knows them. */
  shape = { unknowns: 0, nonzeros: 0 };
  private solver: OnRoot<{ solve(x: Doubles): void; vector: Doubles; nullPivots?: Int32Array }>;
  private readonly coefficients: Doubles[];
  private readonly sum: Doubles;

  private constructor(
    private readonly ranks: Ranks,
    private readonly parts: Parts,
    private readonly bases: Omit<LocalBasis, "element">[],
  ) {
    this.coefficients = bases.map(({ unknowns }, i) => parts.list[i].arena.doubles(unknowns.length));
    this.sum = parts.space.arena.doubles(parts.space.size);
  }

  /** `arena` is for the factor, or with `sweepCount` for the sweeps that take its place. */
  static async build(arena: Arena, topology: Topology, parts: Parts, sweepCount = 0): Promise<CoarseSpace> {
    const { ranks } = parts.space.vectors;
    const { bases, size } = await buildBases(ranks, topology, parts.list);
    const elements = await ranks.gather(bases.map(({ unknowns, element }) => ({ unknowns, element })));
    const space = new CoarseSpace(
      ranks,
      parts,
      bases.map(({ own, first, unknowns, images }) => ({ own, first, unknowns, images })),
    );
    if (elements) space.prepareSolver(arena, size, elements.flat(), sweepCount);
    await space.requireHeld();
    return space;
  }

  /** S₀⁻¹(Zᵀr − Wᵀv), on every rank. Either vector may be left out. */
  async solve(r: Doubles | undefined, v?: Doubles): Promise<Float64Array> {
    const { ranks, parts, bases, coefficients } = this;
    const previous = ranks.clock.enter("coarse");
    const terms: { unknowns: Int32Array; values: Float64Array }[][] = bases.map(() => []);
    for (const [x, sign] of [
      [r, 1],
      [v, -1],
    ] as const) {
      if (!x) continue;
      await parts.sum(x, undefined, ({ vector }, i) => {
        const { own, first, images, unknowns } = bases[i];
        const matrix = sign > 0 ? own : images;
        matrix.transposed.addVectorProduct(sign, vector, coefficients[i].fill(0));
        const values = coefficients[i].view.slice(0, matrix.columns);
        terms[i].push({ unknowns: sign > 0 ? sequence(own.columns, first) : unknowns, values });
      });
    }
    const flat = terms.flat();
    const loads = await ranks.gather({
      unknowns: joinLists(flat.map(({ unknowns }) => unknowns)).items,
      values: joinVectors(flat.map(({ values }) => values)),
    });
    const solution = loads && this.solveFor(loads);
    const values = await ranks.scatter(() => solution!);
    ranks.clock.enter(previous);
    return values;
  }

  /** y ← y + Zc. */
  async addBasis(c: Float64Array, y: Doubles): Promise<void> {
    await this.parts.sum(undefined, this.sum, ({ vector }, i) => {
      const { own, first } = this.bases[i];
      own.addVectorProduct(1, this.coefficients[i].set(c.subarray(first, first + own.columns)), vector.fill(0));
    });
    this.parts.space.vectors.add(1, this.sum, y);
  }

  /** y ← y + αWc. */
  async addImages(alpha: number, c: Float64Array, y: Doubles): Promise<void> {
    await this.parts.sum(undefined, this.sum, ({ vector }, i) => {
      pick(c, this.bases[i].unknowns, this.coefficients[i].view);
      this.bases[i].images.addVectorProduct(1, this.coefficients[i], vector.fill(0));
    });
    this.parts.space.vectors.add(alpha, this.sum, y);
  }

  private solveFor(loads: { unknowns: Int32Array; values: Float64Array }[]): Float64Array {
    const { solve, vector } = this.solver!;
    const sums = vector.fill(0).view;
    for (const { unknowns, values } of loads) for (let k = 0; k < values.length; k++) sums[unknowns[k]] += values[k];
    solve(vector);
    return vector.copy();
  }

  private prepareSolver(
    arena: Arena,
    size: number,
    terms: Pick<LocalBasis, "unknowns" | "element">[],
    sweepCount: number,
  ): void {
    const matrices = terms.map(({ element }) => element);
    const piece = wholePiece(coarseProblem(size, joinLists(terms.map(({ unknowns }) => unknowns)), matrices));
    const vector = arena.doubles(size);
    arena.scoped((scratch) => {
      const lower = assemblePiece(sweepCount ? arena : scratch, piece);
      this.shape = { unknowns: size, nonzeros: 2 * lower.columns.length - size };
      if (sweepCount) this.solver = { solve: sweeps(arena, lower, sweepCount), vector };
      else {
        const factor = this.factorize(arena, scratch, lower.expandSymmetric(scratch));
        this.solver = { solve: (x) => factor.solve(x), vector, nullPivots: factor.nullPivots };
      }
    });
  }

  private factorize(arena: Arena, scratch: Arena, matrix: BlockMatrix): CholeskyFactor {
    const { size } = matrix;
    const analysis = new AnalysisCache(this.ranks.clock, arena).analyze(matrix);
    const attempt = arena.child();
    let factor = new CholeskyFactor(attempt, analysis, matrix, { pivotTolerance: DEPENDENT });
    if (factor.negativePivot !== undefined || factor.nullPivots.length > FEW_DEPENDENT) {
      attempt.clear();
      const shifts = matrix.diagonal(scratch);
      scratch.kernels.scale(size, SHIFT, shifts, shifts);
      scratch.kernels.addToDiagonal(matrix.record, size, scratch.ints(sequence(size)), shifts);
      factor = new CholeskyFactor(attempt, analysis, matrix);
    }
    if (factor.negativePivot !== undefined) throw indefiniteError();
    return factor;
  }

  /** A null pivot whose columns do not cancel is a motion of the whole system without energy. */
  private async requireHeld(): Promise<void> {
    const unknowns = this.solver?.nullPivots;
    const nullVector = unknowns?.length ? this.solveFor([{ unknowns, values: noise(unknowns.length) }]) : undefined;
    const c = await this.ranks.scatter(() => nullVector);
    if (!c) return;
    const { space } = this.parts;
    const motion = space.arena.doubles(space.size);
    await this.addBasis(c, motion);
    if ((await space.vectors.norm(motion)) > UNCANCELLED * norm(c)) throw singularError();
  }
}
