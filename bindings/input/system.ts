import type { HostOperator } from "./problem.js";
import type { SparseMatrix } from "../linear/sparse-matrix.js";

/** What any form of a system may add. Unknown `c` of node `n` is number `n * unknownsPerNode + c`. */
export interface SystemHints {
  /** `dimension` numbers for each node. */
  coordinates?: ArrayLike<number>;
  dimension?: number;
  /** With coordinates and `unknownsPerNode` equal to `dimension`, the rigid motions are the near-null space. */
  unknownsPerNode?: number;
  /** Vectors of low energy, each as long as the system. They replace the default ones. */
  nearNullSpace?: ArrayLike<number>[];
  /** A basis of the kernel of a singular system. The solution is orthogonal to it. */
  nullSpace?: ArrayLike<number>[];
  /**
   * The field of each unknown, from 0, such as the components of a velocity and then a pressure, which comes last.
   * BDDC constrains each field by itself, and no longer takes the matrix to be definite. A `nearNullSpace` then
   * stands for all fields but the last.
   */
  fields?: ArrayLike<number>;
  /** For upwind weights: the convecting velocity at each velocity unknown. Those of a node must be consecutive. */
  wind?: ArrayLike<number>;
  /** The share of each unknown in the means that BDDC keeps continuous, such as its quadrature weight on a face. */
  meanWeights?: ArrayLike<number>;
}

export interface MatrixSystem extends SystemHints {
  matrix: SparseMatrix;
}

/** Workers read those arrays without a copy that are views of a SharedArrayBuffer. */
export interface Elements {
  /** Element e has `unknowns[starts[e]..starts[e + 1]]`. */
  starts: ArrayLike<number>;
  unknowns: ArrayLike<number>;
  /** The dense row-major matrices, one after the other. */
  values: ArrayLike<number>;
  /** Where each element's matrix starts in `values`, so that congruent cells can share one. */
  valueStarts?: ArrayLike<number>;
  /** A factor for each element's matrix. */
  scales?: ArrayLike<number>;
  /**
   * An element with `terms[e]` > 0 has the matrix Σ Mₖ ⊗ Sₖ. Its values are only the blocks Sₖ, of `unknownsPerNode`
   * rows. The Mₖ have a row for each node, and are the first ones in `termMatrices`. All are row-major.
   */
  terms?: ArrayLike<number>;
  termMatrices?: ArrayLike<number>;
  /** The subdomain of each element, in place of our partition. Each connected piece becomes a subdomain of its own. */
  parts?: ArrayLike<number>;
}

export interface ElementSystem extends SystemHints {
  size: number;
  elements: Elements;
  /** `false` spares the trial of symmetry, and lets `update` go from a symmetric matrix to others without a new start. */
  symmetric?: boolean;
  /** The solution takes these values, and the right-hand side is ignored there. */
  fixed?: { unknowns: ArrayLike<number>; values: ArrayLike<number> };
}

export interface SubdomainSystem extends SystemHints {
  size: number;
  /** The system's matrix is the sum of these, with row i of each at `toGlobal[i]`. */
  subdomains: { matrix: SparseMatrix; toGlobal: ArrayLike<number> }[];
}

interface Operators {
  operator: HostOperator | SparseMatrix;
  /** An approximation of the operator's inverse. */
  preconditioner?: HostOperator | SparseMatrix;
}

/** A system known only by what it does to a vector. The Krylov methods serve it. */
export interface OperatorSystem extends Operators {
  size: number;
  /** For BiCG. Its preconditioner is by default the same one. */
  transposed?: Operators;
}

export type System = SparseMatrix | MatrixSystem | ElementSystem | SubdomainSystem | OperatorSystem;
