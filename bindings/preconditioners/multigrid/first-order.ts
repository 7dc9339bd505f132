// Coarsening from second-order elements to first-order ones on the same cells. It is far cheaper than aggregation there,
// and gives a better coarse space.
import { interleaveModes, restrictModes } from "../../input/modes.js";
import { FIXED, type Problem, restrictStatus } from "../../input/problem.js";
import type { RowLayout } from "../../distributed/shards/row-layout.js";
import type { ShardedMatrix } from "../../distributed/shards/sharded-matrix.js";
import { listAt } from "../../linear/lists.js";
import type { Arena } from "../../wasm/arena.js";
import type { Ingredients } from "../sharded-method.js";
import type { Coarsening } from "./aggregation.js";
import { findMidpoints } from "./midpoints.js";
import { Prolongator } from "./prolongator.js";

/** The level must do away with at least this share of the nodes. */
const LEAST_GAIN = 0.55;

interface Interpolation {
  starts: Int32Array;
  columns: Int32Array;
  /** The diagonal of each block. */
  weights: Float32Array;
  /** The own nodes that are coarse ones too. */
  kept: Int32Array;
}

/** Where the coarse nodes of every shard start, and the rows of one rank's shards. */
export interface FirstOrder {
  firsts: Int32Array;
  shards: Interpolation[];
}

/** Gives the share of a rank. None unless the problem is made of second-order elements with coordinates. */
export function findFirstOrder(
  scratch: Arena,
  problem: Problem,
  { own, sharding }: RowLayout,
): ((rank: number) => FirstOrder) | undefined {
  const midpoints = findMidpoints(scratch, problem);
  if (!midpoints) return undefined;
  const { kernels } = scratch;
  const { block, size } = problem;
  const numbers = scratch.ints(size / block).fill(-1);
  const firsts = new Int32Array(sharding.count + 1);
  const numbered = Array.from({ length: sharding.count }, (_, s) => {
    const nodes = scratch.ints(listAt(own, s));
    const kept = scratch.ints(nodes.length);
    const count = kernels.numberCorners(midpoints.record, nodes.length, nodes, firsts[s], numbers, kept);
    firsts[s + 1] = firsts[s] + count;
    return { nodes, kept: kept.part(0, count).copy() };
  });
  if (firsts[sharding.count] > (1 - LEAST_GAIN) * sharding.nodeCount) return undefined;

  const status = scratch.ints(problem.status);
  const shards = numbered.map(({ nodes, kept }) =>
    scratch.scoped((arena): Interpolation => {
      const most = nodes.length * midpoints.mostCorners;
      const [starts, columns, weights] = [arena.ints(nodes.length + 1), arena.ints(most), arena.singles(most * block)];
      const rows = arena.record("Interpolation", { block, numbers, status, fixed: FIXED, starts, columns, weights });
      kernels.interpolateCorners(midpoints.record, nodes.length, nodes, rows);
      const used = starts.view[nodes.length];
      return {
        starts: starts.copy(),
        columns: columns.part(0, used).copy(),
        weights: weights.part(0, used * block).copy(),
        kept,
      };
    }),
  );
  return (rank) => ({ firsts, shards: sharding.shardsOf(rank).map((s) => shards[s]) });
}

export async function dropMidpoints(
  matrix: ShardedMatrix,
  share: FirstOrder,
  nearNull: Ingredients["nearNull"],
): Promise<Coarsening> {
  const { block } = matrix;
  const coarsening: Coarsening = { rows: [], modes: [], firsts: share.firsts, width: block };
  await matrix.forEach((shard, i) => {
    const { starts, columns, weights, kept } = share.shards[i];
    const arena = shard.arena.child();
    const values = arena.singles(weights.length * block);
    const { modes, status } = nearNull[i];
    arena.scoped((scratch) => {
      scratch.kernels.spreadDiagonals(columns.length, block, scratch.singles(weights), values);
      const corners = interleaveModes(scratch, restrictModes(modes, kept, block), restrictStatus(status, kept, block));
      coarsening.modes.push(corners.copy());
    });
    coarsening.rows.push(new Prolongator(arena, block, block, arena.ints(starts), arena.ints(columns), values));
  });
  return coarsening;
}
