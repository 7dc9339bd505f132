// The hierarchy of algebraic multigrid (AMG), as a preconditioner.
import type { Context } from "../../distributed/context.js";
import { shardCount } from "../../distributed/shards/row-system.js";
import { Shard, ShardedMatrix } from "../../distributed/shards/sharded-matrix.js";
import { Sharding } from "../../distributed/shards/sharding.js";
import { interleaveModes, modeVectors } from "../../input/modes.js";
import { joinVectors, sequence } from "../../linear/lists.js";
import type { RowMethod, RowOperator } from "../on-rows.js";
import { addedModeCount, slowErrors } from "./adaptive.js";
import { aggregate } from "./aggregation.js";
import { coarsenClassically, isAnisotropic } from "./classical.js";
import { CoarseLevel } from "./coarse-level.js";
import type { Coarsening, LevelModes } from "./coarsening.js";
import { coarseSpaceOf } from "./cycle-many.js";
import { cycle, prepareSmoothers, roundSmoothers, twice } from "./cycle.js";
import { pCoarsen } from "./p-coarsening.js";

export interface MultigridSettings {
  /** By default `classical` for a scalar matrix with anisotropy across its grid, and else `aggregation`. */
  coarsening?: "aggregation" | "classical";
  /** Couplings below this fraction of a node's largest are weak: 0.1 by default for aggregation, and else 0.25. */
  threshold?: number;
  /** Finds further near-null vectors by trial, such as the rotations of a solid that has no coordinates. */
  adaptive?: boolean;
  /** At most so many. */
  levels?: number;
  subdomains?: number;
}

/** A level of at most so many unknowns is factored. */
const COARSEST = 1500;
/** Without the rotations of a solid, aggregation is so much weaker that a first-order level is factored up to this size. */
const COARSEST_WITHOUT_ROTATIONS = 100_000;
const THRESHOLDS = { aggregation: 0.1, classical: 0.25 };
/** A coarse unknown has the entries of about so many fine ones, and more in wide blocks. */
const COARSE_WEIGHT = 2;
/** A level of this weight is worth sharing between two ranks, though its shards are then small. */
const LEAST_HALVED = 20_000;
/** The prolongator is rounded to single precision, so a free motion keeps about this much energy. */
const COARSE_ZERO_PIVOT = 1e-13;

/** Coarse shards are runs of fine ones, since a shard needs some work to repay its messages. */
function mergeShards({ firsts, width }: Coarsening, last: boolean, rankCount: number): Sharding {
  const fineCount = firsts.length - 1;
  const weight = firsts[fineCount] * width * COARSE_WEIGHT * Math.ceil(width / 2);
  const count = last
    ? 1
    : Math.min(Math.ceil(fineCount / 2), Math.max(shardCount(weight), weight > LEAST_HALVED ? 2 : 1));
  return new Sharding(
    Int32Array.from({ length: count + 1 }, (_, s) => firsts[Math.round((s * fineCount) / count)]),
    rankCount,
  );
}

/** The modes on the coarse nodes move to the ranks that have those once the shards are merged. */
async function moveModes(
  { sharding: fine, space: { ranks } }: ShardedMatrix,
  { firsts, modes, width }: Coarsening,
  sharding: Sharding,
  count: number,
): Promise<LevelModes> {
  const [own, first] = [joinVectors(modes), firsts[fine.firstShard(ranks.index)]];
  const place = (node: number): number => Math.max(0, node - first) * width * count;
  const local = joinVectors(
    await ranks.allToAll((rank) => own.slice(place(sharding.firstNode(rank)), place(sharding.firstNode(rank + 1)))),
  );
  const starts = Array.from(
    sharding.firsts.subarray(sharding.firstShard(ranks.index)),
    (node) => (node - sharding.firstNode(ranks.index)) * width * count,
  );
  return { count, load: (i, arena) => arena.doubles(local.subarray(starts[i], starts[i + 1])) };
}

/** The first level is coarsened as `given`, if it is. */
async function buildCycle(
  context: Context,
  matrix: ShardedMatrix,
  modes: LevelModes,
  settings: MultigridSettings,
  isCoarse: boolean,
  given?: Coarsening,
): Promise<RowOperator> {
  const { ranks } = context;
  const { levels = Infinity } = settings;
  const smoothers = await prepareSmoothers(matrix);
  ranks.clock.enter("coarse");
  const kind = settings.coarsening ?? (given ? undefined : (await isAnisotropic(matrix)) ? "classical" : "aggregation");
  const { threshold = THRESHOLDS[kind ?? "aggregation"] } = settings;
  const coarsening =
    given ??
    (await (kind === "classical"
      ? coarsenClassically(matrix, threshold)
      : aggregate(matrix, smoothers, modes, threshold)));
  const { rows, firsts, width } = coarsening;
  const nodes = firsts[firsts.length - 1];
  const coarsest = given && width > 1 && modes.count === width ? COARSEST_WITHOUT_ROTATIONS : COARSEST;
  const last = levels <= 2 || nodes * width <= coarsest || nodes > 0.8 * matrix.sharding.nodeCount;
  const sharding = mergeShards(coarsening, last, ranks.count);
  const level = await CoarseLevel.build(context, matrix, rows, sharding, width);
  if (isCoarse) roundSmoothers(matrix, smoothers);
  if (last) {
    const solver = level.factor({ definite: true, pivotTolerance: COARSE_ZERO_PIVOT });
    return { apply: cycle(matrix, smoothers, level, solver), levels: 2, coarse: coarseSpaceOf(matrix, level, solver) };
  }
  const coarseModes = await moveModes(matrix, coarsening, sharding, modes.count);
  const coarse = await buildCycle(
    context,
    level.matrix,
    coarseModes,
    {
      ...settings,
      coarsening: kind,
      levels: levels - 1,
    },
    true,
  );
  // The first-order level has a small fraction of the entries, so solving it better is cheap.
  const solver = given ? twice(level.matrix, coarse.apply) : coarse.apply;
  return {
    apply: cycle(matrix, smoothers, level, solver),
    levels: coarse.levels + 1,
    coarse: coarseSpaceOf(matrix, level, coarse.apply),
  };
}

/** The symmetric matrix with the same lower triangle. */
function mirrorLower(
  { workspace, ranks }: Context,
  { sharding, shards, block }: ShardedMatrix,
): Promise<ShardedMatrix> {
  const lower = shards.map(({ arena, matrix, ghosts, globalUnknown }) => {
    const triangle = matrix.extract(arena, { rows: sequence(matrix.rows), lower: true });
    return new Shard(arena, triangle, ghosts, globalUnknown);
  });
  return ShardedMatrix.build(workspace.home, ranks, sharding, lower, { block, symmetric: true });
}

/** For a matrix that is symmetric and definite, or as near to that as single precision leaves it. */
export function multigridMethod(settings: MultigridSettings): RowMethod {
  return {
    definite: true,
    request: ({ size }) => ({ count: settings.subdomains ?? shardCount(size), overlap: 0 }),
    async build(context) {
      const { matrix, shardData, modeCount: count, report } = context;
      report?.("coarse", 0);
      const load: LevelModes["load"] = (i, arena) =>
        interleaveModes(arena, shardData[i].modes, shardData[i].piece.status);
      const symmetric = matrix.symmetric ? matrix : await mirrorLower(context, matrix);
      if (!settings.adaptive)
        return buildCycle(context, symmetric, { count, load }, settings, false, await pCoarsen(context));
      const added = addedModeCount(matrix.block);
      const errors = await slowErrors(
        context,
        symmetric,
        added,
        async (own, copy) => (await buildCycle(own, copy, { count, load }, settings, false)).apply,
      );
      const loadAll: LevelModes["load"] = (i, arena) => {
        const [{ modes, piece }, { length }] = [shardData[i], errors[i][0]];
        const given = modeVectors(modes, piece.status.length).map((vector) => vector.subarray(0, length));
        return interleaveModes(arena, { vectors: [...given, ...errors[i]] }, piece.status.subarray(0, length));
      };
      return buildCycle(context, symmetric, { count: count + added, load: loadAll }, settings, false);
    },
  };
}
