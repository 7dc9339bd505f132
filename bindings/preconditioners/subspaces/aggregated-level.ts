import { Sharding } from "../../distributed/shards/sharding.js";
import { interleaveModes } from "../../input/modes.js";
import { aggregate } from "../multigrid/aggregation.js";
import { CoarseLevel } from "../multigrid/coarse-level.js";
import type { LevelModes } from "../multigrid/coarsening.js";
import { prepareSmoothers } from "../multigrid/cycle.js";
import type { RowContext } from "../on-rows.js";

/** As in multigrid: couplings below this fraction of a node's largest do not join it to an aggregate. */
const THRESHOLD = 0.1;

/** The first coarse level of smoothed aggregation, in one shard. Where no node is coupled to another there is none. */
export async function aggregatedLevel(context: RowContext): Promise<CoarseLevel | undefined> {
  const { matrix, shardData, modeCount: count, ranks } = context;
  const load: LevelModes["load"] = (i, arena) => interleaveModes(arena, shardData[i].modes, shardData[i].piece.status);
  const { rows, firsts, width } = await aggregate(matrix, await prepareSmoothers(matrix), { count, load }, THRESHOLD);
  const total = firsts.at(-1)!;
  if (total === 0) return undefined;
  return CoarseLevel.build(context, matrix, rows, new Sharding(Int32Array.of(0, total), ranks.count), width);
}
