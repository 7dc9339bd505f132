// p-coarsening: from second-order elements to first-order ones on the same cells. It is far cheaper than aggregation
// there, and gives a better coarse space.
import { locate } from "../../distributed/piece.js";
import type { ShardedMatrix } from "../../distributed/shards/sharded-matrix.js";
import type { Cut } from "../../distributed/source.js";
import { interleaveModes, restrictModes } from "../../input/modes.js";
import { FIXED, fixedNodes, restrictStatus } from "../../input/problem.js";
import { indicesOf, joinLists, listAt, listCount, sequence, startsOf } from "../../linear/lists.js";
import type { Arena } from "../../wasm/arena.js";
import type { Ints } from "../../wasm/block.js";
import type { RowContext } from "../on-rows.js";
import type { Coarsening } from "./coarsening.js";
import { findMidpoints } from "./midpoints.js";
import { Prolongator } from "./prolongator.js";

/** The level must do away with at least this fraction of the nodes. */
const LEAST_GAIN = 0.55;

/** One shard's rows. Their columns are the corners, by their positions in the fine sharding. */
interface Interpolation {
  starts: Int32Array;
  columns: Int32Array;
  /** The diagonal of each block. */
  weights: Float32Array;
  /** The own nodes that are corners. */
  kept: Int32Array;
}

/** The rows of `own` nodes, each of which draws on at most `mostCorners`. A corner's column is its entry in `numbers`. */
export function interpolateRows(
  parent: Arena,
  { ends, ...corners }: { block: number; ends: Ints; numbers: Ints; status: Ints },
  mostCorners: number,
  own: Int32Array,
): Interpolation {
  return parent.scoped((arena) => {
    const { kernels } = arena;
    const { block } = corners;
    const nodes = arena.ints(own);
    const [kept, most] = [arena.ints(nodes.length), nodes.length * mostCorners];
    const [starts, columns, weights] = [arena.ints(nodes.length + 1), arena.ints(most), arena.singles(most * block)];
    const rows = arena.record("Interpolation", { ...corners, fixed: FIXED, starts, columns, weights });
    kernels.interpolateCorners(ends, nodes.length, nodes, rows);
    const used = starts.view[nodes.length];
    return {
      starts: starts.copy(),
      columns: columns.part(0, used).copy(),
      weights: weights.part(0, used * block).copy(),
      kept: kept.part(0, kernels.listCorners(ends, nodes.length, nodes, kept)).copy(),
    };
  });
}

/** None unless the problem comes from second-order elements. */
function interpolateShards(scratch: Arena, { problem, own, positions }: Cut): Interpolation[] | undefined {
  const fixed = indicesOf(fixedNodes(problem), 1);
  const ends = findMidpoints(scratch, problem, own.items.length + fixed.length === positions.length);
  if (!ends) return undefined;
  const mostCorners = scratch.kernels.limitMidpoints(positions.length, ends);
  const corners = {
    block: problem.block,
    ends,
    numbers: scratch.ints(positions),
    status: scratch.ints(problem.status),
  };
  for (const node of fixed) corners.numbers.view[node] = -1;
  return Array.from({ length: listCount(own) }, (_, s) =>
    interpolateRows(scratch, corners, mostCorners, listAt(own, s)),
  );
}

export function prolongatorOf(parent: Arena, block: number, { starts, columns, weights }: Interpolation): Prolongator {
  const arena = parent.child();
  const values = arena.singles(weights.length * block);
  arena.scoped((scratch) => scratch.kernels.spreadDiagonals(columns.length, block, scratch.singles(weights), values));
  return new Prolongator(arena, block, block, arena.ints(starts), arena.ints(columns), values);
}

/** Replaces the columns by the corners' numbers on the coarse level, which their owners tell through the halo. */
async function numberCorners(matrix: ShardedMatrix, rows: Interpolation[], firsts: Int32Array): Promise<void> {
  const { sharding, space, block } = matrix;
  const shards = sharding.shardsOf(space.ranks.index);
  const scratch = space.arena.child();
  const numbers = scratch.doubles(space.size);
  rows.forEach(({ kept }, i) => {
    const own = matrix.partOf(numbers, i).view;
    for (let k = 0; k < kept.length; k++) own[kept[k] * block] = firsts[shards[i]] + k;
  });
  await matrix.halo.fetch(numbers);
  await matrix.forEach(({ owned, ghosts }, i) => {
    const { columns } = rows[i];
    const known = joinLists([sequence(owned, sharding.firsts[shards[i]]), ghosts]).items;
    const places = locate(scratch, scratch.ints(columns), known).copy();
    const local = matrix.localize(numbers, i).view;
    for (let e = 0; e < columns.length; e++) columns[e] = local[places[e] * block];
  });
  scratch.dispose();
}

export async function pCoarsen({ matrix, shardData, inspect, ranks }: RowContext): Promise<Coarsening | undefined> {
  const { block, sharding, space } = matrix;
  const found = await inspect((cut) => space.arena.scoped((scratch) => interpolateShards(scratch, cut)));
  const counts = (await ranks.allGather(found.map((rows) => rows?.kept.length ?? -1))).flat();
  const firsts = startsOf(counts);
  if (counts.includes(-1) || firsts[counts.length] > (1 - LEAST_GAIN) * sharding.nodeCount) return undefined;
  const interpolations = found as Interpolation[];
  await numberCorners(matrix, interpolations, firsts);
  const coarsening: Coarsening = { rows: [], modes: [], firsts, width: block };
  await matrix.forEach((shard, i) => {
    const { kept } = interpolations[i];
    const { modes, piece } = shardData[i];
    shard.arena.scoped((scratch) => {
      const status = restrictStatus(piece.status, kept, block);
      coarsening.modes.push(interleaveModes(scratch, restrictModes(modes, kept, block), status).copy());
    });
    coarsening.rows.push(prolongatorOf(shard.arena, block, interpolations[i]));
  });
  return coarsening;
}
