// The test of every eigenpair. Norms are scaled by the diagonal D of the stiffness, so no unit matters.

/** A residual this small against the forces within the matrix is rounding noise. */
const ROUNDING = 1e-13;
/** Rounding of the stiffness moves an eigenvalue by about this much of xᵀDx/xᵀMx. */
const VALUE_ROUNDING = 2e-15;

/** What is measured of a vector x with the Rayleigh quotient `value`. */
export interface PairMeasures {
  value: number;
  /** xᵀMx. */
  mass: number;
  /** ‖Kx − λMx‖ and ‖Mx‖ in the norm of D⁻¹, and ‖x‖ in that of D. */
  residual: number;
  inertia: number;
  size: number;
}

export interface Judged {
  value: number;
  residual: number;
  converged: boolean;
}

export interface Pair extends Judged {
  vector: Float64Array;
}

/** What an eigensolver has found. */
export interface Found {
  pairs: Pair[];
  iterations: number;
  /** The inertia has shown that no eigenvalue was skipped. */
  certified: boolean;
  /** The pencil has no more finite eigenvalues than these. */
  exhausted: boolean;
}

/** How far rounding of the entries can move an eigenvalue. */
export function valueNoise({ size, mass }: PairMeasures): number {
  return (VALUE_ROUNDING * size ** 2) / Math.abs(mass);
}

/** An eigenvalue that rounding cannot tell from zero is zero. Its residual is then relative to the forces within K. */
export function judge(measures: PairMeasures, tolerance: number): Judged {
  const { value, residual, inertia, size } = measures;
  const isZero = Math.abs(value) <= valueNoise(measures);
  const relative = residual && residual / (isZero ? size : Math.abs(value) * inertia);
  const converged = residual <= ROUNDING * size || (!isZero && relative <= tolerance);
  return { value: isZero ? 0 : value, residual: relative, converged };
}
