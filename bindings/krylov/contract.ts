import type { SolveResult, Stop } from "../errors.js";
import type { Arena } from "../wasm/arena.js";
import type { Doubles } from "../wasm/block.js";

/** Vectors of which this rank holds `size` entries, in the engine of `arena`. */
export interface VectorSpace {
  readonly arena: Arena;
  readonly size: number;
  /** xᵀy of the whole vectors, the same on every rank. */
  dot(x: Doubles, y: Doubles): Promise<number>;
}

/** y ← Ax. */
export type Operator = (x: Doubles, y: Doubles) => Promise<void>;

export interface Goal {
  /** The iteration ends when the 2-norm of its residual is at most this. */
  target: number;
  maxIterations: number;
  onStep?: (residualNorm: number) => void;
}

export interface Outcome {
  stop: Stop;
  /** The residual's 2-norm after each step. */
  norms: number[];
  eigenvalues: SolveResult["eigenvalues"];
}
