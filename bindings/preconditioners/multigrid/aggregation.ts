// Coarsening by smoothed aggregation (Vaněk, Mandel and Brezina, Computing 56, 1996).
import type { Shard, ShardedMatrix } from "../../distributed/shards/sharded-matrix.js";
import { startsOf } from "../../linear/lists.js";
import type { Arena } from "../../wasm/arena.js";
import { Block, type Doubles, type Ints } from "../../wasm/block.js";
import type { Smoother } from "./cycle.js";
import { Prolongator } from "./prolongator.js";

/** The usual 4/3, less a margin: the spectral radius is estimated from below, and overshooting costs more. */
const DAMPING = 1.2;

/** The near-null space of a level. */
export interface LevelModes {
  count: number;
  /** Copies them on the nodes of this rank's i-th shard into an arena, as a row-major matrix. */
  load(i: number, arena: Arena): Doubles;
}

export interface Coarsening {
  /** For each of this rank's shards, its rows of the prolongator, and the modes on its coarse nodes. */
  rows: Prolongator[];
  modes: Float64Array[];
  /** Where the coarse nodes of each shard start, and how many unknowns each has. */
  firsts: Int32Array;
  width: number;
}

function smooth(
  { arena, matrix, owned }: Shard,
  { inverses }: Smoother,
  tentative: Prolongator,
  nodes: Int32Array,
): Prolongator {
  const own = arena.child();
  const [starts, columns, words] = arena.scoped((scratch) =>
    own.collect((kernels) =>
      kernels.smoothProlongator(
        matrix.record,
        owned,
        inverses,
        DAMPING,
        tentative.record,
        nodes.length,
        scratch.ints(nodes),
      ),
    ),
  );
  tentative.arena.dispose();
  const values = new Block<Float32Array>(arena.engine, Float32Array, words.address, words.length);
  return new Prolongator(own, matrix.block, tentative.width, starts, columns, values);
}

/** Each shard's x must hold 1/√aᵢᵢ. Aggregates do not cross shards. */
export async function aggregate(
  matrix: ShardedMatrix,
  smoothers: Smoother[],
  fineModes: LevelModes,
  threshold: number,
): Promise<Coarsening> {
  const { ranks } = matrix.space;
  const width = fineModes.count;
  const [rows, modes]: [Prolongator[], Float64Array[]] = [[], []];
  await matrix.forEach(({ arena, matrix: lower, owned, x }, i) =>
    arena.scoped((scratch) => {
      const labels = scratch.ints(owned);
      const count = scratch.kernels.aggregate(lower.record, owned, x, threshold, labels);
      const [fine, coarse] = [fineModes.load(i, scratch), scratch.doubles(count * width ** 2)];
      const tentative = scratch.collect<[Ints, Ints, Doubles]>((kernels) =>
        kernels.tentativeProlongator(owned, labels, count, lower.block, width, fine, coarse),
      );
      rows.push(Prolongator.rounded(arena, lower.block, width, ...tentative));
      modes.push(coarse.copy());
    }),
  );
  const firsts = startsOf((await ranks.allGather(modes.map(({ length }) => length / width ** 2))).flat());
  matrix.sharding.shardsOf(ranks.index).forEach((shard, i) => {
    const columns = rows[i].columns.view;
    for (let e = 0; e < columns.length; e++) columns[e] += firsts[shard];
  });
  const ghostRows = await matrix.halo.fetchRows(
    rows.map((own) => own.rows),
    matrix.block * width,
  );
  await matrix.forEach((shard, i) => {
    const { prolongator, coarseNodes } = rows[i].extend(shard.arena, ghostRows[i], firsts[firsts.length - 1]);
    rows[i] = smooth(shard, smoothers[i], prolongator, coarseNodes);
  });
  return { rows, modes, firsts, width };
}
