// Adaptive aggregation (Brezina, Falgout, MacLachlan, Manteuffel, McCormick and Ruge, SIAM J. Sci. Comput. 25, 2004).
// The errors that a first cycle is slowest to remove join the near-null space. In a solid without coordinates they are
// bending and twisting, which on any one aggregate are the rotations that the cycle lacked.
import type { Context } from "../../distributed/context.js";
import { Shard, ShardedMatrix } from "../../distributed/shards/sharded-matrix.js";
import type { Operator } from "../../krylov/contract.js";
import { applyMany } from "../../krylov/many.js";
import { DenseMatrix } from "../../linear/dense-matrix.js";
import { noise } from "../../linear/vectors.js";
import type { Doubles } from "../../wasm/block.js";

/** Errors whose eigenvalue of MA is above the square of this fall by (1 − s)/(1 + s) in each step, a million times in all. */
const [SLOW_ROOT, STEPS] = [0.25, 28];

/** A solid has so many rotations; any other system gets one vector. */
export function addedModeCount(block: number): number {
  return block === 3 || block === 6 ? 3 : 1;
}

/** Noise of equal energy at each unknown. Each shard's depends on nothing else, and so not on the ranks. */
function fillNoise(matrix: ShardedMatrix, x: Doubles, width: number): void {
  matrix.shards.forEach(({ arena, matrix: lower, y, ownY }, i) => {
    arena.kernels.extractDiagonal(lower.record, y);
    const diagonal = ownY.view;
    const values = noise(diagonal.length * width).map((value, k) => value / Math.sqrt(diagonal[Math.floor(k / width)]));
    matrix.partOf(x, i, width).set(values);
  });
}

/** For each of this rank's shards, `count` slow errors on its own nodes. `build` makes the cycle, which is freed again. */
export async function slowErrors(
  context: Context,
  given: ShardedMatrix,
  count: number,
  build: (context: Context, matrix: ShardedMatrix) => Promise<Operator>,
): Promise<Float64Array[][]> {
  const workspace = context.workspace.child();
  const { home } = workspace;
  const shards = given.shards.map((own) => new Shard(own.arena.child(), own.matrix, own.ghosts, own.globalUnknown));
  try {
    const matrix = await ShardedMatrix.build(home, context.ranks, given.sharding, shards, given);
    const cycle = await build({ ...context, workspace }, matrix);
    const width = count + (count % 2);
    const length = matrix.space.size * width;
    const [x, step, image, correction] = [0, 1, 2, 3].map(() => home.doubles(length));
    fillNoise(matrix, x, width);
    // Richardson's iteration of second order, on Ax = 0.
    const [alpha, beta] = [4 / (1 + SLOW_ROOT) ** 2, ((1 - SLOW_ROOT) / (1 + SLOW_ROOT)) ** 2];
    for (let k = 0; k < STEPS; k++) {
      await applyMany(home, matrix.multiply, x, image, width);
      await applyMany(home, cycle, image, correction, width);
      home.kernels.combine(length, k > 0 ? -alpha : -1, correction, beta, step, step);
      home.kernels.addScaled(length, 1, step, x);
    }
    return shards.map(({ ownX }, i) => {
      const columns = DenseMatrix.over(matrix.partOf(x, i, width), width, ownX.length).transposed.copy(home);
      return Array.from({ length: count }, (_, j) => columns.column(j).copy());
    });
  } finally {
    for (const { arena } of shards) arena.dispose();
    workspace.dispose();
  }
}
