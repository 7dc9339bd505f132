import type { Context } from "./context.js";

/** More would take longer than the root's partition, which it is meant to overlap. */
const MOST_BYTES = 2 ** 27;

/** Before the root partitions, it tells the other ranks of the memory that all will need at least, which they touch meanwhile. */
export async function prefaultWorkers({ ranks, workspace }: Context, leastBytes: () => number): Promise<void> {
  const bytes = await ranks.scatter(() => leastBytes() / ranks.count);
  if (!ranks.isRoot) workspace.home.engine.prefault(Math.min(bytes, MOST_BYTES));
}
