// What lies between two neighbouring places of a curve.
import { noise } from "../../linear/vectors.js";
import { along, type Curve, unlessSingular } from "./curve.js";

export interface Place {
  x: Float64Array;
  tangent: Float64Array;
  corrections: number;
  /** At a bifurcation, the direction across the curve in which the other branch leaves. */
  crossing?: Float64Array;
}

const MOST_REFINEMENTS = 30;
const POWER_STEPS = 60;
/** A bifurcation that the first, linear estimate puts this many half steps from the middle is looked for. */
const REACH = 1.5;

/**
 * A function from a fraction of the step to the place there. Near a bifurcation a guess must be closer to its own branch
 * than to the other, so it comes from the cubic through both ends, shifted by the error of the guess before.
 */
function placesBetween(curve: Curve, from: Place, to: Place): (fraction: number) => Promise<Place | undefined> {
  const chord = along(to.x, -1, from.x);
  const [tangent, length] = [curve.unit(chord), curve.length(chord)];
  let error: Float64Array = new Float64Array(chord.length);
  return async (t) => {
    const bend = along(
      from.tangent.map((value) => (1 - t) * value),
      -t,
      to.tangent,
    );
    const cubic = along(along(from.x, t * t * (3 - 2 * t), chord), t * (1 - t) * length, bend);
    const found = await curve.correct(along(cubic, 1, error), tangent);
    if (found) error = along(found.x, -1, cubic);
    return found && { ...found, tangent };
  };
}

/** Where `measure` changes its sign, by the Illinois rule. */
export async function findRoot(
  curve: Curve,
  from: Place,
  to: Place,
  measure: (place: Place) => number,
): Promise<Place | undefined> {
  let [old, latest] = [from, to].map((place, fraction) => ({ place, fraction, value: measure(place) }));
  if (old.value === 0 || !(old.value * latest.value <= 0)) return undefined;
  const placeAt = placesBetween(curve, from, to);
  for (let k = 0, moved = 1; k < MOST_REFINEMENTS && moved > curve.settings.tolerance && latest.value !== 0; k++) {
    const fraction = (old.fraction * latest.value - latest.fraction * old.value) / (latest.value - old.value);
    const place = await placeAt(fraction);
    if (!place) break;
    const tangent = await curve.tangent(place.x, place.tangent);
    if (!tangent) return place;
    const value = measure({ ...place, tangent });
    old = value * latest.value < 0 ? latest : { ...old, value: old.value / 2 };
    moved = Math.abs(fraction - latest.fraction);
    latest = { place: { ...place, tangent }, fraction, value };
  }
  return latest.place;
}

/**
 * The bordered Jacobian E is regular at a fold and singular at a bifurcation. With ΔE its change over the step, E + sΔE
 * is singular where −1/s is an eigenvalue of E⁻¹ΔE. The power method finds the nearest such s, and repeating that from
 * the new place converges on it. Unlike the sign of a determinant, this sees double eigenvalues, and needs only solves.
 */
export async function findBifurcation(curve: Curve, from: Place, to: Place): Promise<Place | undefined> {
  const [before, after] = [curve.slope(from.x), curve.slope(to.x)];
  const rhs = new Float64Array(curve.last + 1);
  let crossing = curve.unit(noise(rhs.length));
  const distance = async (solve: (rhs: Float64Array) => Promise<Float64Array>): Promise<number> => {
    for (let k = 0; k < POWER_STEPS; k++) {
      rhs.set(along(after(crossing), -1, before(crossing)));
      const image = await solve(rhs);
      const [value, length] = [curve.inner(image, crossing), curve.length(image)];
      // Once the start has died away, a short image shows that nothing is near.
      if (length === 0 || (k > 3 && length < 1 / REACH)) break;
      const error = curve.length(along(image, -value, crossing)) / length;
      crossing = curve.unit(image);
      if (error < 1e-6 || (k === POWER_STEPS - 1 && error < 0.1)) return -1 / value;
    }
    return Infinity;
  };
  const placeAt = placesBetween(curve, from, to);
  let best: Place | undefined;
  for (let k = 0, fraction = 0.5; k < MOST_REFINEMENTS; k++) {
    const place = await placeAt(fraction);
    // Newton's method fails only on top of the singularity, so the place before is as near as it gets.
    if (!place) return fraction > 0 && fraction <= 1 ? best : undefined;
    const shift = (await curve.bordered(place.x, place.tangent, distance).catch(unlessSingular)) ?? 0;
    fraction += shift;
    if (!(Math.abs(fraction - 0.5) <= REACH / 2)) return undefined;
    const side = Math.sign(crossing.reduce((most, value) => (Math.abs(value) > Math.abs(most) ? value : most)));
    const found = { ...place, crossing: crossing.map((value) => side * value) };
    if (Math.abs(shift) <= curve.settings.tolerance) return fraction > 0 && fraction <= 1 ? found : undefined;
    best = Math.abs(shift) < 1e-2 ? found : undefined;
  }
  return undefined;
}
