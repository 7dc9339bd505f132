import { checkChoice, checkCount, checkKeys, checkRange } from "../checks.js";
import type { System } from "../input/system.js";
import { type CheckedOptions, checkOptions, type SolverOptions } from "../solver/options.js";

const SHARED = ["threads", "subdomains", "maxIterations", "onProgress", "worker", "signal"] as const;
export const EIGEN_METHODS = ["auto", "lanczos", "lobpcg"] as const;

/** A matrix in any form that has entries, or its diagonal. */
export type Mass = System | ArrayLike<number>;

export interface EigenOptions extends Pick<SolverOptions, (typeof SHARED)[number]> {
  /** Symmetric and positive semidefinite; the identity by default. */
  mass?: Mass;
  /** 10 by default, or all there are if that is fewer. */
  count?: number;
  /** Asks for the eigenvalues nearest to this, in place of the lowest. */
  near?: number;
  /** For each of `residuals`; 1e-6 by default. The error of an eigenvalue goes as its square. */
  tolerance?: number;
  /** `auto` by default. */
  method?: (typeof EIGEN_METHODS)[number];
  /** Of LOBPCG: any method of `solve`. */
  preconditioner?: SolverOptions["method"];
}

export interface EigenSettings extends Pick<EigenOptions, "count" | "near"> {
  method: (typeof EIGEN_METHODS)[number];
  /** Its `method` is the preconditioner. */
  solver: CheckedOptions;
}

export const DEFAULT_COUNT = 10;

export function checkEigenOptions(options: EigenOptions): EigenSettings {
  const own = ["mass", "count", "near", "tolerance", "method", "preconditioner"];
  checkKeys("The options object", options, [...own, ...SHARED], "invalidOption");
  const { count, near, tolerance = 1e-6, method = "auto", preconditioner } = options;
  const shared = Object.fromEntries(SHARED.map((name) => [name, options[name]]));
  return {
    count: count === undefined ? undefined : checkCount("count", count, 1, "invalidOption"),
    near: near === undefined ? undefined : checkRange("near", near, -Infinity),
    method: checkChoice("method", method, EIGEN_METHODS),
    solver: checkOptions({ ...shared, tolerance, method: preconditioner }),
  };
}
