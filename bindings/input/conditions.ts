import { Kernel } from "./kernel.js";
import { FIXED } from "./problem.js";

/** The fixed values, and A times them. */
export interface Lift {
  values: Float64Array;
  load: Float64Array;
}

/** What turns a right-hand side into the problem's, and its solution into the caller's. */
export interface Conditions {
  status: Uint8Array;
  /** Absent if all fixed values are zero. */
  liftFor?: (rhs: Float64Array) => Lift;
  /** The solution is orthogonal to it. */
  kernel: Kernel;
  /** The kernel of Aᵀ, to which a load must be orthogonal. Where it is not known, the residual tells. */
  leftKernel: Kernel | undefined;
  /** −1 if the problem's matrix is the negative of the caller's. */
  sign: number;
  /** Where several ranks bring an unknown: 1 on the rank that answers for it. */
  owned?: Uint8Array;
}

export function plainConditions(status: Uint8Array): Conditions {
  const kernel = new Kernel();
  return { status, kernel, leftKernel: kernel, sign: 1 };
}

/** The right-hand side less the forces of the fixed values. It may be the same array. */
export function liftedLoad(rhs: Float64Array, lift: Lift | undefined): Float64Array {
  return lift ? rhs.map((value, i) => value - lift.load[i]) : rhs;
}

/** The vector with zeros at the fixed unknowns. It may be the same array. */
export function withoutFixed(vector: Float64Array, status: Uint8Array): Float64Array {
  let cleared = vector;
  for (let i = status.indexOf(FIXED); i >= 0; i = status.indexOf(FIXED, i + 1)) {
    if (vector[i] === 0) continue;
    if (cleared === vector) cleared = vector.slice();
    cleared[i] = 0;
  }
  return cleared;
}

/** Puts the fixed values into a solution, in place. */
export function withFixed(x: Float64Array, status: Uint8Array, lift: Lift | undefined): Float64Array {
  for (let i = status.indexOf(FIXED); i >= 0; i = status.indexOf(FIXED, i + 1)) x[i] = lift?.values[i] ?? 0;
  return x;
}
