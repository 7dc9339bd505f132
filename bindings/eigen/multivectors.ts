// Dense algebra on distributed multivectors. Their widths are multiples of four, and unused vectors are zero.
import type { VectorSpace } from "../krylov/space.js";
import { DenseMatrix } from "../linear/dense-matrix.js";
import type { Arena } from "../wasm/arena.js";
import type { Doubles } from "../wasm/block.js";

/** `width` vectors, stored row after row. */
export interface Multivector {
  values: Doubles;
  width: number;
}

/** A multivector times a small matrix with a row for each of its vectors. */
export type Term = [Multivector, DenseMatrix];

/** So many entries of each multivector stay in the second cache while several kernels pass over them. */
const CHUNK_ENTRIES = 4096;

export function paddedWidth(count: number): number {
  return 4 * Math.ceil(count / 4);
}

export function zeroVectors(arena: Arena, size: number, width: number): Multivector {
  return { values: arena.doubles(size * width), width };
}

/** The same memory for another number of vectors. What it holds is then meaningless. */
export function reshaped({ values }: Multivector, size: number, width: number): Multivector {
  return { values: values.part(0, size * width), width };
}

/** A matrix of these columns and rows whose only entries are `entryOf(j)` in the rows `rows[j]`. */
export function selection(arena: Arena, height: number, rows: number[], entryOf: (row: number) => number): DenseMatrix {
  const matrix = DenseMatrix.zeros(arena, height, paddedWidth(rows.length));
  rows.forEach((row, j) => matrix.set(row, j, entryOf(row)));
  return matrix;
}

/** Adds up what `measure` finds on each range of the space, in an order that does not depend on the ranks. */
export async function sumOverRanges(
  space: VectorSpace,
  count: number,
  measure: (start: number, length: number, sums: Doubles) => void,
): Promise<Float64Array> {
  const sums = new Float64Array(count);
  (await space.measureRanges(count, measure)).forEach((term, k) => (sums[k % count] += term));
  return sums;
}

/** XᵀY for each pair, for the price of one message. */
export async function grams(
  arena: Arena,
  space: VectorSpace,
  pairs: [Multivector, Multivector][],
): Promise<DenseMatrix[]> {
  const starts = pairs.reduce((list, [x, y], k) => [...list, list[k] + x.width * y.width], [0]);
  const step = Math.ceil(CHUNK_ENTRIES / Math.max(4, ...pairs.flat().map(({ width }) => width)));
  const sums = await sumOverRanges(space, starts.at(-1)!, (start, length, own) => {
    for (let row = start; row < start + length; row += step) {
      const rows = Math.min(step, start + length - row);
      pairs.forEach(([x, y], k) =>
        arena.kernels.addGram(rows, x.width, rowsOf(x, row), y.width, rowsOf(y, row), own.part(starts[k])),
      );
    }
  });
  const all = arena.doubles(sums);
  return pairs.map(([x, y], k) => DenseMatrix.over(all.part(starts[k]), y.width, x.width).transposed);
}

function rowsOf({ values, width }: Multivector, first: number, count?: number): Doubles {
  return values.part(first * width, count && count * width);
}

/** Sets each target to the sum of its terms, or with `add` adds that. No target may be among the terms. */
export function combine(space: VectorSpace, sums: [target: Multivector, terms: Term[]][], add = false): void {
  const { size } = space;
  space.arena.scoped((scratch) => {
    const factors = sums.map(([, terms]) => terms.map(([, matrix]) => matrix.transposed.copy(scratch).values));
    const step = paddedWidth(CHUNK_ENTRIES / Math.max(4, ...sums.map(([{ width }]) => width)));
    for (let row = 0; row < size; row += step) {
      const rows = Math.min(step, size - row);
      sums.forEach(([target, terms], k) => {
        const own = rowsOf(target, row, rows);
        if (!add) own.fill(0);
        terms.forEach(([x], t) =>
          scratch.kernels.combineVectors(rows, x.width, rowsOf(x, row), factors[k][t], target.width, own),
        );
      });
    }
  });
}

/**
 * B with BᵀGB = I for a Gram matrix G, without the directions in which G, scaled to a unit diagonal, is below `least`
 * (Stathopoulos and Wu, SIAM J. Sci. Comput. 23, 2002).
 */
export function whitening(arena: Arena, gram: DenseMatrix, least: number): { basis: DenseMatrix; smallest: number } {
  const size = gram.rows;
  const scales = Array.from({ length: size }, (_, i) => (gram.get(i, i) > 0 ? 1 / Math.sqrt(gram.get(i, i)) : 0));
  const factors = arena.doubles(scales);
  const scaled = gram.copy(arena).scaleRows(factors).transposed.copy(arena).scaleRows(factors);
  const { values, vectors } = scaled.eigen(arena);
  const rank = values.filter((value) => value > least).length;
  const basis = vectors.block(0, size - rank, size, rank).scaleRows(factors);
  for (let j = 0; j < rank; j++)
    arena.kernels.scale(size, values[size - rank + j] ** -0.5, basis.column(j), basis.column(j));
  return { basis, smallest: values[scales.filter((scale) => scale === 0).length] ?? 1 };
}

/** With zero columns up to a width that multivectors can have. */
export function padded(arena: Arena, matrix: DenseMatrix, width = paddedWidth(matrix.columns)): DenseMatrix {
  const wide = DenseMatrix.zeros(arena, matrix.rows, width);
  wide.block(0, 0, matrix.rows, matrix.columns).assign(matrix);
  return wide;
}
