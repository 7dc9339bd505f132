// The V-cycle of cycle.ts for a multivector. Its residuals have the opposite sign, with which all products add.
import type { ShardedMatrix } from "../../distributed/shards/sharded-matrix.js";
import type { ManyOperator, Operator } from "../../krylov/contract.js";
import { applyMany, withScratch } from "../../krylov/many.js";
import type { Doubles } from "../../wasm/block.js";
import type { KernelRecord } from "../../wasm/record.js";
import type { CoarseSpace } from "../preconditioner.js";
import type { CoarseLevel } from "./coarse-level.js";

export function cycleMany(
  matrix: ShardedMatrix,
  smoothers: { record: KernelRecord<"Smoother"> }[],
  level: CoarseLevel,
  coarseSolver: Operator,
): ManyOperator {
  const { space, halo } = matrix;
  return (r, z, width) =>
    withScratch(space.arena, async (scratch) => {
      const [ghosts, parts] = [halo.copiesOf(scratch, width), level.halo.copiesOf(scratch, width)];
      const [load, solution] = [0, 1].map(() => scratch.doubles(level.matrix.space.size * width));
      const negatedLoad = (i: number, t: Doubles): Doubles => {
        const own = matrix.partOf(r, i, width);
        t.engine.kernels.scale(own.length, -1, own.engine === t.engine ? own : t.set(own), t);
        t.view.fill(0, own.length);
        return t;
      };
      await matrix.forEachWide(width, ({ arena: { kernels }, matrix: lower, owned }, i, x, t) => {
        const own = matrix.partOf(z, i, width);
        kernels.relaxMany(smoothers[i].record, false, width, negatedLoad(i, t), x.fill(0));
        kernels.addManyProducts(lower.record, owned, owned, false, width, x, t);
        level.transferMany(i, true, width, t, parts.locals[i]);
        own.set(x.part(0, own.length));
      });
      await halo.fetch(z, ghosts);
      await level.halo.addInto(load, parts);
      scratch.kernels.scale(load.length, -1, load, load);
      await applyMany(scratch, coarseSolver, load, solution, width);
      await level.halo.fetch(solution, parts);
      await matrix.forEachWide(width, ({ arena: { kernels }, matrix: lower, owned }, i, x, t) => {
        const own = matrix.partOf(z, i, width);
        level.transferMany(i, false, width, x.set(own).set(ghosts.locals[i], own.length), parts.locals[i]);
        kernels.addManyProducts(lower.record, owned, lower.rows, true, width, x, negatedLoad(i, t));
        kernels.relaxMany(smoothers[i].record, true, width, t, x);
        own.set(x.part(0, own.length));
      });
    });
}

export function twiceMany({ space: { arena }, multiply }: ShardedMatrix, once: Operator): ManyOperator {
  return (r, z, width) =>
    withScratch(arena, async (scratch) => {
      const [residual, correction] = [scratch.room(r.length), scratch.room(r.length)];
      await applyMany(scratch, once, r, z, width);
      await applyMany(scratch, multiply, z, residual, width);
      scratch.kernels.combine(r.length, 1, r, -1, residual, residual);
      await applyMany(scratch, once, residual, correction, width);
      scratch.kernels.addScaled(r.length, 1, correction, z);
    });
}

/** A coarse level by itself, with the transfers of whole multivectors. */
export function coarseSpaceOf(fine: ShardedMatrix, level: CoarseLevel, apply: Operator): CoarseSpace {
  const { halo, matrix } = level;
  const transfer = (restrict: boolean, own: Doubles, coarse: Doubles, width: number): Promise<void> =>
    withScratch(fine.space.arena, async (scratch) => {
      const parts = halo.copiesOf(scratch, width);
      if (!restrict) await halo.fetch(coarse, parts);
      await fine.forEach((_, i) => level.transferMany(i, restrict, width, fine.partOf(own, i, width), parts.locals[i]));
      if (restrict) await halo.addInto(coarse.fill(0), parts);
    });
  return {
    space: matrix.space,
    multiply: matrix.multiply,
    apply,
    restrict: (x, y, width) => transfer(true, x, y, width),
    prolong: (x, y, width) => transfer(false, y.fill(0), x, width),
  };
}
