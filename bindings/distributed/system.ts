import type { Operator } from "../krylov/contract.js";
import type { VectorSpace } from "../krylov/space.js";
import { indicesOf } from "../linear/lists.js";
import type { Doubles } from "../wasm/block.js";

/**
 * Moves vectors between the ranks that bring them, in their own numbering, and the local parts of a system. A rank that
 * brings nothing, such as a worker, gives and gets `undefined`.
 */
export interface Transfer {
  /** Where several ranks give an unknown, their values add up. */
  distribute(given: Float64Array | undefined, local: Doubles): Promise<void>;
  collect(local: Doubles): Promise<Float64Array | undefined>;
}

/** A matrix and its vectors, spread over the ranks in the way that some preconditioner needs. */
export interface DistributedSystem {
  readonly space: VectorSpace;
  readonly symmetric: boolean;
  readonly multiply: Operator;
  readonly multiplyTransposed?: Operator;
  /** The size of each equation: for a definite matrix, its diagonal. */
  readonly scales: Doubles;
  /** The local unknowns at which `multiply` has a spring that holds a kernel. It makes up half of their scale. */
  readonly anchors: Int32Array;
  readonly vectors: Transfer;
  /** The entries are unknown, so `scales` is one estimate for all equations. */
  readonly matrixFree?: boolean;
}

/** Turns values that several ranks have alike into terms that add up to them, in place: only the owner keeps each. */
export function ownTerms<Values extends Float64Array | undefined>(
  values: Values,
  owned: Uint8Array | undefined,
): Values {
  if (values && owned) for (const i of indicesOf(owned, 0)) values[i] = 0;
  return values;
}

/** Applies an operator on local parts to a vector in the numbering of those who bring it. */
export async function applyThrough(
  { space, vectors }: Pick<DistributedSystem, "space" | "vectors">,
  operator: Operator,
  given: Float64Array | undefined,
): Promise<Float64Array | undefined> {
  const scratch = space.arena.child();
  try {
    const [x, y] = [scratch.doubles(space.size), scratch.doubles(space.size)];
    await vectors.distribute(given, x);
    await operator(x, y);
    return await vectors.collect(y);
  } finally {
    scratch.dispose();
  }
}
