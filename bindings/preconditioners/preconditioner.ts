import type { Context } from "../distributed/context.js";
import type { Source } from "../distributed/source.js";
import type { DistributedSystem } from "../distributed/system.js";
import type { SolveResult, Stage } from "../errors.js";
import type { Goal, KrylovSystem, ManyOperator, Operator, Outcome } from "../krylov/contract.js";
import type { VectorSpace } from "../krylov/space.js";
import type { Doubles } from "../wasm/block.js";

/** The driver's Krylov method, for a preconditioner to run on a smaller system that has the same solution. */
export interface Krylov {
  goal: Goal;
  /** Solves from x = 0, and spoils r. The goal is by default the driver's. */
  run(system: KrylovSystem, r: Doubles, x: Doubles, goal?: Goal): Promise<Outcome>;
}

export type Solved = Outcome & { stages?: Stage[] };

/** The level PᵀAP under a system, with its own preconditioner. An eigensolver starts from its modes. */
export interface CoarseSpace {
  space: VectorSpace;
  multiply: Operator;
  apply: Operator;
  restrict: ManyOperator;
  prolong: ManyOperator;
}

/** A system, distributed as a preconditioner needs it, with that preconditioner. */
export interface Preconditioned {
  system: DistributedSystem;
  /** z ← Mr, for a linear approximation M of A⁻¹. */
  apply: Operator;
  applyTransposed?: Operator;
  coarse?: CoarseSpace;
  /** Of a factorization that has to iterate: as `apply`, but only as far as a residual of `reduction` times r. */
  invert?(r: Doubles, z: Doubles, reduction: number): Promise<void>;
  /** Solves Ax = b by way of a reduced system, such as that on an interface. It may spoil b. */
  solveReduced?(b: Doubles, x: Doubles, krylov: Krylov): Promise<Solved>;
  /** As the root knows them. */
  shape: Pick<SolveResult, "subdomains" | "levels" | "coarse">;
  /** Of a factorization: about the condition number of the equilibrated matrix, on the root. */
  condition?: number | null;
  /** The unknowns of each subdomain, on a root that has cut the whole problem. */
  subdomains?(): Int32Array[];
}

/** What every method is. The driver iterates with it, and other methods use it as their local or coarse solver. */
export interface Preconditioner {
  /**
   * All ranks call this at the same time. A later call has new values on the same pattern: it keeps the symbolic work,
   * and frees what the call before it returned.
   */
  setup(source: Source): Promise<Preconditioned>;
  dispose(): void;
}

/** Makes a preconditioner from its name and checked settings, for use within another. */
export type PreconditionerFactory = (context: Context, plan: { name: string }) => Preconditioner;
