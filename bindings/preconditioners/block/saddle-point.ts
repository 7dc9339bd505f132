// A block preconditioner for [A Bᵀ; B −C], with any method for A and for a stand-in S of the Schur complement. It is
// [A Bᵀ; 0 −S]⁻¹, or diag(A, S)⁻¹ where it must be definite (Murphy, Golub and Wathen, SIAM J. Sci. Comput. 21, 2000).
import type { Context } from "../../distributed/context.js";
import { singularError } from "../../distributed/pivots.js";
import type { Source } from "../../distributed/source.js";
import { applyThrough, type DistributedSystem } from "../../distributed/system.js";
import { SolverError } from "../../errors.js";
import { ANCHORED } from "../../input/problem.js";
import type { Operator } from "../../krylov/contract.js";
import { VectorSpace } from "../../krylov/space.js";
import { blockDataOf, BlockMatrix } from "../../linear/block-matrix.js";
import { joinLists, sequence } from "../../linear/lists.js";
import { sumOf } from "../../linear/matrix-algebra.js";
import type { OnRoot } from "../../parallel/ranks.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";
import type { Preconditioned, Preconditioner, PreconditionerFactory } from "../preconditioner.js";
import { Coupling } from "./coupling.js";
import { InnerSolver } from "./inner-solver.js";
import { isMassLike, schurDiagonal, schurMatrix } from "./schur.js";
import { bareProblem, type Split, splitSaddle } from "./split.js";

export interface SaddlePointSettings {
  /** The method for A; multigrid by default. */
  primal: { name: string };
  /** The method for C + B diag(A)⁻¹Bᵀ. By default that is Jacobi, or multigrid where A is like a mass matrix. */
  schur?: { name: string };
  /** The second of those defaults, made ready for this system. */
  schurMultigrid: { name: string };
  /** The preconditioner must be symmetric and definite. */
  definite: boolean;
}

/** The sizes of the dual equations, with springs at the `anchors` that are added to the corner too. */
function anchorDuals(split: Split, status: Uint8Array): { diagonal: Float64Array; anchors: Int32Array } {
  const { dual } = split;
  const diagonal = schurDiagonal(split);
  const anchors = sequence(dual.length).filter((k) => status[dual[k]] === ANCHORED);
  const springs = new Float64Array(dual.length);
  for (const k of anchors) diagonal[k] = 2 * (springs[k] = diagonal[k] || 1);
  if (anchors.length > 0) {
    const identity = { size: dual.length, rowStarts: sequence(dual.length + 1), columns: sequence(dual.length) };
    split.corner = sumOf(split.corner, { ...identity, values: springs }, -1);
  }
  const empty = diagonal.indexOf(0);
  if (empty >= 0) throw singularError(dual[empty]);
  return { diagonal, anchors };
}

/** The unknowns of its problem that a rank holds of a system, range by range. */
async function rangeUnknowns({ space, vectors }: DistributedSystem, size: OnRoot<number>): Promise<Int32Array[]> {
  const scratch = space.arena.child();
  const local = scratch.doubles(space.size);
  await vectors.distribute(size === undefined ? undefined : new Float64Array(sequence(size)), local);
  const unknowns = new Int32Array(local.view);
  scratch.dispose();
  return space.ranges.map(([start, end]) => unknowns.slice(start, end));
}

/** A rank's vector is the dual field, which only the root has, and then its part of the primal one. */
export class SaddlePoint implements Preconditioner {
  private readonly arena: Arena;
  private readonly primal: InnerSolver;
  private readonly schur: InnerSolver;

  constructor(
    private readonly context: Context,
    private readonly settings: SaddlePointSettings,
    create: PreconditionerFactory,
  ) {
    this.arena = context.workspace.home.child();
    this.primal = new InnerSolver(context, create, settings.primal);
    this.schur = new InnerSolver(context, create, settings.schur ?? settings.schurMultigrid);
  }

  async setup(given: Source): Promise<Preconditioned> {
    const { arena } = this;
    const { ranks } = this.context;
    arena.clear();
    ranks.clock.enter("assemble");
    const source = await given.whole();
    const split = source.problem && splitSaddle(arena, source.problem);
    if (split?.primal.length === 0)
      throw new SolverError(
        "invalidOption",
        'The method "saddlePoint" needs a diagonal that is not all zero. Use "direct".',
      );
    const { diagonal = new Float64Array(), anchors = [] } = split ? anchorDuals(split, source.problem!.status) : {};
    const sign = await ranks.scatter(() => split!.sign);
    const inner = await this.primal.setup(split?.problem, split?.primal);
    const solveDual = await this.dualSolver(split, diagonal);

    ranks.clock.enter("assemble");
    const { space: own, symmetric } = inner.system;
    const rows = await ranks.gather(await rangeUnknowns(inner.system, split?.primal.length));
    const upper = await Coupling.build(arena, own, split?.upper, rows, false);
    const lower = await Coupling.build(arena, own, split?.mirrored, rows, true);
    const corner = split && BlockMatrix.load(arena, blockDataOf(split.corner));
    const count = diagonal.length;
    const ranges = [[0, count], ...own.ranges.map((range) => range.map((index) => index + count))];
    const [starts, ends] = [0, 1].map((side) => ranges.map((range) => range[side]));
    const space = new VectorSpace(arena, ranks, count + own.size, starts, ends);
    const fieldsOf = (x: Doubles): [dual: Doubles, primal: Doubles] => [x.part(0, count), x.part(count, own.size)];

    const multiply: Operator = async (x, y) => {
      const [[p, u], [q, v]] = [fieldsOf(x), fieldsOf(y)];
      await inner.system.multiply(u, v);
      await upper.addToPrimal(1, p, v);
      corner?.multiply(p, q);
      await lower.addToDual(u, q);
      if (sign < 0) space.scale(sign, y, y);
    };
    const load = arena.doubles(own.size);
    const apply: Operator = async (r, z) => {
      const [[g, f], [p, u]] = [fieldsOf(r), fieldsOf(z)];
      await solveDual(g, p);
      if (this.settings.definite) return inner.apply(f, u);
      await upper.addToPrimal(1, p, load.set(f));
      await inner.apply(load, u);
      arena.kernels.scale(count, -1, p, p);
      if (sign < 0) space.scale(sign, z, z);
    };

    const scales = arena.doubles(space.size).set(diagonal.map((entry) => -entry));
    space.scale(sign, scales.set(inner.system.scales, count), scales);
    const rankUnknowns = rows?.map(
      (lists, rank) =>
        joinLists([rank === 0 ? split!.dual : [], ...lists.map((list) => list.map((k) => split!.primal[k]))]).items,
    );
    return {
      system: {
        space,
        symmetric,
        multiply,
        scales,
        anchors: joinLists([anchors, inner.system.anchors.map((i) => i + count)]).items,
        vectors: await source.vectorsFor(rankUnknowns),
      },
      apply,
      shape: inner.shape,
    };
  }

  dispose(): void {
    this.primal.dispose();
    this.schur.dispose();
    this.arena.dispose();
  }

  /** S⁻¹, on the root's vectors. */
  private async dualSolver(split: OnRoot<Split>, diagonal: Float64Array): Promise<Operator> {
    const { arena, settings } = this;
    const isDiagonal =
      split &&
      (diagonal.length === 0 || (settings.schur ? settings.schur.name === "jacobi" : !isMassLike(split.matrix)));
    if (await this.context.ranks.scatter(() => isDiagonal)) {
      const inverses = arena.doubles(diagonal.map((entry) => 1 / entry));
      return async (g, p) => arena.kernels.multiplyEntries(inverses.length, inverses, g, p);
    }
    const problem = split && bareProblem(schurMatrix(split), split.problem.symmetric);
    const { system, apply } = await this.schur.setup(problem, split?.dual);
    const { isRoot } = this.context.ranks;
    return async (g, p) => void p.set((await applyThrough(system, apply, isRoot ? g.copy() : undefined)) ?? []);
  }
}
