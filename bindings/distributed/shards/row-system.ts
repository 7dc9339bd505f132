import { ANCHORED } from "../../input/problem.js";
import { indicesOf, joinLists } from "../../linear/lists.js";
import type { Context } from "../context.js";
import { anchor, assemblePiece, type Piece } from "../piece.js";
import { globalUnknown } from "../pivots.js";
import type { LocalRows } from "../source.js";
import type { DistributedSystem } from "../system.js";
import { Shard, ShardedMatrix } from "./sharded-matrix.js";

/** Smaller shards cut more couplings; larger ones need more scratch, and serve fewer ranks. */
const UNKNOWNS_PER_SHARD = 50_000;

/** A power of two, so that any usual number of ranks gets equal parts. */
export function shardCount(unknowns: number): number {
  return 2 ** Math.max(0, Math.round(Math.log2(unknowns / UNKNOWNS_PER_SHARD)));
}

/** The assembled matrix, with its rows spread over the ranks. */
export interface RowSystem extends DistributedSystem {
  readonly matrix: ShardedMatrix;
}

/** Sums each shard's matrix. That of a `definite` system has its diagonal for the size of its equations. */
export async function assembleRows(
  { ranks, workspace, report }: Context,
  rows: LocalRows,
  definite: boolean,
): Promise<RowSystem> {
  const { home } = workspace;
  const { sharding, symmetric, vectors } = rows;
  ranks.clock.enter("assemble");
  const scales = home.doubles((sharding.firstNode(ranks.index + 1) - sharding.firstNode(ranks.index)) * rows.block);
  const [shards, anchors]: [Shard[], Int32Array[]] = [[], []];
  let first = 0;
  for (const { piece, ghosts } of rows.shards) {
    const arena = workspace.arena();
    const { nodes, block, status } = piece;
    const shard = new Shard(arena, assemblePiece(arena, piece), ghosts, numberingOf({ nodes, block }));
    // A ghost's diagonal is complete only in an overlap, where it is also the only place that matters.
    if (definite) arena.kernels.extractDiagonal(shard.matrix.record, shard.y);
    else arena.kernels.equationScales(shard.matrix.record, symmetric, shard.y);
    anchor(arena, shard.matrix, status, shard.y);
    scales.set(shard.ownY, first);
    anchors.push(indicesOf(status.subarray(0, shard.ownY.length), ANCHORED).map((i) => first + i));
    first += shard.ownY.length;
    shards.push(shard);
    report?.("factor", shards.length / rows.shards.length);
    await ranks.pause();
  }
  const matrix = await ShardedMatrix.build(home, ranks, sharding, shards, rows);
  const { space, multiply, multiplyTransposed } = matrix;
  return { matrix, space, symmetric, multiply, multiplyTransposed, scales, anchors: joinLists(anchors).items, vectors };
}

/** Apart from its caller, so that a shard does not keep its piece alive. */
function numberingOf(piece: Pick<Piece, "nodes" | "block">): (local: number) => number {
  return (local) => globalUnknown(piece, local);
}
