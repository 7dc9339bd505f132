// One level of a V-cycle: a forward Gauss-Seidel sweep, the coarse correction, and a backward sweep.
import { indefiniteError } from "../../distributed/pivots.js";
import type { ShardedMatrix } from "../../distributed/shards/sharded-matrix.js";
import type { Operator } from "../../krylov/contract.js";
import { withMany } from "../../krylov/many.js";
import type { Doubles } from "../../wasm/block.js";
import type { KernelRecord } from "../../wasm/record.js";
import { asCorrection, inTurn } from "../combine.js";
import type { CoarseLevel } from "./coarse-level.js";
import { cycleMany, twiceMany } from "./cycle-many.js";

export interface Smoother {
  record: KernelRecord<"Smoother">;
  /** Of the diagonal blocks. */
  inverses: Doubles;
}

/** Leaves 1/√aᵢᵢ in each shard's x. */
export async function prepareSmoothers(matrix: ShardedMatrix): Promise<Smoother[]> {
  const scratch = matrix.space.arena.child();
  const roots = scratch.doubles(matrix.space.size);
  await matrix.forEach(({ arena: { kernels }, matrix: { record }, y, ownY }, i) => {
    kernels.extractDiagonal(record, y);
    kernels.inverseRoots(ownY.length, ownY, ownY);
    matrix.partOf(roots, i).set(ownY);
  });
  await matrix.halo.fetch(roots);
  const smoothers = matrix.shards.map(({ arena, owned, matrix: lower, globalUnknown }, i) => {
    const inverses = arena.doubles(owned * lower.block ** 2);
    const record = arena.record("Smoother", { lower: lower.record, owned, inverses, factors: arena.doubles(owned) });
    const failure = arena.kernels.prepareSmoother(record, matrix.localize(roots, i));
    if (failure >= 0) throw indefiniteError(globalUnknown(failure * lower.block));
    return { record, inverses };
  });
  scratch.dispose();
  return smoothers;
}

/** Diagonal entries within this factor of 1 leave single precision room for all couplings that matter. */
const SINGLE_RANGE = 1e28;

/**
 * Has the sweeps of a coarse level read a copy in single precision. The finest level does without: the Krylov method
 * needs its doubles, and the first touch of a copy's memory costs more than one solve gains.
 */
export function roundSmoothers({ shards }: ShardedMatrix, smoothers: Smoother[]): void {
  shards.forEach(({ arena, matrix, owned }, i) => {
    const { record, inverses } = smoothers[i];
    const values = matrix.values.part(0, matrix.starts.view[owned] * matrix.block ** 2);
    if ([values, inverses].some((own) => arena.kernels.largestMagnitude(own.length, own) > SINGLE_RANGE)) return;
    const singles = arena.singles(values.length);
    arena.kernels.demote(values.length, values, singles);
    record.set("singles", singles);
  });
}

export function cycle(
  matrix: ShardedMatrix,
  smoothers: Smoother[],
  level: CoarseLevel,
  coarseSolver: Operator,
): Operator {
  const single: Operator = async (r, z) => {
    await matrix.forEach(({ arena: { kernels }, matrix: lower, owned, x, y, ownX }, i) => {
      y.set(matrix.partOf(r, i)).view.fill(0, ownX.length);
      kernels.relax(smoothers[i].record, false, y, x.fill(0));
      // What this sweep adds to the ghosts' residuals is restricted here too, which saves a message.
      kernels.addSparseProduct(lower.record, owned, lower.rows, owned, -1, x, y);
      level.restrict(i, y);
      matrix.partOf(z, i).set(ownX);
    });
    await matrix.halo.fetch(z);
    await level.solve(coarseSolver);
    await matrix.forEach(({ arena: { kernels }, matrix: lower, owned, x, y, ownX }, i) => {
      level.prolong(i, x.set(matrix.halo.locals[i], ownX.length));
      kernels.addSymmetricProduct(lower.record, owned, -1, x, y.set(matrix.partOf(r, i)));
      kernels.relax(smoothers[i].record, true, y, x);
      matrix.partOf(z, i).set(ownX);
    });
  };
  return withMany(single, cycleMany(matrix, smoothers, level, coarseSolver));
}

/** Two steps of the iteration x ← x + B(r − Ax), which is again symmetric and definite. */
export function twice(matrix: ShardedMatrix, once: Operator): Operator {
  return withMany(inTurn(matrix, [once, asCorrection(matrix, once)]), twiceMany(matrix, once));
}
