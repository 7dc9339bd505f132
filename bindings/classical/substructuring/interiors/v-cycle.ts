// A geometric V-cycle on a box of points, with multilinear interpolation, Galerkin matrices and Gauss-Seidel sweeps.
import type { BlockMatrix } from "../../../linear/block-matrix.js";
import { sequence } from "../../../linear/lists.js";
import { galerkinProduct } from "../../../preconditioners/multigrid/galerkin.js";
import { Prolongator } from "../../../preconditioners/multigrid/prolongator.js";
import { sweeps } from "../../../preconditioners/multigrid/sweeps.js";
import type { Arena } from "../../../wasm/arena.js";
import type { Doubles } from "../../../wasm/block.js";
import type { Lattice } from "../geometry/lattice.js";

/** x ← B⁻¹x. */
export type InteriorSolver = (x: Doubles) => void;

const COARSEST_SWEEP_PAIRS = 5;

const halved = (length: number): number => (length > 2 ? length >> 1 : length);

/** From every second point along each axis that has more than two. */
function interpolation(arena: Arena, { shape, positions }: Lattice): Prolongator {
  const starts = new Int32Array(positions.length + 1);
  const [columns, weights] = [
    new Int32Array(positions.length << shape.length),
    new Float32Array(positions.length << shape.length),
  ];
  positions.forEach((position, row) => {
    const first = starts[row];
    let [end, stride] = [first + 1, 1];
    weights[first] = 1;
    for (const length of shape) {
      const index = position % length;
      position = (position - index) / length;
      const between = length > 2 && index % 2 === 0;
      const lower = length > 2 ? Math.max(0, index - 1) >> 1 : index;
      const twoSided = between && index > 0 && index + 1 < length;
      for (let e = first, count = end; e < count; e++) {
        columns[e] += stride * lower;
        if (between) weights[e] /= 2;
        if (!twoSided) continue;
        columns[end] = columns[e] + stride;
        weights[end++] = weights[e];
      }
      stride *= halved(length);
    }
    starts[row + 1] = end;
  });
  const count = starts[positions.length];
  return new Prolongator(
    arena,
    1,
    1,
    arena.ints(starts),
    arena.ints(columns.subarray(0, count)),
    arena.singles(weights.subarray(0, count)),
  );
}

export function vCycle(arena: Arena, lower: BlockMatrix, lattice: Lattice): InteriorSolver {
  const shape = lattice.shape.map(halved);
  const size = shape.reduce((product, length) => product * length, 1);
  if (size === lower.rows) return sweeps(arena, lower, COARSEST_SWEEP_PAIRS);
  const prolongator = interpolation(arena, lattice);
  const solveCoarse = vCycle(arena, galerkinProduct(arena, lower, prolongator, size), {
    shape,
    positions: sequence(size),
  });
  const coarse = arena.doubles(size);
  return sweeps(arena, lower, 1, (residual, x) => {
    arena.kernels.transfer(prolongator.record, lower.rows, true, residual, coarse.fill(0));
    solveCoarse(coarse);
    arena.kernels.transfer(prolongator.record, lower.rows, false, x, coarse);
  });
}
