// The hierarchy of algebraic multigrid (AMG), as a preconditioner.
import type { Context } from "../../distributed/context.js";
import { shardCount } from "../../distributed/shards/row-system.js";
import type { ShardedMatrix } from "../../distributed/shards/sharded-matrix.js";
import { Sharding } from "../../distributed/shards/sharding.js";
import { interleaveModes } from "../../input/modes.js";
import { joinVectors } from "../../linear/lists.js";
import type { RowMethod, RowOperator } from "../on-rows.js";
import { aggregate, type Coarsening, type LevelModes } from "./aggregation.js";
import { CoarseLevel } from "./coarse-level.js";
import { cycle, prepareSmoothers, twice } from "./cycle.js";
import { pCoarsen } from "./p-coarsening.js";

export interface MultigridSettings {
  /** Couplings below this fraction of a node's largest do not join it to an aggregate; 0.1 by default. */
  threshold?: number;
  /** At most so many. */
  levels?: number;
  subdomains?: number;
}

/** A level of at most so many unknowns is factored. */
const COARSEST = 1500;
const THRESHOLD = 0.1;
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
  { threshold = THRESHOLD, levels = Infinity }: MultigridSettings,
  given?: Coarsening,
): Promise<RowOperator> {
  const { ranks } = context;
  const smoothers = await prepareSmoothers(matrix);
  ranks.clock.enter("coarse");
  const coarsening = given ?? (await aggregate(matrix, smoothers, modes, threshold));
  const { rows, firsts, width } = coarsening;
  const nodes = firsts[firsts.length - 1];
  const last = levels <= 2 || nodes * width <= COARSEST || nodes > 0.8 * matrix.sharding.nodeCount;
  const sharding = mergeShards(coarsening, last, ranks.count);
  const level = await CoarseLevel.build(context, matrix, rows, sharding, width);
  if (last) {
    const solver = level.factor({ definite: true, pivotTolerance: COARSE_ZERO_PIVOT });
    return { apply: cycle(matrix, smoothers, level, solver), levels: 2 };
  }
  const coarseModes = await moveModes(matrix, coarsening, sharding, modes.count);
  const coarse = await buildCycle(context, level.matrix, coarseModes, { threshold, levels: levels - 1 });
  // The first-order level has a small fraction of the entries, so solving it better is cheap.
  const solver = given ? twice(level.matrix, coarse.apply) : coarse.apply;
  return { apply: cycle(matrix, smoothers, level, solver), levels: coarse.levels + 1 };
}

export function multigridMethod(settings: MultigridSettings): RowMethod {
  return {
    definite: true,
    request: ({ size }) => ({ count: settings.subdomains ?? shardCount(size), overlap: 0 }),
    async build(context) {
      const { matrix, shardData, modeCount: count, report } = context;
      report?.("coarse", 0);
      const load: LevelModes["load"] = (i, arena) =>
        interleaveModes(arena, shardData[i].modes, shardData[i].piece.status);
      return buildCycle(context, matrix, { count, load }, settings, await pCoarsen(context));
    },
  };
}
