// Four columns at a time, so that the vector beside them is read a quarter as often. The columns may lie anywhere.
import { Doubles } from "../memory/arrays";
import { multiplyAdd, multiplyAddOne, multiplySubtract, sumPairs } from "../simd";

/** y ← y − [a b c d] f over the rows from `first` to `end`, where the entries of f are `step` apart. */
export function subtractColumns(
  first: i32,
  end: i32,
  a: Doubles,
  b: Doubles,
  c: Doubles,
  d: Doubles,
  f: Doubles,
  step: i32,
  y: Doubles,
): void {
  const fa = f[0];
  const fb = f[step];
  const fc = f[2 * step];
  const fd = f[3 * step];
  if (fa == 0 && fb == 0 && fc == 0 && fd == 0) return;
  const timesA = f64x2.splat(fa);
  const timesB = f64x2.splat(fb);
  const timesC = f64x2.splat(fc);
  const timesD = f64x2.splat(fd);
  let i = first;
  for (; i + 2 <= end; i += 2) {
    let pair = multiplySubtract(timesA, v128.load(a.at(i)), v128.load(y.at(i)));
    pair = multiplySubtract(timesB, v128.load(b.at(i)), pair);
    pair = multiplySubtract(timesC, v128.load(c.at(i)), pair);
    v128.store(y.at(i), multiplySubtract(timesD, v128.load(d.at(i)), pair));
  }
  if (i >= end) return;
  const half = multiplyAddOne(-fb, b[i], multiplyAddOne(-fa, a[i], y[i]));
  y[i] = multiplyAddOne(-fd, d[i], multiplyAddOne(-fc, c[i], half));
}

/** y[0..4] ← y[0..4] − [a b c d]ᵀ x over the rows from `first` to `end`. */
export function subtractDots(
  first: i32,
  end: i32,
  a: Doubles,
  b: Doubles,
  c: Doubles,
  d: Doubles,
  x: Doubles,
  y: Doubles,
): void {
  let sumA = f64x2.splat(0);
  let sumB = sumA;
  let sumC = sumA;
  let sumD = sumA;
  let i = first;
  for (; i + 2 <= end; i += 2) {
    const pair = v128.load(x.at(i));
    sumA = multiplyAdd(pair, v128.load(a.at(i)), sumA);
    sumB = multiplyAdd(pair, v128.load(b.at(i)), sumB);
    sumC = multiplyAdd(pair, v128.load(c.at(i)), sumC);
    sumD = multiplyAdd(pair, v128.load(d.at(i)), sumD);
  }
  v128.store(y.at(0), f64x2.sub(v128.load(y.at(0)), sumPairs(sumA, sumB)));
  v128.store(y.at(2), f64x2.sub(v128.load(y.at(2)), sumPairs(sumC, sumD)));
  if (i == end) return;
  y[0] -= a[i] * x[i];
  y[1] -= b[i] * x[i];
  y[2] -= c[i] * x[i];
  y[3] -= d[i] * x[i];
}
