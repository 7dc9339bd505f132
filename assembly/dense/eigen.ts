// The symmetric eigenproblem: Householder reduction, then QR steps with Wilkinson's shift
// (Golub and Van Loan, Matrix Computations, §8.3).
import { Doubles } from "../memory/arrays";
import { scratchDoubles, scratchMark, scratchRelease } from "../memory/scratch";
import { multiplyAdd, multiplyAddOne, multiplySubtract } from "../simd";
import { addScaled, dot, largestMagnitude, scale } from "./vector";

/** A ← (I − vvᵀ) A (I − vvᵀ) on the lower triangle, for ‖v‖² = 2. */
function reflectBothSides(size: i32, a: Doubles, stride: i32, v: Doubles, w: Doubles): void {
  w.clear(size);
  for (let j = 0; j < size; j++) {
    const column = a.from(j + j * stride);
    w[j] += dot(size - j, column, v.from(j));
    addScaled(size - j - 1, v[j], column.from(1), w.from(j + 1));
  }
  addScaled(size, -0.5 * dot(size, w, v), v, w);
  for (let j = 0; j < size; j++) {
    addScaled(size - j, -w[j], v.from(j), a.from(j + j * stride));
    addScaled(size - j, -v[j], w.from(j), a.from(j + j * stride));
  }
}

/** A = Q T Qᵀ. The reflectors that make up Q replace the columns of A below the diagonal. */
function tridiagonalize(size: i32, a: Doubles, diagonal: Doubles, offDiagonal: Doubles): void {
  const work = scratchDoubles(size);
  for (let j = 0; j < size; j++) {
    diagonal[j] = a[j + j * size];
    const rest = size - j - 1;
    if (rest == 0) break;
    const v = a.from(j + 1 + j * size);
    const length = copysign(sqrt(dot(rest, v, v)), v[0]);
    offDiagonal[j] = -length;
    if (abs(length) < 1e-140) continue;
    v[0] += length;
    scale(rest, 1 / sqrt(length * v[0]), v, v);
    reflectBothSides(rest, a.from(j + 1 + (j + 1) * size), size, v, work);
  }
}

function multiplyReflectors(size: i32, reflectors: Doubles, q: Doubles): void {
  q.clear(size * size);
  for (let j = 0; j < size; j++) q[j + j * size] = 1;
  for (let j = size - 2; j >= 0; j--) {
    const rest = size - j - 1;
    const v = reflectors.from(j + 1 + j * size);
    for (let k = j + 1; k < size; k++) {
      const column = q.from(j + 1 + k * size);
      addScaled(rest, -dot(rest, v, column), v, column);
    }
  }
}

/** (x, y) ← (cx + sy, cy − sx). */
function rotate(length: i32, c: f64, s: f64, x: Doubles, y: Doubles): void {
  const cosine = f64x2.splat(c);
  const sine = f64x2.splat(s);
  let i = 0;
  for (; i + 2 <= length; i += 2) {
    const first = v128.load(x.at(i));
    const second = v128.load(y.at(i));
    v128.store(x.at(i), multiplyAdd(sine, second, f64x2.mul(cosine, first)));
    v128.store(y.at(i), multiplySubtract(sine, first, f64x2.mul(cosine, second)));
  }
  if (i < length) {
    const first = x[i];
    x[i] = multiplyAddOne(s, y[i], c * first);
    y[i] = multiplyAddOne(-s, first, c * y[i]);
  }
}

/** One implicit QR step on rows `low` to `high` of the tridiagonal matrix (d, e). */
function chaseBulge(low: i32, high: i32, d: Doubles, e: Doubles, rows: i32, q: Doubles): void {
  const gap = 0.5 * (d[high - 1] - d[high]);
  const coupling = e[high - 1] * e[high - 1];
  let x = d[low] - d[high] + coupling / (gap + copysign(sqrt(gap * gap + coupling), gap));
  let bulge = e[low];
  for (let k = low; k < high; k++) {
    const radius = sqrt(x * x + bulge * bulge);
    const c = radius > 0 ? x / radius : 1;
    const s = radius > 0 ? bulge / radius : 0;
    if (k > low) e[k - 1] = radius;
    const difference = d[k + 1] - d[k];
    const moved = s * (s * difference + 2 * c * e[k]);
    d[k] += moved;
    d[k + 1] -= moved;
    x = e[k] = c * s * difference + (c * c - s * s) * e[k];
    if (k + 1 < high) {
      bulge = s * e[k + 1];
      e[k + 1] *= c;
    }
    rotate(rows, c, s, q.from(k * rows), q.from((k + 1) * rows));
  }
}

/**
 * The eigenvalues of a tridiagonal matrix replace its `diagonal`, in ascending order; `offDiagonal` is spoilt.
 * The rotations are applied to the columns of `q`, which has `rows` rows: pass 0 for eigenvalues alone.
 */
export function tridiagonalEigen(size: i32, diagonal: Doubles, offDiagonal: Doubles, rows: i32, q: Doubles): void {
  const largest = max(largestMagnitude(size, diagonal), largestMagnitude(max(size - 1, 0), offDiagonal));
  // The step limit only matters for input that is not finite.
  for (let high = size - 1, steps = 0; high > 0 && steps < 40 * size;) {
    let low = high;
    while (low > 0 && abs(offDiagonal[low - 1]) > 0.25 * f64.EPSILON * largest) low--;
    if (low == high) high--;
    else {
      chaseBulge(low, high, diagonal, offDiagonal, rows, q);
      steps++;
    }
  }
  for (let j = 0; j < size; j++) {
    let least = j;
    for (let k = j + 1; k < size; k++) if (diagonal[k] < diagonal[least]) least = k;
    if (least == j) continue;
    const value = diagonal[least];
    diagonal[least] = diagonal[j];
    diagonal[j] = value;
    rotate(rows, 0, 1, q.from(j * rows), q.from(least * rows));
  }
}

/** A = V diag(values) Vᵀ with ascending values, from the lower triangle of A, which is spoilt. Strides are `size`. */
export function symmetricEigen(size: i32, a: Doubles, values: Doubles, vectors: Doubles): void {
  const mark = scratchMark();
  const offDiagonal = scratchDoubles(size);
  const largest = max(largestMagnitude(size * size, a), f64.MIN_NORMAL_VALUE);
  scale(size * size, 1 / largest, a, a);
  tridiagonalize(size, a, values, offDiagonal);
  multiplyReflectors(size, a, vectors);
  tridiagonalEigen(size, values, offDiagonal, size, vectors);
  scale(size, largest, values, values);
  scratchRelease(mark);
}
