// Operators on several vectors at a time, so that each matrix is read once for all of them.
import { DenseMatrix } from "../linear/dense-matrix.js";
import type { Arena } from "../wasm/arena.js";
import type { Doubles } from "../wasm/block.js";
import type { ManyOperator, Operator } from "./contract.js";

export function withMany(single: Operator, many: ManyOperator): Operator {
  return Object.assign(single, { many });
}

/** Runs `work` with an arena that lasts until it settles. */
export async function withScratch<Result>(parent: Arena, work: (scratch: Arena) => Promise<Result>): Promise<Result> {
  const scratch = parent.child();
  try {
    return await work(scratch);
  } finally {
    scratch.dispose();
  }
}

/** Lets `work` change a multivector's vectors while they lie one after the other, as a factor takes them. */
export function inColumns(
  arena: Arena,
  x: Doubles,
  y: Doubles,
  width: number,
  work: (columns: DenseMatrix) => void | Promise<void>,
): Promise<void> {
  return withScratch(arena, async (scratch) => {
    const size = x.length / width;
    const [rows, columns] = [
      DenseMatrix.over(scratch.doubles(x), width, size),
      DenseMatrix.zeros(scratch, size, width),
    ];
    await work(columns.assign(rows.transposed));
    y.set(rows.assign(columns.transposed).values);
  });
}

/** Y ← AX for any operator: vector by vector, where it has nothing better. */
export function applyMany(arena: Arena, operator: Operator, x: Doubles, y: Doubles, width: number): Promise<void> {
  if (operator.many) return operator.many(x, y, width);
  return inColumns(arena, x, y, width, (columns) =>
    withScratch(arena, async (scratch) => {
      const image = scratch.doubles(columns.rows);
      for (let j = 0; j < width; j++) {
        await operator(columns.column(j), image);
        columns.column(j).set(image);
      }
    }),
  );
}
