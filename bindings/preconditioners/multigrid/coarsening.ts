// What the ways to coarsen a level have in common.
import type { Shard, ShardedMatrix } from "../../distributed/shards/sharded-matrix.js";
import { startsOf } from "../../linear/lists.js";
import type { Arena } from "../../wasm/arena.js";
import { Block, type Doubles, type Ints } from "../../wasm/block.js";
import { Prolongator } from "./prolongator.js";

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

/** Runs a kernel that outputs the i-th shard's rows of a prolongator. Column k of `tentative` is `coarseNodes[k]`. */
type RowKernel = (
  shard: Shard,
  i: number,
  tentative: Prolongator["record"],
  coarseNodes: Ints,
  firstOwn: number,
) => void;

/**
 * Replaces tentative `rows`, each on the `counts` coarse nodes of its own shard, by those that `kernel` makes of them and
 * of the ghosts' rows. Returns where the coarse nodes of each shard start.
 */
export async function completeRows(
  matrix: ShardedMatrix,
  rows: Prolongator[],
  width: number,
  counts: number[],
  kernel: RowKernel,
): Promise<Int32Array> {
  const { ranks } = matrix.space;
  const firsts = startsOf((await ranks.allGather(counts)).flat());
  matrix.sharding.shardsOf(ranks.index).forEach((shard, i) => {
    const columns = rows[i].columns.view;
    for (let e = 0; e < columns.length; e++) columns[e] += firsts[shard];
  });
  const ghostRows = await matrix.halo.fetchRows(
    rows.map((own) => own.rows),
    matrix.block * width,
  );
  await matrix.forEach((shard, i) => {
    const { prolongator: tentative, coarseNodes } = rows[i].extend(
      shard.arena,
      ghostRows[i],
      firsts[firsts.length - 1],
    );
    const [own, nodes] = [shard.arena.child(), tentative.arena.ints(coarseNodes)];
    const [starts, columns, words] = own.collect(() =>
      kernel(shard, i, tentative.record, nodes, firsts[matrix.sharding.firstShard(ranks.index) + i]),
    );
    tentative.arena.dispose();
    const values = new Block<Float32Array>(own.engine, Float32Array, words.address, words.length);
    rows[i] = new Prolongator(own, matrix.block, width, starts, columns, values);
  });
  return firsts;
}
