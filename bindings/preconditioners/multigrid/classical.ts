// Classical coarsening, for scalar problems whose near-null space is the constants.
import type { ShardedMatrix } from "../../distributed/shards/sharded-matrix.js";
import { type Coarsening, completeRows } from "./coarsening.js";
import { Prolongator } from "./prolongator.js";

const SAMPLE_STEP = 7;
/** Of the diagonal, in the mean over the rows. An ordinary mesh of tetrahedra has about 0.1, and one of triangles far less. */
const MANY_POSITIVE = { plane: 0.1, solid: 0.25 };
/** A row of a plane mesh has at most about so many entries in the lower triangle. */
const PLANE_ENTRIES = 5.5;

/**
 * Positive couplings come from anisotropy that crosses the grid and from stretched cells. Aggregates cannot follow those.
 * Each shard's x must hold 1/√aᵢᵢ.
 */
export async function isAnisotropic({ shards, sharding, space }: ShardedMatrix): Promise<boolean> {
  const own = shards.map(({ arena, matrix, owned, x }) => ({
    positive: 2 * SAMPLE_STEP * arena.kernels.positiveCouplings(matrix.record, owned, x, SAMPLE_STEP),
    entries: matrix.starts.view[owned],
  }));
  const all = (await space.ranks.allGather(own)).flat();
  const mean = (key: "positive" | "entries"): number =>
    all.reduce((sum, one) => sum + one[key], 0) / sharding.nodeCount;
  return mean("positive") > MANY_POSITIVE[mean("entries") <= PLANE_ENTRIES ? "plane" : "solid"];
}

/** Each shard chooses its own coarse nodes, and interpolates from those of its ghosts too. */
export async function coarsenClassically(matrix: ShardedMatrix, threshold: number): Promise<Coarsening> {
  const rows: Prolongator[] = [];
  await matrix.forEach(({ arena, matrix: lower, owned }) =>
    arena.scoped((scratch) => {
      const [own, { record }] = [arena.child(), lower.expandSymmetric(scratch)];
      const [starts, columns] = own.collect((kernels) => kernels.chooseCoarseNodes(record, owned, threshold));
      rows.push(new Prolongator(own, 1, 1, starts, columns, own.singles(columns.length).fill(1)));
    }),
  );
  const counts = rows.map(({ columns }) => columns.length);
  const firsts = await completeRows(matrix, rows, 1, counts, ({ arena, matrix: lower, owned }, _, injection, nodes) =>
    arena.scoped((scratch) =>
      scratch.kernels.interpolateClassically(lower.expandSymmetric(scratch).record, owned, threshold, injection, nodes),
    ),
  );
  return { rows, modes: counts.map((count) => new Float64Array(count).fill(1)), firsts, width: 1 };
}
