// X_k = Σ x_j exp(−2πijk/n) for any n: in passes of mixed radix, or, where n has a large prime factor, as a convolution
// with a chirp (Bluestein, IEEE Trans. Audio Electroacoust. 18, 1970).
import { Doubles } from "../memory/arrays";
import { outputDoubles, outputRecord } from "../memory/scratch";
import { passOfFour, passOfOdd, passOfTwo } from "./butterflies";
import { loadQuads, outputQuads, outputRoots, Quad, storeQuads } from "./quad";

/** A pass costs its radix, so past this the two longer transforms of a convolution are cheaper. */
const LARGEST_RADIX = 61;

@unmanaged
export class Fourier {
  length: i32;
  /** Takes the input. */
  data: Quad;
  spare: Quad;
  /** The roots of unity, or for a convolution the chirp exp(−πik²/n). */
  roots: Doubles;
  convolution: Fourier | null;
  /** The transform of the conjugate chirp, over the length of the convolution. */
  filter: Doubles;
}

function hasLargeFactor(length: i32): bool {
  for (let radix = 2; radix <= LARGEST_RADIX; radix++) while (length % radix == 0) length /= radix;
  return length > 1;
}

function planConvolution(plan: Fourier): void {
  const length = plan.length;
  const power = 1 << (32 - clz(2 * length - 2));
  const padded = 3 * (power >> 2) >= 2 * length - 1 ? 3 * (power >> 2) : power;
  const inner = planFourier(padded);
  plan.convolution = inner;
  plan.roots = outputDoubles(2 * length);
  plan.filter = outputDoubles(2 * padded);
  for (let k = 0; k < length; k++) {
    const angle = (Math.PI * <f64>((<i64>k * <i64>k) % <i64>(2 * length))) / <f64>length;
    const cosine = Math.cos(angle);
    const sine = Math.sin(angle);
    plan.roots[2 * k] = cosine;
    plan.roots[2 * k + 1] = -sine;
    inner.data.at(k).set(f64x2.splat(cosine), f64x2.splat(sine));
    inner.data.at((padded - k) % padded).set(f64x2.splat(cosine), f64x2.splat(sine));
  }
  const spectrum = changetype<Doubles>(runFourier(inner));
  for (let k = 0; k < 2 * padded; k++) plan.filter[k] = spectrum[2 * k] / <f64>padded;
}

/** The plan is the first output. */
export function planFourier(length: i32): Fourier {
  const plan = outputRecord<Fourier>();
  plan.length = length;
  plan.data = outputQuads(length);
  if (hasLargeFactor(length)) planConvolution(plan);
  else {
    plan.spare = outputQuads(length);
    plan.roots = outputRoots(length, length, 1);
  }
  return plan;
}

function turnAll(length: i32, factors: Doubles, x: Quad, y: Quad): void {
  for (let k = 0; k < length; k++) y.at(k).setTurned(x.at(k).re, x.at(k).im, factors, k);
}

/** A second forward transform is the inverse one, read backwards. */
function convolve(plan: Fourier, inner: Fourier): void {
  const length = plan.length;
  const padded = inner.length;
  turnAll(length, plan.roots, plan.data, inner.data);
  changetype<Doubles>(inner.data.at(length)).clear(4 * (padded - length));
  const spectrum = runFourier(inner);
  turnAll(padded, plan.filter, spectrum, spectrum);
  const reversed = runFourier(inner);
  for (let k = 0; k < length; k++) {
    const entry = reversed.at(k > 0 ? padded - k : 0);
    plan.data.at(k).setTurned(entry.re, entry.im, plan.roots, k);
  }
}

function runPasses(plan: Fourier): void {
  for (let m = plan.length, s = 1, odd = 3; m > 1;) {
    const x = plan.data;
    const y = plan.spare;
    if (m & 1) while (m % odd) odd += 2;
    const radix = m & 1 ? odd : m & 2 ? 2 : 4;
    m /= radix;
    if (radix == 4) passOfFour(m, s, plan.roots, x, y);
    else if (radix == 2) passOfTwo(m, s, plan.roots, x, y);
    else passOfOdd(radix, m, s, plan.roots, x, y);
    s *= radix;
    plan.data = y;
    plan.spare = x;
  }
}

/** Transforms `plan.data` and returns it. It may have moved. */
export function runFourier(plan: Fourier): Quad {
  const inner = plan.convolution;
  if (inner) convolve(plan, inner);
  else runPasses(plan);
  return plan.data;
}

/** Transforms `count` complex sequences in place. Each is its real parts, and then its imaginary parts. */
export function transformFourier(plan: Fourier, count: i32, x: Doubles): void {
  const length = plan.length;
  for (let s = 0; s < count; s += 2) {
    const first = x.from(2 * s * length);
    const second = first.from(s + 1 < count ? 2 * length : 0);
    loadComplex(length, first, second, plan.data);
    storeComplex(length, runFourier(plan), first, second);
  }
}

function loadComplex(length: i32, first: Doubles, second: Doubles, quads: Quad): void {
  for (let j = 0; j < length; j++) {
    quads.at(j).set(f64x2(first[j], second[j]), f64x2(first[length + j], second[length + j]));
  }
}

function storeComplex(length: i32, quads: Quad, first: Doubles, second: Doubles): void {
  for (let j = 0; j < length; j++) {
    const entry = changetype<Doubles>(quads.at(j));
    first[j] = entry[0];
    second[j] = entry[1];
    first[length + j] = entry[2];
    second[length + j] = entry[3];
  }
}

/** Multiplies by an even symbol and reverses, so that the next forward transform is the inverse one. */
function filterEvenly(length: i32, eigenvalues: Doubles, x: Quad): void {
  for (let k = 0; 2 * k <= length; k++) {
    const factor = v128.load64_splat(eigenvalues.at(k));
    const low = x.at(k);
    const high = x.at(k > 0 ? length - k : 0);
    const re = f64x2.mul(factor, low.re);
    const im = f64x2.mul(factor, low.im);
    low.set(f64x2.mul(factor, high.re), f64x2.mul(factor, high.im));
    high.set(re, im);
  }
}

/** x ← Cx for `count` vectors in a row. C is the symmetric circulant with `eigenvalues` at the frequencies 0..n/2. */
export function multiplyCirculant(plan: Fourier, eigenvalues: Doubles, count: i32, x: Doubles): void {
  const length = plan.length;
  for (let s = 0; s < count; s += 4) {
    loadQuads(length, x.from(s * length), 1, length, count - s, plan.data);
    filterEvenly(length, eigenvalues, runFourier(plan));
    storeQuads(length, runFourier(plan), 1 / <f64>length, x.from(s * length), 1, length, count - s);
  }
}
