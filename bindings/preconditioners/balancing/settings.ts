import type { KrylovSettings } from "../../krylov/iterate.js";

export const WEIGHTS = ["stiffness", "counting", "coefficient", "schur"] as const;
export const FORMS = ["enhanced", "full", "adef2", "rbnn2", "def1", "additive"] as const;
export const COARSE_SPACES = ["modes", "kernel", "corners", "cornerLoads"] as const;
export const ONE_LEVEL_SOLVERS = ["regularized", "pseudoinverse", "diagonal", "identity"] as const;
export const BALANCING_SOLVERS = ["definite", "pseudoinverse", "blind"] as const;

export type Form = (typeof FORMS)[number];

interface SharedSettings {
  /** What a subdomain's weight at an unknown follows. By default `stiffness`, but `coefficient` for plates and shells. */
  weights?: (typeof WEIGHTS)[number];
  /** Raises that measure to a power; 1 by default. */
  exponent?: number;
  /** `explicit` keeps each Schur complement as a dense matrix, and so iterates without Dirichlet solves. */
  schur?: "implicit" | "explicit";
  /** Adds this fraction of the diagonal on the interface to each Neumann matrix, which makes it definite. */
  shift?: number;
  subdomains?: number;
  krylov?: KrylovSettings;
}

export interface NeumannSettings extends SharedSettings {
  /** What stands for the inverse of a subdomain's Schur complement; `regularized` by default. */
  local?: (typeof ONE_LEVEL_SOLVERS)[number];
  /** Iterates x ← x + relaxation·Mr, in place of a Krylov method. */
  relaxation?: number;
  /** Conjugate gradients update the interiors and the preconditioned residual by recurrences, and need no closing solve. */
  carry?: boolean;
}

export interface BddSettings extends SharedSettings {
  /** `enhanced` by default. */
  form?: Form;
  /** By default `corners` for plates and shells, and `modes` for anything else. */
  coarse?: (typeof COARSE_SPACES)[number];
  /** So many symmetric Gauss-Seidel sweeps stand for the coarse solve, which is then not factored. */
  coarseSweeps?: number;
  /** By default `definite`, but `pseudoinverse` where residuals are not balanced: with sweeps, or in the additive form. */
  local?: (typeof BALANCING_SOLVERS)[number];
}

/** Of either method. Without a `form` there is no coarse space. */
export type Settings = Omit<NeumannSettings, "local"> &
  Omit<BddSettings, "local"> & { local?: NeumannSettings["local"] | BddSettings["local"] };
