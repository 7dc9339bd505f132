// Smoothed aggregation (Vaněk, Mandel and Brezina, Computing 56, 1996), as a V-cycle with Gauss-Seidel sweeps.
import { interleaveModes, modeCount } from "../../decomposition/modes.js";
import { indefiniteError, requireRegular } from "../../decomposition/pivots.js";
import type { Shard, ShardedMatrix } from "../../decomposition/shards/sharded-matrix.js";
import { Sharding } from "../../decomposition/shards/sharding.js";
import type { Operator } from "../../krylov/contract.js";
import type { KrylovSettings } from "../../krylov/iterate.js";
import { AnalysisCache } from "../../linear/analysis.js";
import { joinVectors, startsOf } from "../../linear/lists.js";
import { PhaseClock } from "../../phase-clock.js";
import type { Doubles, Ints } from "../../wasm/block.js";
import { factorStored, type FactorOptions } from "../direct/factor-stored.js";
import type { Context } from "../method.js";
import { type Ingredients, type Preconditioner, type Preconditioning, shardCount } from "../sharded-method.js";
import { CoarseLevel } from "./coarse-level.js";
import { Prolongator } from "./prolongator.js";

export interface MultigridSettings {
  /** Couplings below this share of a node's largest do not join it to an aggregate. */
  threshold?: number;
  /** At most so many. */
  levels?: number;
  subdomains?: number;
}

const env = (name: string, value: number): number => Number(process.env[name] ?? value);
/** A level of at most so many unknowns is factored. */
const COARSEST = env("COARSEST", 1500);
const THRESHOLD = env("THRESHOLD", 0.1);
const RELAXATION = env("RELAX", 1);
const DAMPING = env("DAMPING", 4 / 3);
/** The prolongator is rounded to single precision, so a free motion keeps about this much energy. */
const COARSE_ZERO_PIVOT = 1e-13;

interface Smoother {
  record: Ints;
  inverses: Doubles;
}

/** Factors a matrix of one shard. Other ranks have nothing to do. */
export function solveExactly(
  { shards, symmetric }: ShardedMatrix,
  options: Omit<FactorOptions, "symmetric">,
  allowDependent = false,
): Operator {
  const [shard] = shards;
  if (!shard) return async () => undefined;
  const analyses = new AnalysisCache(new PhaseClock(), shard.arena);
  const factor = factorStored(shard.arena, shard.matrix, analyses, { ...options, symmetric });
  if (!allowDependent || factor.negativePivot !== undefined) requireRegular(factor, shard.globalUnknown);
  return async (r, z) => {
    factor.solve(shard.x.set(r));
    z.set(shard.x);
  };
}

/** Leaves 1/√aᵢᵢ in each shard's x. */
async function prepareSmoothers(matrix: ShardedMatrix): Promise<Smoother[]> {
  const scratch = matrix.space.arena.child();
  const roots = scratch.doubles(matrix.space.size);
  await matrix.forEach(({ arena: { kernels }, matrix: { record }, y, ownY }, i) => {
    kernels.extractDiagonal(record, y);
    kernels.inverseRoots(ownY.length, ownY, ownY);
    matrix.partOf(roots, i).set(ownY);
  });
  await matrix.halo.fetch(roots);
  const smoothers = matrix.shards.map(({ arena, owned, matrix: lower, globalUnknown }, i) => {
    const inverses = arena.doubles(owned * lower.block ** 2);
    const record = arena.record(lower.record, owned, inverses, arena.doubles(owned));
    const failure = arena.kernels.prepareSmoother(record, matrix.localize(roots, i), RELAXATION);
    if (failure >= 0) throw indefiniteError(globalUnknown(failure * lower.block));
    return { record, inverses };
  });
  scratch.dispose();
  return smoothers;
}

/** The near-null space in an orthonormal basis on each aggregate, and its coordinates there. */
function fitTentative(
  shard: Shard,
  modesOf: () => Doubles,
  width: number,
  threshold: number,
): { tentative: Prolongator; coarseModes: Float64Array } {
  const { arena, matrix, owned, x: roots } = shard;
  return arena.scoped((scratch) => {
    const { kernels } = arena;
    const labels = scratch.ints(owned);
    const count = kernels.aggregate(matrix.record, owned, roots, threshold, labels);
    const [modes, coarseModes] = [modesOf(), scratch.doubles(count * width ** 2)];
    const rows = scratch.collect<[Ints, Ints, Doubles]>(() =>
      kernels.fitModes(owned, labels, count, matrix.block, width, modes, coarseModes),
    );
    return { tentative: Prolongator.rounded(arena, matrix.block, width, ...rows), coarseModes: coarseModes.copy() };
  });
}

function smooth(
  { arena, matrix, owned }: Shard,
  { inverses }: Smoother,
  tentative: Prolongator,
  nodes: Int32Array,
): Prolongator {
  return arena.scoped((scratch) => {
    const [whole, promoted, toGlobal] = [
      matrix.expandSymmetric(scratch),
      tentative.promoted(scratch),
      scratch.ints(nodes),
    ];
    const rows = scratch.collect<[Ints, Ints, Doubles]>((kernels) =>
      kernels.smoothProlongator(whole.record, owned, inverses, DAMPING, promoted, nodes.length, toGlobal),
    );
    const smoothed = Prolongator.rounded(arena, matrix.block, tentative.width, ...rows);
    tentative.arena.dispose();
    return smoothed;
  });
}

/** Coarse shards are runs of fine ones, since a shard needs some work to repay its messages. */
function mergeShards(firsts: Int32Array, width: number, last: boolean, rankCount: number): Sharding {
  const fineCount = firsts.length - 1;
  const count = last ? 1 : Math.min(Math.ceil(fineCount / 2), shardCount(firsts[fineCount], width, 40_000));
  return new Sharding(
    Int32Array.from({ length: count + 1 }, (_, s) => firsts[Math.round((s * fineCount) / count)]),
    rankCount,
  );
}

/** `modesOf` puts the `width` modes on the own nodes of the i-th shard into its arena, as a row-major matrix. */
export async function buildCycle(
  context: Context,
  matrix: ShardedMatrix,
  modesOf: (i: number, arena: Shard["arena"]) => Doubles,
  width: number,
  { threshold = THRESHOLD, levels = Infinity }: MultigridSettings,
): Promise<Preconditioner> {
  const { ranks } = context;
  const smoothers = await prepareSmoothers(matrix);
  ranks.clock.enter("coarse");
  const fits: ReturnType<typeof fitTentative>[] = [];
  await matrix.forEach((shard, i) =>
    shard.arena.scoped((scratch) => void fits.push(fitTentative(shard, () => modesOf(i, scratch), width, threshold))),
  );
  const counts = await ranks.allGather(fits.map(({ coarseModes }) => coarseModes.length / width ** 2));
  const firsts = startsOf(counts.flat());
  const total = firsts[firsts.length - 1];
  const ownFirsts = firsts.subarray(matrix.sharding.firstShard(ranks.index));
  fits.forEach(
    (
      {
        tentative: {
          columns: { view },
        },
      },
      i,
    ) => {
      for (let e = 0; e < view.length; e++) view[e] += ownFirsts[i];
    },
  );
  const ghostRows = await matrix.halo.fetchRows(
    fits.map(({ tentative }) => tentative.rows),
    matrix.block * width,
  );
  const rows: Prolongator[] = [];
  await matrix.forEach((shard, i) => {
    const { prolongator, coarseNodes } = fits[i].tentative.extend(shard.arena, ghostRows[i], total);
    rows.push(smooth(shard, smoothers[i], prolongator, coarseNodes));
  });

  const last = levels <= 2 || total * width <= COARSEST || total > 0.8 * matrix.sharding.nodeCount;
  const sharding = mergeShards(firsts, width, last, ranks.count);
  const level = await CoarseLevel.build(context, matrix, rows, sharding, width);
  if (process.env.SHOW && ranks.isRoot)
    console.error(
      "level",
      matrix.sharding.nodeCount,
      matrix.sharding.count,
      "->",
      total,
      (level.matrix.shards[0].matrix.columns.length / level.matrix.shards[0].owned).toFixed(1),
      performance.now().toFixed(0),
    );
  let coarse: Preconditioner;
  if (last)
    coarse = { apply: solveExactly(level.matrix, { definite: true, pivotTolerance: COARSE_ZERO_PIVOT }), levels: 1 };
  else {
    const all = joinVectors(await ranks.allGather(joinVectors(fits.map(({ coarseModes }) => coarseModes))));
    const own = sharding.firsts.subarray(sharding.firstShard(ranks.index)).map((node) => node * width ** 2);
    const coarseModes = (i: number, arena: Shard["arena"]): Doubles => arena.doubles(all.subarray(own[i], own[i + 1]));
    coarse = await buildCycle(context, level.matrix, coarseModes, width, { threshold, levels: levels - 1 });
  }
  return { apply: cycle(matrix, smoothers, level, coarse.apply), levels: coarse.levels + 1 };
}

/** A forward sweep, the coarse correction, and a backward sweep. */
function cycle(matrix: ShardedMatrix, smoothers: Smoother[], level: CoarseLevel, coarseSolver: Operator): Operator {
  return async (r, z) => {
    await matrix.forEach(({ arena: { kernels }, matrix: lower, owned, x, y, ownX }, i) => {
      y.set(matrix.partOf(r, i)).view.fill(0, ownX.length);
      kernels.relax(smoothers[i].record, false, y, x.fill(0));
      // What this sweep adds to the ghosts' residuals is restricted here too, which saves a message.
      kernels.addSparseProduct(lower.record, owned, lower.rows, owned, -1, x, y);
      level.restrict(i, y);
      matrix.partOf(z, i).set(ownX);
    });
    await matrix.halo.fetch(z);
    await level.solve(coarseSolver);
    await matrix.forEach(({ arena: { kernels }, matrix: lower, owned, x, y, ownX }, i) => {
      level.prolong(i, x.set(matrix.halo.locals[i], ownX.length));
      kernels.addSymmetricProduct(lower.record, owned, -1, x, y.set(matrix.partOf(r, i)));
      kernels.relax(smoothers[i].record, true, y, x);
      matrix.partOf(z, i).set(ownX);
    });
  };
}

/** A cycle for the matrix of `ingredients`, whose shards may have more nodes than `nearNull` needs. */
export async function cycleFor(
  ingredients: Pick<Ingredients, keyof Context | "matrix" | "nearNull">,
  settings: MultigridSettings,
): Promise<Preconditioner> {
  const { matrix, nearNull, ranks } = ingredients;
  const widths = await ranks.allGather(nearNull.map(({ modes }) => modeCount(modes)));
  const modesOf = (i: number, arena: Shard["arena"]): Doubles =>
    interleaveModes(arena, nearNull[i].modes, nearNull[i].status);
  return buildCycle(ingredients, matrix, modesOf, widths.flat()[0], settings);
}

export function multigridPreconditioning(krylov: KrylovSettings, settings: MultigridSettings): Preconditioning {
  return {
    krylov,
    request: ({ size, block }) => ({ count: settings.subdomains ?? shardCount(size / block, block), overlap: 0 }),
    build: (ingredients) => (ingredients.report?.("coarse", 0), cycleFor(ingredients, settings)),
  };
}
