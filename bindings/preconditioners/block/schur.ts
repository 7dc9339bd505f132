// Stand-ins for the Schur complement C + B A⁻¹ Bᵀ, in which the diagonal D of A takes the place of A.
import { rowMeans } from "../../input/general-structure.js";
import { type CompressedRows, diagonalOf, productOf, scaledBy, sumOf } from "../../linear/matrix-algebra.js";
import type { Split } from "./split.js";

/** A block whose rows sum to more than this fraction of their diagonal, on average, acts like a mass and not like a stiffness. */
const MASS_LIKE = 0.3;

/** The diagonal of C + B D⁻¹ Bᵀ. Beside a viscous A, that is close to the mass matrix of the pressures, as S is. */
export function schurDiagonal({ matrix, upper, mirrored, corner }: Split): Float64Array {
  const [own, sums] = [diagonalOf(matrix), diagonalOf(corner).map((entry) => -entry)];
  const addRow = (k: number): void => {
    const end = mirrored.rowStarts[k + 1];
    for (let e = upper.rowStarts[k], f = mirrored.rowStarts[k]; e < upper.rowStarts[k + 1]; e++) {
      const dual = upper.columns[e];
      while (f < end && mirrored.columns[f] < dual) f++;
      if (f < end && mirrored.columns[f] === dual) sums[dual] += (mirrored.values[f] * upper.values[e]) / own[k];
    }
  };
  for (let k = 0; k < own.length; k++) addRow(k);
  return sums;
}

/** C + B D⁻¹ Bᵀ. */
export function schurMatrix({ matrix, upper, lower, corner }: Split): CompressedRows {
  const own = diagonalOf(matrix);
  const divided = scaledBy(lower, 1);
  divided.columns.forEach((k, e) => (divided.values[e] /= own[k]));
  return sumOf(productOf(divided, upper), corner, -1);
}

/** If A is like a mass, as in porous flow or a short time step, S is like a Laplacian, and its diagonal will not do. */
export function isMassLike(matrix: CompressedRows): boolean {
  return rowMeans(matrix).sum > MASS_LIKE;
}
