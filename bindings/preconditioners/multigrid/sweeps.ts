import { indefiniteError } from "../../distributed/pivots.js";
import type { BlockMatrix } from "../../linear/block-matrix.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";

/** Pairs of a forward and a backward sweep from zero. `between` may correct x, given the residual. */
export function sweeps(
  arena: Arena,
  lower: BlockMatrix,
  pairs: number,
  between?: (residual: Doubles, x: Doubles) => void,
): (x: Doubles) => void {
  const { kernels } = arena;
  const { rows } = lower;
  const smoother = arena.record("Smoother", {
    lower: lower.record,
    owned: rows,
    inverses: arena.doubles(rows),
    factors: arena.doubles(rows),
  });
  const [load, residual] = [arena.doubles(rows), arena.doubles(rows)];
  if (kernels.prepareSmoother(smoother, load) >= 0) throw indefiniteError();
  return (x) => {
    load.set(x);
    x.fill(0);
    for (let pair = 0; pair < pairs; pair++) {
      residual.set(load);
      if (pair > 0) {
        // A forward sweep needs the upper triangle's product taken off first: that of all of A, less the lower one's.
        kernels.addSymmetricProduct(lower.record, 0, -1, x, residual);
        kernels.addSparseProduct(lower.record, 0, rows, rows, 1, x, residual);
      }
      kernels.relax(smoother, false, residual, x);
      between?.(residual, x);
      kernels.relax(smoother, true, residual.set(load), x);
    }
  };
}
