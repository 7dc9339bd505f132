// Sine transforms of length n, with j and k from 1.
//
// The quarter-wave transform Σ_j x_j sin(πj(2k − 1)/2n) is one Fourier transform of length n (Makhoul, IEEE Trans.
// ASSP 28, 1980). The full one, Σ_j x_j sin(πjk/(n + 1)), splits for odd n into a quarter-wave transform for its odd
// outputs and a full one of half the length for its even outputs. That halves the work of an odd extension, which
// serves even n, and needs none of the running sums that cost other shortcuts their accuracy.
import { Doubles } from "../memory/arrays";
import { outputRecord } from "../memory/scratch";
import { Fourier, planFourier, runFourier } from "./fourier";
import { loadQuads, outputQuads, outputRoots, Quad, storeQuads } from "./quad";

@unmanaged
export class QuarterWave {
  fourier: Fourier;
  /** ½ exp(−πik/2n). */
  turns: Doubles;
  data: Quad;
}

@unmanaged
export class Sine {
  length: i32;
  data: Quad;
  /** For an even length. */
  extended: Fourier;
  /** For an odd length. A length of 1 has no even outputs. */
  odd: QuarterWave;
  even: Sine | null;
}

/** The plan is the first output. */
export function planQuarterWave(length: i32): QuarterWave {
  const plan = outputRecord<QuarterWave>();
  plan.fourier = planFourier(length);
  plan.turns = outputRoots(length, 4 * length, 0.5);
  plan.data = outputQuads(length);
  return plan;
}

/** The plan is the first output. */
export function planSine(length: i32): Sine {
  const plan = outputRecord<Sine>();
  plan.length = length;
  plan.data = outputQuads(length);
  if (length & 1) {
    plan.odd = planQuarterWave((length + 1) >> 1);
    if (length > 1) plan.even = planSine(length >> 1);
  } else plan.extended = planFourier(2 * length + 2);
  return plan;
}

/** y[k·step] ← the quarter-wave transform of `plan.data`. */
function runQuarterWave(plan: QuarterWave, y: Quad, step: i32): void {
  const n = plan.fourier.length;
  const x = plan.data;
  const input = plan.fourier.data;
  const turns = plan.turns;
  input.set(x.at(n - 1).re, x.at(n - 1).im);
  for (let k = 1; k < n; k++) {
    const a = x.at(n - 1 - k);
    const b = x.at(k - 1);
    input.at(k).setTurned(f64x2.sub(a.re, b.im), f64x2.add(a.im, b.re), turns, k);
  }
  const v = runFourier(plan.fourier);
  for (let k = 0; 2 * k < n; k++) y.at(2 * k * step).set(v.at(k).re, v.at(k).im);
  for (let k = 1; 2 * k <= n; k++) y.at((2 * k - 1) * step).set(f64x2.neg(v.at(n - k).re), f64x2.neg(v.at(n - k).im));
}

/** The steps of `runQuarterWave` transposed, in place. */
function runTransposedQuarterWave(plan: QuarterWave): void {
  const n = plan.fourier.length;
  const x = plan.data;
  const input = plan.fourier.data;
  for (let k = 0; 2 * k < n; k++) input.at(k).set(x.at(2 * k).re, x.at(2 * k).im);
  for (let k = 1; 2 * k <= n; k++) input.at(n - k).set(f64x2.neg(x.at(2 * k - 1).re), f64x2.neg(x.at(2 * k - 1).im));
  const v = runFourier(plan.fourier);
  for (let k = 1; k < n; k++) v.at(k).setTurned(v.at(k).re, v.at(k).im, plan.turns, k);
  x.at(n - 1).set(v.re, v.im);
  for (let k = 1; k < n; k++) {
    x.at(k - 1).set(f64x2.sub(v.at(n - k).re, v.at(k).im), f64x2.add(v.at(n - k).im, v.at(k).re));
  }
}

function runExtended(n: i32, fourier: Fourier, x: Quad, y: Quad, step: i32): void {
  const input = fourier.data;
  const zero = f64x2.splat(0);
  input.set(zero, zero);
  input.at(n + 1).set(zero, zero);
  for (let j = 0; j < n; j++) {
    input.at(j + 1).set(x.at(j).re, x.at(j).im);
    input.at(2 * n + 1 - j).set(f64x2.neg(x.at(j).re), f64x2.neg(x.at(j).im));
  }
  const v = runFourier(fourier).at(1);
  for (let k = 0; k < n; k++) {
    y.at(k * step).set(f64x2.mul(f64x2.splat(-0.5), v.at(k).im), f64x2.mul(f64x2.splat(0.5), v.at(k).re));
  }
}

function fold(n: i32, x: Quad, sums: Quad, differences: Quad): void {
  const half = n >> 1;
  for (let j = 0; j < half; j++) {
    const a = x.at(j);
    const b = x.at(n - 1 - j);
    sums.at(j).set(f64x2.add(a.re, b.re), f64x2.add(a.im, b.im));
    differences.at(j).set(f64x2.sub(a.re, b.re), f64x2.sub(a.im, b.im));
  }
  sums.at(half).set(x.at(half).re, x.at(half).im);
}

/** y[k·step] ← the transform of `plan.data`, which may be y. */
function runSine(plan: Sine, y: Quad, step: i32): void {
  if (plan.length & 1) {
    const even = plan.even;
    fold(plan.length, plan.data, plan.odd.data, even ? even.data : y);
    runQuarterWave(plan.odd, y, 2 * step);
    if (even) runSine(even, y.at(step), 2 * step);
  } else runExtended(plan.length, plan.extended, plan.data, y, step);
}

/** Transforms `count` sequences in place, times `scale`. Entry j of sequence s is x[s·distance + j·step]. */
export function transformSines(plan: Sine, scale: f64, count: i32, x: Doubles, step: i32, distance: i32): void {
  for (let s = 0; s < count; s += 4) {
    loadQuads(plan.length, x.from(s * distance), step, distance, count - s, plan.data);
    runSine(plan, plan.data, 1);
    storeQuads(plan.length, plan.data, scale, x.from(s * distance), step, distance, count - s);
  }
}

/** As `transformSines`. */
export function transformQuarterWaves(
  plan: QuarterWave,
  transpose: bool,
  scale: f64,
  count: i32,
  x: Doubles,
  step: i32,
  distance: i32,
): void {
  const length = plan.fourier.length;
  for (let s = 0; s < count; s += 4) {
    loadQuads(length, x.from(s * distance), step, distance, count - s, plan.data);
    if (transpose) runTransposedQuarterWave(plan);
    else runQuarterWave(plan, plan.data, 1);
    storeQuads(length, plan.data, scale, x.from(s * distance), step, distance, count - s);
  }
}
