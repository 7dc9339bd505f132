import { MODE_RANK_TOLERANCE } from "../input/modes.js";
import type { BlockMatrix } from "../linear/block-matrix.js";
import { DenseMatrix } from "../linear/dense-matrix.js";
import type { Arena } from "../wasm/arena.js";

/** The Ritz pairs of a matrix in the span of some modes, against its diagonal, so that the energies are free of units. */
export function modeEnergies(
  arena: Arena,
  matrix: BlockMatrix,
  diagonal: Float64Array,
  modes: DenseMatrix,
): { basis: DenseMatrix; energies: Float64Array; motions: DenseMatrix } {
  const roots = diagonal.map((entry) => Math.sqrt(Math.abs(entry)) || 1);
  const basis = modes
    .copy(arena)
    .scaleRows(arena.doubles(roots))
    .orthonormalBasis(arena, MODE_RANK_TOLERANCE)
    .scaleRows(arena.doubles(roots.map((root) => 1 / root)));
  const images = DenseMatrix.zeros(arena, basis.rows, basis.columns);
  for (let j = 0; j < images.columns; j++) matrix.multiply(basis.column(j), images.column(j));
  const { values, vectors } = basis.transposed.times(arena, images).eigen(arena);
  return { basis, energies: values, motions: basis.times(arena, vectors) };
}
