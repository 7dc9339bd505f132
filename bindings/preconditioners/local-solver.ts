import type { Context } from "../distributed/context.js";
import { indefiniteError, singularError } from "../distributed/pivots.js";
import { RootSource } from "../distributed/root-source.js";
import { applyThrough, type DistributedSystem } from "../distributed/system.js";
import { SolverError } from "../errors.js";
import { withoutAnchors } from "../input/kernel.js";
import type { Problem } from "../input/problem.js";
import type { Operator } from "../krylov/contract.js";
import { sequence } from "../linear/lists.js";
import { Ranks } from "../parallel/ranks.js";
import type { Doubles } from "../wasm/block.js";
import type { RowContext } from "./on-rows.js";
import type { Preconditioner } from "./preconditioner.js";

/** Errors of a problem within another name its own unknowns, which mean nothing to the caller. */
export function renumbered(error: unknown, globalUnknown: (local: number) => number | undefined): unknown {
  if (!(error instanceof SolverError)) return error;
  const unknown = error.unknown === undefined ? undefined : globalUnknown(error.unknown);
  if (error.code === "singular") return singularError(unknown);
  return error.code === "notPositiveDefinite" ? indefiniteError(unknown) : error;
}

/** Any preconditioner on the matrix of this rank's i-th shard, ghosts included. The result applies it in place. */
export async function localSolver(
  { matrix: { shards, symmetric, block }, shardData, workspace, inner }: RowContext,
  i: number,
  create: (context: Context) => Preconditioner,
): Promise<(x: Doubles) => Promise<void>> {
  const { arena, matrix, globalUnknown } = shards[i];
  const { size } = matrix;
  const { starts, columns, values } = arena.scoped((scratch) =>
    (symmetric ? matrix.expandSymmetric(scratch) : matrix).scalar(scratch).toData(),
  );
  const problem: Problem = {
    size,
    symmetric,
    block,
    dimension: undefined,
    coordinates: undefined,
    source: { summands: [{ matrix: { size, rowStarts: starts, columns, values }, toGlobal: sequence(size) }] },
    // The matrix has its springs already.
    status: withoutAnchors(shardData[i].piece.status),
    modes: shardData[i].modes,
  };
  const context = { ranks: Ranks.inline(), workspace };
  const preconditioner = create(context);
  inner.push(preconditioner);
  const { system, apply } = await preconditioner.setup(new RootSource(context, problem)).catch((error: unknown) => {
    throw renumbered(error, globalUnknown);
  });
  return inPlace(system, apply);
}

function inPlace(system: DistributedSystem, apply: Operator): (x: Doubles) => Promise<void> {
  return async (x) => void x.set((await applyThrough(system, apply, x.copy()))!);
}
