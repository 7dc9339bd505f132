import { checkKeys } from "../checks.js";
import type { EigenOptions } from "../eigen/options.js";
import { type Eigenpairs, SolverError } from "../errors.js";
import type { System } from "../input/system.js";
import { solvePencil } from "../runtime/eigenpairs.js";

const OPTION_NAMES = ["count", "tolerance", "maxIterations", "onProgress", "worker", "signal"] as const;

export type BucklingOptions = Pick<EigenOptions, (typeof OPTION_NAMES)[number]>;

export interface Buckling extends Omit<Eigenpairs, "values"> {
  /** The multiples of the load at which the body buckles, by rising magnitude. A negative one reverses the load. */
  factors: Float64Array;
}

/** The eigenvalues belong to K − λG. */
function negated(values: Float64Array): Float64Array {
  return values.map((value) => -value);
}

/**
 * Linear buckling: the λ of least magnitude for which K + λG is singular. G is the stress stiffness of the solution under
 * the load, as from `model.stressStiffness(x)`. The largest entry of each shape is 1.
 */
export async function bucklingFactors(
  system: System,
  stressStiffness: System,
  options: BucklingOptions = {},
): Promise<Buckling> {
  checkKeys("The options object", options, OPTION_NAMES, "invalidOption");
  if (!stressStiffness)
    throw new SolverError("invalidInput", "bucklingFactors needs the stress stiffness of a solution.");
  const pairs = await solvePencil(system, { ...options, mass: stressStiffness }, true).catch((error: unknown) => {
    if (error instanceof SolverError && error.eigenpairs) error.eigenpairs.values = negated(error.eigenpairs.values);
    throw error;
  });
  const { values, ...rest } = pairs;
  const vectors = pairs.vectors.map((vector) => {
    const largest = vector.reduce((most, entry) => Math.max(most, entry));
    return vector.map((entry) => entry / largest);
  });
  return { ...rest, factors: negated(values), vectors };
}
