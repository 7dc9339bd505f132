// Strains of flat triangles with three unknowns at each corner. A form is a linear function of those nine unknowns, and
// a strain is three forms: xx, yy and 2xy. Side k runs from corner k to the next, and points are barycentric.
import { addScaled, combine } from "../dense/vector";
import { Doubles } from "../memory/arrays";

export const FORM = 9;

/** The present triangle: the vectors along its sides, and the gradients of its barycentric coordinates λ. */
export const sides = changetype<Doubles>(memory.data(48, 8));
const slopes = changetype<Doubles>(memory.data(48, 8));
const form = changetype<Doubles>(memory.data(72, 8));
const vectors = changetype<Doubles>(memory.data(48, 8));
const ordinates = changetype<Doubles>(memory.data(3 * 13 * 72, 8));
const AXES = changetype<Doubles>(memory.data<f64>([1, 0, 0, 1]));
/** Felippa's β₁ to β₉ for the optimal membrane. */
const BETAS = changetype<Doubles>(memory.data<f64>([1, 2, 1, 0, 1, -1, -1, -1, -2]));

let signedArea: f64 = 0;

function next(k: i32): i32 {
  return (k + 1) % 3;
}

function inner(a: Doubles, b: Doubles): f64 {
  return a[0] * b[0] + a[1] * b[1];
}

/** Takes up the triangle whose `sides` have been filled in. Returns its area, or 0 if it is flat. */
export function beginTriangle(): f64 {
  signedArea = (sides[0] * sides[3] - sides[1] * sides[2]) / 2;
  for (let k = 0; k < 3; k++) {
    slopes[2 * k] = -sides[2 * next(k) + 1] / (2 * signedArea);
    slopes[2 * k + 1] = sides[2 * next(k)] / (2 * signedArea);
  }
  return abs(signedArea) > 1e-13 * (inner(sides, sides) + inner(sides.from(2), sides.from(2))) ? abs(signedArea) : 0;
}

/** strain ← strain + weight·sym(abᵀ)·source. */
function addDyad(weight: f64, a: Doubles, b: Doubles, source: Doubles, strain: Doubles): void {
  addScaled(FORM, weight * a[0] * b[0], source, strain);
  addScaled(FORM, weight * a[1] * b[1], source, strain.from(FORM));
  addScaled(FORM, weight * (a[0] * b[1] + a[1] * b[0]), source, strain.from(2 * FORM));
}

/** The strain of the linear vector field whose components are the unknowns `first` and `first + 1` of each corner. */
function linearStrain(first: i32, strain: Doubles): void {
  strain.clear(3 * FORM);
  for (let k = 0; k < 6; k++) {
    form.clear(FORM);
    form[3 * (k >> 1) + first + (k & 1)] = 1;
    addDyad(1, AXES.from(2 * (k & 1)), slopes.from(k & ~1), form, strain);
  }
}

/**
 * The curvature, and the two transverse shear strains after it, for the unknowns w, θx and θy. `flexibility` is 12 times
 * the bending stiffness over the shear stiffness. At 0 this is the discrete Kirchhoff triangle (Le Tallec, Mandel and
 * Vidrascu 1995, §2.2). Otherwise each side shears as a Timoshenko beam would, as in Katili's Kirchhoff-Mindlin triangle.
 */
export function discreteCurvature(point: Doubles, flexibility: f64, strain: Doubles): void {
  const shear = strain.from(3 * FORM);
  linearStrain(1, strain);
  shear.clear(2 * FORM);
  for (let i = 0; i < 3; i++) {
    const j = next(i);
    const side = sides.from(2 * i);
    // The rise along the side that the mean slope does not explain.
    form.clear(FORM);
    form[3 * i] = -1;
    form[3 * j] = 1;
    for (let c = 0; c < 2; c++) {
      form[3 * i + 1 + c] = -side[c] / 2;
      form[3 * j + 1 + c] = -side[c] / 2;
    }
    const share = 1 / (inner(side, side) + flexibility);
    addDyad(6 * share * point[i], side, slopes.from(2 * j), form, strain);
    addDyad(6 * share * point[j], side, slopes.from(2 * i), form, strain);
    for (let c = 0; c < 2; c++) {
      const whitney = point[i] * slopes[2 * j + c] - point[j] * slopes[2 * i + c];
      addScaled(FORM, flexibility * share * whitney, form, shear.from(c * FORM));
    }
  }
}

/** The Bézier ordinate of the third on side k, with `far` of its three indices at the side's end and `central` at the centroid. */
function ordinate(k: i32, far: i32, central: i32): Doubles {
  return ordinates.from(FORM * (13 * k + far + 4 * central));
}

/** The tangent plane at a corner, at the offset a·(the side that leaves it) − b·(the side that arrives). */
function tangentPlane(corner: i32, a: f64, b: f64, target: Doubles): void {
  target.clear(FORM);
  target[3 * corner] = 1;
  for (let c = 0; c < 2; c++)
    target[3 * corner + 1 + c] = a * sides[2 * corner + c] - b * sides[2 * next(corner + 1) + c];
}

/** The reduced Hsieh-Clough-Tocher triangle: cubic on each third, C¹, with a linear normal slope along each side. */
export function beginCubics(): void {
  for (let k = 0; k < 3; k++) {
    tangentPlane(k, 0, 0, ordinate(k, 0, 0));
    tangentPlane(k, 1.0 / 3, 0, ordinate(k, 1, 0));
    tangentPlane(k, 1.0 / 9, 1.0 / 9, ordinate(k, 0, 1));
    tangentPlane(next(k), 0, 0, ordinate(k, 3, 0));
    tangentPlane(next(k), 0, 1.0 / 3, ordinate(k, 2, 0));
    tangentPlane(next(k), 1.0 / 9, 1.0 / 9, ordinate(k, 2, 1));
    // The normal slope is quadratic, and its middle ordinate must be the mean of the other two.
    const side = sides.from(2 * k);
    const foot = (1 - inner(side, sides.from(2 * next(k + 1))) / inner(side, side)) / 3;
    const middle = ordinate(k, 1, 1);
    combine(FORM, 0.5, ordinate(k, 0, 1), 0.5, ordinate(k, 2, 1), middle);
    for (let step = 0; step < 3; step++) {
      const weight = step == 1 ? 1.0 : -0.5;
      addScaled(FORM, weight * (1 - foot), ordinate(k, step, 0), middle);
      addScaled(FORM, weight * foot, ordinate(k, step + 1, 0), middle);
    }
  }
  form.clear(FORM);
  for (let k = 0; k < 3; k++) {
    const before = next(k + 1);
    const spoke = ordinate(k, 0, 2);
    combine(FORM, 1.0 / 3, ordinate(k, 1, 1), 1.0 / 3, ordinate(before, 1, 1), spoke);
    addScaled(FORM, 1.0 / 3, ordinate(k, 0, 1), spoke);
    ordinate(before, 1, 2).copyFrom(spoke, FORM);
    addScaled(FORM, 1.0 / 3, spoke, form);
  }
  for (let k = 0; k < 3; k++) ordinate(k, 0, 3).copyFrom(form, FORM);
}

/** Its curvature on the third at side k. The point's coordinates belong to that side's start, its end and the centroid. */
export function cubicCurvature(k: i32, point: Doubles, strain: Doubles): void {
  for (let c = 0; c < 2; c++) {
    const opposite = slopes[2 * next(k + 1) + c];
    vectors[c] = slopes[2 * k + c] - opposite;
    vectors[2 + c] = slopes[2 * next(k) + c] - opposite;
    vectors[4 + c] = 3 * opposite;
  }
  strain.clear(3 * FORM);
  for (let term = 0; term < 27; term++) {
    const a = term % 3;
    const b = (term / 3) % 3;
    const c = term / 9;
    const source = ordinate(k, (a & 1) + (b & 1) + (c & 1), (a >> 1) + (b >> 1) + (c >> 1));
    if (point[c] != 0) addDyad(6 * point[c], vectors.from(2 * a), vectors.from(2 * b), source, strain);
  }
}

/**
 * The membrane strain for the unknowns u, v and the drilling rotation, on an anticlockwise triangle: the constant strain
 * of Bergan and Felippa's element, and `higher` times the linear one of Felippa's optimal triangle, which has zero mean.
 */
export function membraneStrain(point: Doubles, higher: f64, strain: Doubles): void {
  linearStrain(0, strain);
  for (let k = 0; k < 3; k++) {
    const normal = slopes.from(2 * next(k + 1));
    form.clear(FORM);
    form[3 * k + 2] = -1;
    form[3 * next(k) + 2] = 1;
    addDyad(signedArea / 2, normal, normal, form, strain);
    // The stretch of side k, from the corners' rotations less that of the linear field.
    let total: f64 = 0;
    for (let m = 0; m < 3; m++) {
      let beta: f64 = 0;
      for (let c = 0; c < 3; c++) beta += point[c] * BETAS[3 * ((k + 3 - c) % 3) + ((m + 3 - c) % 3)];
      form[3 * m + 2] = beta;
      total += beta;
    }
    for (let m = 0; m < 3; m++) {
      form[3 * m] = (total * slopes[2 * m + 1]) / 2;
      form[3 * m + 1] = (-total * slopes[2 * m]) / 2;
    }
    addDyad(-higher * signedArea, slopes.from(2 * k), slopes.from(2 * next(k)), form, strain);
  }
}
