// Coarsening by smoothed aggregation (Vaněk, Mandel and Brezina, Computing 56, 1996).
import type { ShardedMatrix } from "../../distributed/shards/sharded-matrix.js";
import type { Doubles, Ints } from "../../wasm/block.js";
import { type Coarsening, completeRows, type LevelModes } from "./coarsening.js";
import type { Smoother } from "./cycle.js";
import { Prolongator } from "./prolongator.js";

/** The usual 4/3, less a margin: the spectral radius is estimated from below, and overshooting costs more. */
const DAMPING = 1.2;
/** Blocks that give less than this fraction of a node's modes are dropped. They double the work of the Galerkin product. */
const SMALL_BLOCK = 0.11;
/**
 * In flat cells, aggregates of a few nodes with all their modes keep most of the unknowns, and make the coarse matrix
 * far denser than the fine one. Above this fraction, weaker couplings count too.
 */
const MOST_KEPT = 0.5;

/** Each shard's x must hold 1/√aᵢᵢ. Aggregates do not cross shards. */
export async function aggregate(
  matrix: ShardedMatrix,
  smoothers: Smoother[],
  fineModes: LevelModes,
  threshold: number,
): Promise<Coarsening> {
  const width = fineModes.count;
  const [rows, modes]: [Prolongator[], Float64Array[]] = [[], []];
  await matrix.forEach(({ arena, matrix: lower, owned, x }, i) =>
    arena.scoped((scratch) => {
      const labels = scratch.ints(owned);
      let count = scratch.kernels.aggregate(lower.record, owned, x, threshold, labels);
      for (let own = threshold; width > 1 && count * width > MOST_KEPT * owned * lower.block && own > threshold / 1000;)
        count = scratch.kernels.aggregate(lower.record, owned, x, (own /= 3), labels);
      const [fine, coarse] = [fineModes.load(i, scratch), scratch.doubles(count * width ** 2)];
      const tentative = scratch.collect<[Ints, Ints, Doubles]>((kernels) =>
        kernels.tentativeProlongator(owned, labels, count, lower.block, width, fine, coarse),
      );
      rows.push(Prolongator.rounded(arena, lower.block, width, ...tentative));
      modes.push(coarse.copy());
    }),
  );
  const firsts = await completeRows(
    matrix,
    rows,
    width,
    modes.map(({ length }) => length / width ** 2),
    ({ arena, matrix: lower, owned }, i, tentative, coarseNodes, firstOwn) =>
      arena.scoped((scratch) => {
        const [own, count] = [scratch.doubles(modes[i].length + 1).set(modes[i]), modes[i].length / width ** 2];
        // prettier-ignore
        arena.kernels.smoothProlongator(
          lower.record, owned, smoothers[i].inverses, DAMPING, tentative, coarseNodes.length, coarseNodes,
          SMALL_BLOCK, own, firstOwn, count);
      }),
  );
  return { rows, modes, firsts, width };
}
