import type { Doubles } from "../wasm/block.js";

/** A factored matrix, whichever way. It must not be used if it reports a bad pivot. */
export interface Factor {
  /** Unknowns whose pivot counted as zero. */
  readonly nullPivots: Int32Array;
  /** An unknown at which a factorization for definite matrices stopped. */
  readonly negativePivot?: number;
  /** The negative eigenvalues of a symmetric matrix. */
  readonly negatives: number;
  /** x ← A⁻¹x, or A⁻ᵀx. */
  solve(x: Doubles, transpose?: boolean): void;
  /** X ← A⁻¹X for `count` columns, one after the other. */
  solveMany(columns: Doubles, count: number): void;
}
