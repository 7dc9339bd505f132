// Coarsening from second-order elements to first-order ones on the same cells. It is far cheaper than aggregation there,
// and gives a better coarse space.
import { findMidpoints } from "../../decomposition/midpoints.js";
import { FIXED, type Problem } from "../../decomposition/problem.js";
import type { RowLayout } from "../../decomposition/shards/row-layout.js";
import type { ShardedMatrix } from "../../decomposition/shards/sharded-matrix.js";
import { listAt } from "../../linear/lists.js";
import type { Coarsening, LevelModes } from "./aggregation.js";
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
  problem: Problem,
  { own, sharding }: RowLayout,
): ((rank: number) => FirstOrder) | undefined {
  const midpoints = findMidpoints(problem);
  if (!midpoints) return undefined;
  const { block, status } = problem;
  const numbers = new Int32Array(midpoints.starts.length).fill(-1);
  const firsts = new Int32Array(sharding.count + 1);
  for (let s = 0, count = 0; s < sharding.count; firsts[++s] = count) {
    for (const node of listAt(own, s)) if (midpoints.starts[node] < 0) numbers[node] = count++;
  }
  if (firsts[sharding.count] > (1 - LEAST_GAIN) * sharding.nodeCount) return undefined;

  const { corners } = midpoints;
  const cornerCount = (node: number): number =>
    corners.starts[midpoints.kinds[node] + 1] - corners.starts[midpoints.kinds[node]];
  const of = (shard: number): Interpolation => {
    const nodes = listAt(own, shard);
    const most = nodes.reduce((sum, node) => sum + (numbers[node] < 0 ? cornerCount(node) : 1), 0);
    const [starts, columns, weights] = [
      new Int32Array(nodes.length + 1),
      new Int32Array(most),
      new Float32Array(most * block),
    ];
    const kept = new Int32Array(firsts[shard + 1] - firsts[shard]);
    let used = 0;
    const add = (node: number, corner: number, weight: number): void => {
      if (numbers[corner] < 0) return;
      for (let c = 0; c < block; c++) {
        if (status[node * block + c] !== FIXED && status[corner * block + c] !== FIXED)
          weights[used * block + c] = weight;
      }
      columns[used++] = numbers[corner];
    };
    nodes.forEach((node, i) => {
      if (numbers[node] >= 0) {
        kept[numbers[node] - firsts[shard]] = i;
        add(node, node, 1);
      } else {
        const [first, count] = [corners.starts[midpoints.kinds[node]], cornerCount(node)];
        for (let k = first; k < first + count; k++)
          add(node, midpoints.nodes[midpoints.starts[node] + corners.items[k]], 1 / count);
      }
      starts[i + 1] = used;
    });
    return { starts, columns: columns.subarray(0, used), weights, kept };
  };
  return (rank) => ({ firsts, shards: sharding.shardsOf(rank).map(of) });
}

export async function dropMidpoints(
  matrix: ShardedMatrix,
  share: FirstOrder,
  fineModes: LevelModes,
): Promise<Coarsening> {
  const { block } = matrix;
  const area = block * fineModes.count;
  const coarsening: Coarsening = { rows: [], modes: [], firsts: share.firsts, width: block };
  await matrix.forEach((shard, i) => {
    const { starts, columns, weights, kept } = share.shards[i];
    const arena = shard.arena.child();
    const rows = new Prolongator(
      arena,
      block,
      block,
      arena.ints(starts),
      arena.ints(columns),
      arena.singles(columns.length * block ** 2),
    );
    const values = rows.values.view;
    for (let e = 0, k = 0; e < columns.length; e++)
      for (let c = 0; c < block; c++, k++) values[k * block + c] = weights[k];
    const modes = new Float64Array(kept.length * area);
    arena.scoped((scratch) => {
      const fine = fineModes.load(i, scratch).view;
      for (let k = 0; k < kept.length; k++)
        for (let j = 0; j < area; j++) modes[k * area + j] = fine[kept[k] * area + j];
    });
    coarsening.rows.push(rows);
    coarsening.modes.push(modes);
  });
  return coarsening;
}
