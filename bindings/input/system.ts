// `List` is the type of the arrays of indices. Those that the library makes hold numbers; those that it takes may have 64 bits.
import type { Indices } from "../checks.js";
import type { SparseMatrix } from "../linear/sparse-matrix.js";
import type { HostOperator } from "./problem.js";

/** What any form of a system may add. Unknown `c` of node `n` is number `n * unknownsPerNode + c`. */
export interface SystemHints<List extends Indices = ArrayLike<number>> {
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
  fields?: List;
  /** For upwind weights: the convecting velocity at each velocity unknown. Those of a node must be consecutive. */
  wind?: ArrayLike<number>;
  /** The weight of each unknown in the means that BDDC keeps continuous, such as its quadrature weight on a face. */
  meanWeights?: ArrayLike<number>;
  /**
   * Whether this is a plate or a shell, with the displacements of a node before its rotations. By default three
   * unknowns at a node of a plane are taken for a plate, and six for a shell.
   */
  bending?: boolean;
  /**
   * Whether the nodes have displacements and then rotations, by the right-hand rule: six unknowns in space, or three in
   * a plane. With coordinates, all rigid motions are then the near-null space. By default six in space are a frame.
   */
  frame?: boolean;
}

/** Dirichlet boundary conditions. The solution takes these values, and the load there goes into the reactions. */
export interface Fixed<List extends Indices = ArrayLike<number>> {
  unknowns: List;
  /** Zero by default. */
  values?: ArrayLike<number>;
}

/** Linear constraints C x = values, such as ties, rigid links, periodic faces and inclined supports. */
export interface Constraints {
  /** A row for each constraint, and a column for each unknown. */
  matrix: SparseMatrix;
  /** Zero by default. */
  values?: ArrayLike<number>;
}

/** What any form with entries may add to its equations. */
interface Conditioned<List extends Indices> extends SystemHints<List> {
  fixed?: Fixed<List>;
  constraints?: Constraints;
}

export interface MatrixSystem<List extends Indices = ArrayLike<number>> extends Conditioned<List> {
  matrix: SparseMatrix;
}

/** Workers read those arrays without a copy that are views of a SharedArrayBuffer. */
export interface Elements<List extends Indices = ArrayLike<number>> {
  /** Element e has `unknowns[starts[e]..starts[e + 1]]`. */
  starts: List;
  unknowns: List;
  /** The dense row-major matrices, one after the other. */
  values: ArrayLike<number>;
  /** Where each element's matrix starts in `values`, so that congruent cells can share one. */
  valueStarts?: List;
  /** A factor for each element's matrix. */
  scales?: ArrayLike<number>;
  /**
   * An element with `terms[e]` > 0 has the matrix Σ Mₖ ⊗ Sₖ. Its values are only the blocks Sₖ, of `unknownsPerNode`
   * rows. The Mₖ have a row for each node, and are the first ones in `termMatrices`. All are row-major.
   */
  terms?: List;
  termMatrices?: ArrayLike<number>;
  /** The subdomain of each element, in place of our partition. Each connected piece becomes a subdomain of its own. */
  parts?: List;
}

export interface ElementSystem<List extends Indices = ArrayLike<number>> extends Conditioned<List> {
  size: number;
  elements: Elements<List>;
  /** `false` spares the trial of symmetry, and lets `update` go from a symmetric matrix to others without a new start. */
  symmetric?: boolean;
  /** For lowest-order edge elements in space: unknown e is ∫u·t from the mesh point `edges[2e]` to `edges[2e + 1]`. */
  edges?: List;
  /** The solution takes these values, and the right-hand side is ignored there. */
  fixed?: { unknowns: List; values: ArrayLike<number> };
}

export interface SubdomainSystem<List extends Indices = ArrayLike<number>> extends Conditioned<List> {
  size: number;
  /** The system's matrix is the sum of these, with row i of each at `toGlobal[i]`. */
  subdomains: { matrix: SparseMatrix; toGlobal: List }[];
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

export type System =
  SparseMatrix | MatrixSystem<Indices> | ElementSystem<Indices> | SubdomainSystem<Indices> | OperatorSystem;
