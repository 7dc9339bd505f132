// Multigrid for nonsymmetric matrices: aggregation, with incomplete LU as the smoother.
import type { Context } from "../../distributed/context.js";
import type { Shard, ShardedMatrix } from "../../distributed/shards/sharded-matrix.js";
import { Sharding } from "../../distributed/shards/sharding.js";
import type { Operator } from "../../krylov/contract.js";
import { BlockMatrix } from "../../linear/block-matrix.js";
import { startsOf } from "../../linear/lists.js";
import type { Doubles, Ints } from "../../wasm/block.js";
import { factorShards, largeShardCount } from "../incomplete/incomplete-lu.js";
import type { RowMethod, RowOperator } from "../on-rows.js";
import { CoarseLevel } from "./coarse-level.js";
import type { MultigridSettings } from "./multigrid.js";
import { Prolongator } from "./prolongator.js";

const THRESHOLD = 0.25;
/** That of Jacobi's method where the spectral radius is 2, which bounds it for a diffusion. */
const DAMPING = 2 / 3;
/** A smaller weight of the prolongator is not worth the entries that it adds to the coarse level. */
const LEAST_WEIGHT = 0.02;
/** A level of at most so many unknowns is factored. */
const COARSEST = 1000;

/** A shard's rows of the prolongator, from its own `count` aggregates. */
function coarsenShard({ arena, matrix, owned }: Shard, threshold: number): { rows: Prolongator; count: number } {
  const { kernels } = arena;
  return arena.scoped((scratch) => {
    const both = [matrix.record, matrix.transpose(scratch).record] as const;
    const strengths = BlockMatrix.collect(scratch, 1, () => kernels.symmetricStrengths(...both, owned));
    const [roots, labels] = [strengths.diagonal(scratch), scratch.ints(owned)];
    kernels.inverseRoots(owned, roots, roots);
    const count = kernels.aggregate(strengths.record, owned, roots, threshold, labels);
    const rows = scratch.collect<[Ints, Ints, Doubles]>(() =>
      kernels.smoothByDiffusion(...both, owned, labels, count, DAMPING, LEAST_WEIGHT),
    );
    return { rows: Prolongator.rounded(arena, matrix.block, matrix.block, ...rows), count };
  });
}

/** The smoother, the coarse correction, and the smoother again. */
function cycle(matrix: ShardedMatrix, smoother: Operator, level: CoarseLevel, coarseSolver: Operator): Operator {
  const { space } = matrix;
  const rest = space.arena.doubles(space.size);
  const findRest = async (r: Doubles, z: Doubles): Promise<void> => {
    await matrix.multiply(z, rest);
    space.combine(1, r, -1, rest);
  };
  return async (r, z) => {
    await smoother(r, z);
    await findRest(r, z);
    await matrix.forEach(({ ownX }, i) => level.restrict(i, ownX.set(matrix.partOf(rest, i))));
    await level.solve(coarseSolver);
    await matrix.forEach(({ ownX }, i) => {
      level.prolong(i, ownX.set(matrix.partOf(z, i)));
      matrix.partOf(z, i).set(ownX);
    });
    await findRest(r, z);
    await smoother(rest, rest);
    space.add(1, rest, z);
  };
}

async function buildCycle(
  context: Context,
  matrix: ShardedMatrix,
  { threshold = THRESHOLD, levels = Infinity }: MultigridSettings,
): Promise<RowOperator> {
  const { ranks } = context;
  const { sharding: fine, block } = matrix;
  const smoother = await factorShards(matrix, {});
  ranks.clock.enter("coarse");
  const own: ReturnType<typeof coarsenShard>[] = [];
  await matrix.forEach((shard) => void own.push(coarsenShard(shard, threshold)));
  const firsts = startsOf((await ranks.allGather(own.map(({ count }) => count))).flat());
  const nodes = firsts[fine.count];
  if (nodes === 0) return { apply: smoother, levels: 1 };
  const rows = fine.shardsOf(ranks.index).map((shard, i) => {
    const columns = own[i].rows.columns.view;
    for (let e = 0; e < columns.length; e++) columns[e] += firsts[shard];
    return own[i].rows;
  });
  const last = levels <= 2 || nodes * block <= COARSEST || nodes > 0.8 * fine.nodeCount;
  const count = last ? 1 : Math.min(fine.count, largeShardCount(nodes * block));
  const merged = Int32Array.from({ length: count + 1 }, (_, s) => firsts[Math.round((s * fine.count) / count)]);
  const level = await CoarseLevel.build(context, matrix, rows, new Sharding(merged, ranks.count), block);
  if (last) return { apply: cycle(matrix, smoother, level, level.factor({ definite: false })), levels: 2 };
  const coarse = await buildCycle(context, level.matrix, { threshold, levels: levels - 1 });
  return { apply: cycle(matrix, smoother, level, coarse.apply), levels: coarse.levels + 1 };
}

export function transportMethod(settings: MultigridSettings): RowMethod {
  return {
    definite: false,
    request: ({ size }) => ({ count: settings.subdomains ?? largeShardCount(size), overlap: 0 }),
    build: (context) => buildCycle(context, context.matrix, settings),
  };
}
