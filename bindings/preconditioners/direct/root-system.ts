import { vectorsOnRoot, type WholeSource } from "../../distributed/source.js";
import type { DistributedSystem } from "../../distributed/system.js";
import { withMany } from "../../krylov/many.js";
import { VectorSpace } from "../../krylov/space.js";
import { addManyProducts } from "../../linear/block-matrix.js";
import type { OnRoot, Ranks } from "../../parallel/ranks.js";
import type { Arena } from "../../wasm/arena.js";
import type { Assembled } from "./assembled.js";

/** The system of a matrix that the root has assembled. The other ranks hold nothing of it. */
export async function rootSystem(
  arena: Arena,
  ranks: Ranks,
  source: WholeSource,
  assembled: OnRoot<Assembled>,
): Promise<DistributedSystem> {
  const scales = assembled?.scales ?? arena.doubles(0);
  return {
    space: new VectorSpace(arena, ranks, scales.length),
    symmetric: await ranks.scatter(() => assembled!.symmetric),
    multiply: withMany(
      async (x, y) => assembled?.multiply(x, y),
      async (x, y, width) => assembled && addManyProducts(assembled.matrix, x, y.fill(0), width, assembled.symmetric),
    ),
    multiplyTransposed: async (x, y) => assembled?.multiply(x, y, true),
    scales,
    anchors: assembled?.anchors ?? new Int32Array(),
    vectors: await vectorsOnRoot(source, ranks, assembled?.unknowns),
  };
}
