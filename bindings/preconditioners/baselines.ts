// The plain preconditioners of the Krylov methods.
import { indefiniteError } from "../distributed/pivots.js";
import type { Shard } from "../distributed/shards/sharded-matrix.js";
import type { Operator } from "../krylov/contract.js";
import type { KrylovSettings } from "../krylov/iterate.js";
import type { BlockMatrix } from "../linear/block-matrix.js";
import { sequence } from "../linear/lists.js";
import type { Method } from "./method.js";
import { type Ingredients, type Preconditioning, shardCount } from "./sharded-method.js";

/** Divides by the magnitude of the diagonal, which keeps the preconditioner definite. */
function jacobi({ workspace: { home }, scales }: Ingredients): Operator {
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
function incompleteCholesky({ matrix }: Ingredients): Operator {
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

function oneLevel(krylov: KrylovSettings, build: (ingredients: Ingredients) => Operator): Preconditioning {
  return {
    krylov,
    request: ({ size }) => ({ count: shardCount(size), overlap: 0 }),
    build: async (ingredients) => ({ apply: build(ingredients), levels: 1 }),
  };
}

export function baseline(krylov: KrylovSettings, name: Baseline = "jacobi"): Preconditioning {
  return oneLevel(krylov, BASELINES[name]);
}

/** A method that was set up for an earlier matrix, as the preconditioner of the present one. */
export function keptPreconditioner(krylov: KrylovSettings, kept: Method): Preconditioning {
  return oneLevel(
    krylov,
    ({ vectors }) =>
      async (r, z) =>
        vectors.distribute(await kept.precondition(await vectors.collect(r)), z),
  );
}
