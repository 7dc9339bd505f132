import { SolverError } from "../errors.js";
import { noise, norm } from "./vectors.js";

const POWER_STEPS = 20_000;

/**
 * The largest modulus of an eigenvalue. The power method takes two steps at a time, so that a pair ±λ does no harm.
 * It is content with any radius up to `floor`.
 */
export function spectralRadius(
  size: number,
  apply: (x: Float64Array) => Float64Array,
  tolerance: number,
  floor = 0,
): number {
  let x = noise(size);
  for (let k = 0, previous = NaN; k < POWER_STEPS; k++) {
    const image = apply(apply(x));
    const length = norm(image);
    const radius = Math.sqrt(length / norm(x));
    if (radius <= floor || Math.abs(radius - previous) <= tolerance * radius) return radius;
    [x, previous] = [image.map((value) => value / length), radius];
  }
  throw new SolverError("notConverged", "The power method does not settle: the largest eigenvalues may be complex.");
}
