import type { SubdomainData, Topology } from "../distributed/layout.js";
import type { Problem } from "../input/problem.js";
import type { WholeVectors } from "../distributed/whole-vectors.js";
import type { SolveResult, Stage } from "../errors.js";
import type { Goal, Outcome } from "../krylov/contract.js";
import type { OnRoot, Ranks } from "../parallel/ranks.js";
import type { Workspace } from "../wasm/workspace.js";

/** A rank's subdomains, their place among all, and the way in which vectors reach them. */
export interface Dealt {
  topology: Topology;
  share: SubdomainData[];
  whole: WholeVectors;
}

export interface Context {
  /** Where each rank has brought its own subdomains, and the root has no problem to cut. */
  dealt?: Dealt;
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
  readonly shape: Pick<SolveResult, "subdomains" | "levels" | "coarse">;
  /** The unknowns of each subdomain, on the root. */
  subdomains?(): Int32Array[];
  dispose(): void;
}
