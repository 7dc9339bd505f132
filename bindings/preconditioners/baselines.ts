// The plain preconditioners of the Krylov methods.
import { indefiniteError } from "../distributed/pivots.js";
import type { Shard } from "../distributed/shards/sharded-matrix.js";
import { applyThrough, ownTerms } from "../distributed/system.js";
import type { Operator } from "../krylov/contract.js";
import type { BlockMatrix } from "../linear/block-matrix.js";
import { sequence } from "../linear/lists.js";
import type { RowContext, RowMethod, RowOperator } from "./on-rows.js";
import type { Preconditioned } from "./preconditioner.js";

/** Divides by the magnitude of the diagonal, which keeps the preconditioner definite. */
function jacobi({ workspace: { home }, system: { scales } }: RowContext): Operator {
  const inverses = home.doubles(scales.copy().map((scale) => 1 / (Math.abs(scale) || 1)));
  return async (r, z) => home.kernels.multiplyEntries(r.length, inverses, r, z);
}

/** Where a pivot fails, the diagonal is raised until none does (Manteuffel, Math. Comp. 34, 1980). */
function factorIncompletely({ arena, matrix, ownX, globalUnknown }: Shard): BlockMatrix {
  return arena.scoped((scratch) => {
    const scalar = matrix.scalar(scratch);
    for (let shift = 0; ; shift = Math.max(1e-3, 3 * shift)) {
      const attempt = arena.child();
      const factor = scalar.extract(attempt, { rows: sequence(ownX.length), lower: true });
      const failure = arena.kernels.factorIncomplete(factor.record, factor.rows, shift);
      if (failure < 0) return factor;
      attempt.dispose();
      if (shift > 1e3) throw indefiniteError(globalUnknown(failure));
    }
  });
}

/** Each shard is factored by itself. */
function incompleteCholesky({ matrix }: RowContext): Operator {
  const factors = matrix.shards.map(factorIncompletely);
  return (r, z) =>
    matrix.forEach(({ arena, ownX }, i) => {
      arena.kernels.solveIncomplete(factors[i].record, factors[i].rows, ownX.set(matrix.partOf(r, i)));
      matrix.partOf(z, i).set(ownX);
    });
}

const none = (): Operator => async (r, z) => void z.set(r);

export const BASELINES = { none, jacobi, incompleteCholesky };
export type Baseline = keyof typeof BASELINES;

export function baseline(name: Baseline, definite: boolean): RowMethod {
  return { definite, build: async (context) => ({ apply: BASELINES[name](context), levels: 1 }) };
}

/** A preconditioner that was set up for an earlier matrix, on the rows of the present one. */
export function keptPreconditioner(kept: Preconditioned, owned: Uint8Array | undefined, definite: boolean): RowMethod {
  const build = async ({ system: { vectors } }: RowContext): Promise<RowOperator> => ({
    async apply(r, z) {
      const image = await applyThrough(kept.system, kept.apply, ownTerms(await vectors.collect(r), owned));
      await vectors.distribute(ownTerms(image, owned), z);
    },
    levels: kept.shape.levels,
  });
  return { definite, build };
}
