// A coarse level under a sharded matrix: PᵀAP for any prolongator P, and the transfers between the two.
import type { Context } from "../../distributed/context.js";
import { requireRegular } from "../../distributed/pivots.js";
import { Halo } from "../../distributed/shards/halo.js";
import { Shard, ShardedMatrix } from "../../distributed/shards/sharded-matrix.js";
import type { Sharding } from "../../distributed/shards/sharding.js";
import type { Operator } from "../../krylov/contract.js";
import { inColumns, withMany } from "../../krylov/many.js";
import { AnalysisCache } from "../../linear/analysis.js";
import { BlockMatrix } from "../../linear/block-matrix.js";
import { CholeskyFactor } from "../../linear/cholesky.js";
import { PhaseClock } from "../../phase-clock.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles, Ints } from "../../wasm/block.js";
import { type FactorOptions, factorStored } from "../direct/factor-stored.js";
import { galerkinTerm } from "./galerkin.js";
import type { Prolongator } from "./prolongator.js";

/** Blocks for one coarse shard, each with its row and column in `places`. */
interface Entries {
  shard: number;
  places: Ints | Int32Array;
  values: Doubles | Float64Array;
}

/** One fine shard's term of the coarse matrix, for each coarse shard that it touches. Those of this rank go in `kept`. */
function splitTerm(
  { matrix, owned }: Shard,
  { symmetric, space }: ShardedMatrix,
  p: Prolongator,
  nodes: Int32Array,
  coarse: Sharding,
  kept: Arena,
): Entries[] {
  return kept.scoped((scratch) => {
    const { kernels } = scratch;
    const record = galerkinTerm(scratch, matrix, owned, symmetric, p, nodes.length);
    const toGlobal = scratch.ints(nodes);
    return [...new Set(nodes.map((node) => coarse.shardOf(node)))].map((shard) => {
      const [first, end] = coarse.firsts.subarray(shard);
      const local = coarse.rankOf(shard) === space.ranks.index;
      const [places, values] = (local ? kept : scratch).collect<[Ints, Doubles]>(() =>
        kernels.selectEntries(record, toGlobal, first, end),
      );
      return local ? { shard, places, values } : { shard, places: places.copy(), values: values.copy() };
    });
  });
}

function sumTerms(
  { workspace }: Context,
  terms: Entries[],
  sharding: Sharding,
  index: number,
  width: number,
  symmetric: boolean,
): Shard {
  const arena = workspace.arena();
  return arena.scoped((scratch) => {
    const count = terms.reduce((sum, { places }) => sum + places.length / 2, 0);
    const [places, values] = [scratch.ints(2 * count), scratch.doubles(count * width ** 2)];
    terms.reduce((done, term) => {
      places.set(term.places, 2 * done);
      values.set(term.values, done * width ** 2);
      return done + term.places.length / 2;
    }, 0);
    const [first, end] = sharding.firsts.subarray(index);
    const [ghosts] = scratch.collect((kernels) =>
      kernels.localizeIndices(2 * count, places, sharding.nodeCount, first, end),
    );
    const rows = end - first + ghosts.length;
    const matrix = BlockMatrix.collect(arena, width, (kernels) =>
      kernels.sumEntries(rows, width, count, places, values, symmetric),
    );
    return new Shard(arena, matrix, ghosts.copy());
  });
}

export class CoarseLevel {
  private readonly load: Doubles;
  private readonly solution: Doubles;
  /** Each fine shard's coarse vector, in its own engine. */
  private readonly locals: Doubles[];

  private constructor(
    readonly matrix: ShardedMatrix,
    private readonly prolongators: Prolongator[],
    readonly halo: Halo,
  ) {
    const { arena, size } = matrix.space;
    [this.load, this.solution] = [arena.doubles(size), arena.doubles(size)];
    this.locals = prolongators.map((p, i) => p.arena.doubles(halo.locals[i].length));
  }

  /** Takes over each fine shard's `ownRows` of P, whose columns are the nodes of `sharding`. */
  static async build(
    context: Context,
    fine: ShardedMatrix,
    ownRows: Prolongator[],
    sharding: Sharding,
    width: number,
  ): Promise<CoarseLevel> {
    const { ranks, workspace } = context;
    const { symmetric } = fine;
    const ghostRows = await fine.halo.fetchRows(
      ownRows.map(({ rows }) => rows),
      fine.block * width,
    );
    const [prolongators, nodeLists, terms]: [Prolongator[], Int32Array[], Entries[]] = [[], [], []];
    const kept = fine.shards.map(({ arena }) => arena.child());
    await fine.forEach((shard, i) => {
      const { prolongator, coarseNodes } = ownRows[i].extend(shard.arena, ghostRows[i], sharding.nodeCount);
      prolongators.push(prolongator);
      nodeLists.push(coarseNodes);
      terms.push(...splitTerm(shard, fine, prolongator, coarseNodes, sharding, kept[i]));
    });
    const received = await ranks.allToAll(
      (rank) => terms.filter(({ shard }) => sharding.rankOf(shard) === rank),
      (sent) =>
        sent.flatMap(({ places, values }) =>
          [places, values].map((array) => (array as Int32Array).buffer as ArrayBuffer),
        ),
    );
    const shards = sharding.shardsOf(ranks.index).map((index) =>
      sumTerms(
        context,
        received.flat().filter(({ shard }) => shard === index),
        sharding,
        index,
        width,
        symmetric,
      ),
    );
    for (const arena of kept) arena.dispose();
    const matrix = await ShardedMatrix.build(workspace.home, ranks, sharding, shards, { block: width, symmetric });
    return new CoarseLevel(matrix, prolongators, await Halo.build(workspace.home, ranks, sharding, nodeLists, width));
  }

  /** The exact solver for a level of one shard, which only the root has. With `springs`, those mend its zero pivots. */
  factor(options: Omit<FactorOptions, "symmetric">, springs = false): Operator {
    const {
      shards: [shard],
      symmetric,
    } = this.matrix;
    // Loads that go in step must find the same on every rank.
    if (!shard)
      return withMany(
        async () => undefined,
        async () => undefined,
      );
    const factor = factorStored(shard.arena, shard.matrix, new AnalysisCache(new PhaseClock(), shard.arena), {
      ...options,
      symmetric,
    });
    if (!(springs && factor instanceof CholeskyFactor && factor.negativePivot === undefined))
      requireRegular(factor, () => undefined);
    return withMany(
      async (r, z) => {
        factor.solve(shard.x.set(r));
        z.set(shard.x);
      },
      (r, z, width) => inColumns(shard.arena, r, z, width, ({ values }) => factor.solveMany(values, width)),
    );
  }

  /** Takes the i-th fine shard's part of the residual, on its own nodes or on its ghosts too. */
  restrict(i: number, residual: Doubles): void {
    const { record, height, arena } = this.prolongators[i];
    arena.kernels.transfer(record, residual.length / height, true, residual, this.locals[i].fill(0));
    this.halo.locals[i].set(this.locals[i]);
  }

  /** Solves for the sum of those parts. */
  async solve(solver: Operator): Promise<void> {
    await this.halo.addInto(this.load.fill(0));
    await solver(this.load, this.solution);
    await this.halo.fetch(this.solution);
  }

  /** coarse ← coarse + Pᵀ·fine with `restrict`, and else fine ← fine + P·coarse, for multivectors in any engine. */
  transferMany(i: number, restrict: boolean, width: number, fine: Doubles, coarse: Doubles): void {
    const { record, height, arena } = this.prolongators[i];
    arena.scoped((scratch) => {
      const [near, far] = [fine, coarse].map((own) => (own.engine === arena.engine ? own : scratch.doubles(own)));
      arena.kernels.transferMany(record, fine.length / height / width, restrict, width, near, far);
      if (restrict && far !== coarse) coarse.set(far);
      if (!restrict && near !== fine) fine.set(near);
    });
  }

  /** Adds that solution to a local vector of the i-th fine shard. */
  prolong(i: number, x: Doubles): void {
    const { record, height, arena } = this.prolongators[i];
    arena.kernels.transfer(record, x.length / height, false, x, this.locals[i].set(this.halo.locals[i]));
  }
}
