import { Doubles, Ints, Singles } from "../memory/arrays";
import { ENTRY_RUN } from "../runs";
import { loadPair, multiplyAdd, multiplyAddOne, sumLanes } from "../simd";

function dotRun(length: i32, x: Doubles, y: Doubles): f64 {
  let even = f64x2.splat(0);
  let odd = even;
  let i = 0;
  for (; i + 4 <= length; i += 4) {
    even = multiplyAdd(v128.load(x.at(i)), v128.load(y.at(i)), even);
    odd = multiplyAdd(v128.load(x.at(i), 16), v128.load(y.at(i), 16), odd);
  }
  let sum = sumLanes(f64x2.add(even, odd));
  for (; i < length; i++) sum += x[i] * y[i];
  return sum;
}

/** xᵀy. */
export function dot(length: i32, x: Doubles, y: Doubles): f64 {
  let sum: f64 = 0;
  for (let i = 0; i < length; i += ENTRY_RUN) sum += dotRun(min(ENTRY_RUN, length - i), x.from(i), y.from(i));
  return sum;
}

/** sums[k] = xᵀy over the entries from starts[k] to ends[k]. */
export function dotRanges(count: i32, starts: Ints, ends: Ints, x: Doubles, y: Doubles, sums: Doubles): void {
  for (let k = 0; k < count; k++) sums[k] = dot(ends[k] - starts[k], x.from(starts[k]), y.from(starts[k]));
}

/** y ← y + αx. */
export function addScaled(length: i32, alpha: f64, x: Doubles, y: Doubles): void {
  const scale = f64x2.splat(alpha);
  let i = 0;
  for (; i + 2 <= length; i += 2) v128.store(y.at(i), multiplyAdd(scale, v128.load(x.at(i)), v128.load(y.at(i))));
  if (i < length) y[i] = multiplyAddOne(alpha, x[i], y[i]);
}

/** z ← αx + βy; z may be x or y. */
export function combine(length: i32, alpha: f64, x: Doubles, beta: f64, y: Doubles, z: Doubles): void {
  const first = f64x2.splat(alpha);
  const second = f64x2.splat(beta);
  let i = 0;
  for (; i + 2 <= length; i += 2) {
    v128.store(z.at(i), multiplyAdd(first, v128.load(x.at(i)), f64x2.mul(second, v128.load(y.at(i)))));
  }
  if (i < length) z[i] = multiplyAddOne(alpha, x[i], beta * y[i]);
}

/** y ← αx; y may be x. */
export function scale(length: i32, alpha: f64, x: Doubles, y: Doubles): void {
  const factor = f64x2.splat(alpha);
  let i = 0;
  for (; i + 2 <= length; i += 2) v128.store(y.at(i), f64x2.mul(factor, v128.load(x.at(i))));
  if (i < length) y[i] = alpha * x[i];
}

/** z ← x ∘ y; z may be x or y. */
export function multiplyEntries(length: i32, x: Doubles, y: Doubles, z: Doubles): void {
  let i = 0;
  for (; i + 2 <= length; i += 2) v128.store(z.at(i), f64x2.mul(v128.load(x.at(i)), v128.load(y.at(i))));
  if (i < length) z[i] = x[i] * y[i];
}

/** max |xᵢ|. */
export function largestMagnitude(length: i32, x: Doubles): f64 {
  let largest = f64x2.splat(0);
  let i = 0;
  for (; i + 2 <= length; i += 2) largest = f64x2.pmax(largest, f64x2.abs(v128.load(x.at(i))));
  const pairs = max(f64x2.extract_lane(largest, 0), f64x2.extract_lane(largest, 1));
  return i < length ? max(pairs, abs(x[i])) : pairs;
}

/** y[i] ← x[indices[i]]. */
export function gather(length: i32, indices: Ints, x: Doubles, y: Doubles): void {
  for (let i = 0; i < length; i++) y[i] = x[indices[i]];
}

/** y[indices[i]] ← x[i]. */
export function scatter(length: i32, indices: Ints, x: Doubles, y: Doubles): void {
  for (let i = 0; i < length; i++) y[indices[i]] = x[i];
}

/** y[indices[i]] ← y[indices[i]] + x[i], in the order of i. */
export function scatterAdd(length: i32, indices: Ints, x: Doubles, y: Doubles): void {
  for (let i = 0; i < length; i++) y[indices[i]] += x[i];
}

/** y ← x, rounded to single precision. */
export function demote(length: i32, x: Doubles, y: Singles): void {
  let i = 0;
  for (; i + 2 <= length; i += 2) {
    v128.store64_lane(y.at(i), f32x4.demote_f64x2_zero(v128.load(x.at(i))), 0);
  }
  if (i < length) y[i] = <f32>x[i];
}

/** y ← 1/√|x|, or 0 where x is. */
export function inverseRoots(length: i32, x: Doubles, y: Doubles): void {
  const one = f64x2.splat(1);
  let i = 0;
  for (; i + 2 <= length; i += 2) {
    const pair = f64x2.abs(v128.load(x.at(i)));
    v128.store(y.at(i), v128.and(f64x2.div(one, f64x2.sqrt(pair)), f64x2.gt(pair, f64x2.splat(0))));
  }
  if (i < length) y[i] = x[i] == 0 ? 0 : 1 / sqrt(abs(x[i]));
}

export function promote(length: i32, x: Singles, y: Doubles): void {
  let i = 0;
  for (; i + 2 <= length; i += 2) v128.store(y.at(i), loadPair<f32>(x.at(i)));
  if (i < length) y[i] = x[i];
}
