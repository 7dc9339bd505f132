// Which of a subdomain's potential modes have no energy. Badia, Martín and Principe 2013, §4.1.
import { MODE_RANK_TOLERANCE, modeVectors, stackColumns } from "../../input/modes.js";
import type { Subdomain } from "../../distributed/subdomain.js";
import type { BlockMatrix } from "../../linear/block-matrix.js";
import { DenseMatrix } from "../../linear/dense-matrix.js";
import type { Arena } from "../../wasm/arena.js";
import { modeEnergies } from "../mode-energies.js";

/** An energy or a pivot this small, against the diagonal, counts as none. A false alarm only enlarges the coarse space. */
export const NEARLY_FREE = 1e-10;
/** Places within this fraction of the best are as good, and the first of them is taken. */
const TIED = 1 - 1e-6;

/** Orthonormal bases on the interface: of the kernel, and of all the modes, with the kernel first. */
export interface Kernel {
  kernel: DenseMatrix;
  modes: DenseMatrix;
}

export function sideBySide(arena: Arena, left: DenseMatrix, right: DenseMatrix): DenseMatrix {
  const both = DenseMatrix.zeros(arena, left.rows, left.columns + right.columns);
  both.values.set(left.values).set(right.values, left.values.length);
  return both;
}

export function identifyKernel(arena: Arena, subdomain: Subdomain, matrix: BlockMatrix): Kernel {
  const { diagonal, piece, x } = subdomain;
  const traceOf = (scratch: Arena, vectors: DenseMatrix): DenseMatrix =>
    vectors.block(x.interior.length, 0, x.boundary.length, vectors.columns).copy(scratch);
  return arena.scoped((scratch) => {
    const given = stackColumns(scratch, modeVectors(subdomain.modes, matrix.size), piece.status);
    const { basis: potential, energies: values, motions } = modeEnergies(scratch, matrix, diagonal.whole.copy(), given);
    const sorted = traceOf(scratch, motions);
    const free = sorted.block(0, 0, sorted.rows, values.filter((value) => value <= NEARLY_FREE).length);
    const kernel = free.orthonormalBasis(arena, MODE_RANK_TOLERANCE);
    const modes = sideBySide(scratch, kernel, traceOf(scratch, potential)).orthonormalBasis(arena, MODE_RANK_TOLERANCE);
    return { kernel, modes };
  });
}

/**
 * Where springs hold an orthonormal kernel best: each place has the most of the motion that the earlier ones leave.
 * Rounding turns the basis at will, and the iterations depend on the springs, so the choice must depend on the span alone.
 */
export function fixingPlaces(scratch: Arena, kernel: DenseMatrix): number[] {
  const left = kernel.transposed.copy(scratch);
  return Array.from({ length: kernel.columns }, () => {
    const squares = Array.from({ length: left.columns }, (_, i) =>
      scratch.kernels.dot(left.rows, left.column(i), left.column(i)),
    );
    const most = squares.reduce((a, b) => Math.max(a, b));
    const place = squares.findIndex((square) => square >= TIED * most);
    const motion = left.block(0, place, left.rows, 1).copy(scratch);
    left.addProduct(-1 / squares[place], motion, motion.transposed.times(scratch, left));
    return place;
  });
}
