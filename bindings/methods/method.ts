import type { Problem } from "../decomposition/problem.js";
import type { Goal, Outcome } from "../krylov/contract.js";
import type { Ranks } from "../parallel/ranks.js";
import type { Workspace } from "../wasm/workspace.js";

/** A value that the root rank has, and the others lack. */
export type OnRoot<Value> = Value | undefined;

export interface Context {
  ranks: Ranks;
  workspace: Workspace;
  report?: (phase: "partition" | "factor" | "coarse", fraction: number) => void;
}

/** A way to solve a problem. All ranks call the same member at the same time. */
export interface Method {
  /** A later call has new values on the same pattern, and keeps the partition and the symbolic work. */
  setup(problem: OnRoot<Problem>): Promise<void>;
  solve(rhs: OnRoot<Float64Array>, goal: Goal): Promise<Outcome & { x: OnRoot<Float64Array> }>;
  /** One application of the method as a symmetric approximation of A⁻¹. */
  precondition(rhs: OnRoot<Float64Array>): Promise<OnRoot<Float64Array>>;
  multiply(x: OnRoot<Float64Array>): Promise<OnRoot<Float64Array>>;
  diagonal(): Promise<OnRoot<Float64Array>>;
  /** As the root knows them. */
  readonly shape: { subdomains: number; levels: number };
  dispose(): void;
}
