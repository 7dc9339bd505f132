import type { Problem } from "../decomposition/problem.js";
import type { Stage } from "../errors.js";
import type { Goal, Outcome } from "../krylov/contract.js";
import type { OnRoot, Ranks } from "../parallel/ranks.js";
import type { Workspace } from "../wasm/workspace.js";

export interface Context {
  ranks: Ranks;
  workspace: Workspace;
  report?: (phase: "partition" | "factor" | "coarse", fraction: number) => void;
}

export interface Solved extends Outcome {
  x: OnRoot<Float64Array>;
  /** From a method that has no eigenvalues to tell it. */
  condition?: number | null;
  stages?: Stage[];
}

/** A way to solve a problem. All ranks call the same member at the same time. */
export interface Method {
  /** A later call has new values on the same pattern, and keeps the partition and the symbolic work. */
  setup(problem: OnRoot<Problem>): Promise<void>;
  solve(rhs: OnRoot<Float64Array>, goal: Goal): Promise<Solved>;
  /** One application of the method as an approximation of A⁻¹. */
  precondition(rhs: OnRoot<Float64Array>): Promise<OnRoot<Float64Array>>;
  multiply(x: OnRoot<Float64Array>): Promise<OnRoot<Float64Array>>;
  /** The size of each equation: for a definite matrix, its diagonal. */
  equationScales(): Promise<OnRoot<Float64Array>>;
  /** As the root knows them. */
  readonly shape: { subdomains: number; levels: number };
  dispose(): void;
}
