// What a convergence test needs to know of a residual r = b − Ax, given the size sᵢ of each equation.
import { Doubles } from "../memory/arrays";
import { ENTRY_RUN } from "../runs";
import { sumLanes } from "../simd";

/** Rounding leaves about this much of sᵢxᵢ in a residual. */
const NOISE: f64 = 4 * f64.EPSILON;

/** Entries i and i + 1, or a zero for the second where there is none. */
function pairAt(x: Doubles, i: i32, length: i32): v128 {
  return i + 1 < length ? v128.load(x.at(i)) : v128.load64_zero(x.at(i));
}

/** r, but 0 where it is within the rounding of sx and the `allowance` of b. */
function unsettled(r: v128, sx: v128, b: v128, allowance: v128): v128 {
  const floor = f64x2.add(f64x2.mul(f64x2.splat(NOISE), f64x2.abs(sx)), f64x2.mul(allowance, f64x2.abs(b)));
  return v128.andnot(r, f64x2.lt(f64x2.abs(r), floor));
}

function addProducts(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

function largerLane(a: v128): f64 {
  return max(f64x2.extract_lane(a, 0), f64x2.extract_lane(a, 1));
}

function measureRun(length: i32, r: Doubles, x: Doubles, b: Doubles, s: Doubles, allowance: f64, sums: Doubles): void {
  const zero = f64x2.splat(0);
  const allowed = f64x2.splat(allowance);
  let plain = zero;
  let open = zero;
  let scaled = zero;
  let coupling = zero;
  let rowScaled = zero;
  let solution = zero;
  let largestRow = zero;
  let largestSolution = zero;
  for (let i = 0; i < length; i += 2) {
    const residual = pairAt(r, i, length);
    const values = pairAt(x, i, length);
    const load = pairAt(b, i, length);
    const size = pairAt(s, i, length);
    const inverse = v128.and(f64x2.div(f64x2.splat(1), f64x2.abs(size)), f64x2.ne(size, zero));
    const own = f64x2.mul(size, values);
    const rest = unsettled(residual, own, load, allowed);
    const others = unsettled(f64x2.sub(f64x2.sub(load, own), residual), own, load, zero);
    const move = f64x2.abs(f64x2.mul(residual, inverse));
    plain = addProducts(plain, residual, residual);
    open = addProducts(open, rest, rest);
    scaled = addProducts(scaled, rest, f64x2.mul(rest, inverse));
    coupling = addProducts(coupling, others, f64x2.mul(others, inverse));
    rowScaled = addProducts(rowScaled, move, move);
    solution = addProducts(solution, values, values);
    largestRow = f64x2.pmax(largestRow, move);
    largestSolution = f64x2.pmax(largestSolution, f64x2.abs(values));
  }
  sums[0] += sumLanes(plain);
  sums[1] += sumLanes(open);
  sums[2] += sumLanes(scaled);
  sums[3] += sumLanes(coupling);
  sums[4] += sumLanes(rowScaled);
  sums[5] += sumLanes(solution);
  sums[6] = max(sums[6], largerLane(largestRow));
  sums[7] = max(sums[7], largerLane(largestSolution));
}

/**
 * With c for the residual of the equations that are not settled, and f = b − r − sx for the forces of the other unknowns:
 * sums ← Σr², Σc², Σc²/|s|, Σf²/|s|, Σ(r/s)², Σx², max |r/s|, max |x|.
 */
export function measureResidual(
  length: i32,
  r: Doubles,
  x: Doubles,
  b: Doubles,
  s: Doubles,
  allowance: f64,
  sums: Doubles,
): void {
  sums.clear(8);
  for (let i = 0; i < length; i += ENTRY_RUN)
    measureRun(min(ENTRY_RUN, length - i), r.from(i), x.from(i), b.from(i), s.from(i), allowance, sums);
}

/** r ← c. */
export function clearSettled(length: i32, r: Doubles, x: Doubles, b: Doubles, s: Doubles, allowance: f64): void {
  const allowed = f64x2.splat(allowance);
  for (let i = 0; i < length; i += 2) {
    const own = f64x2.mul(pairAt(s, i, length), pairAt(x, i, length));
    const rest = unsettled(pairAt(r, i, length), own, pairAt(b, i, length), allowed);
    if (i + 1 < length) v128.store(r.at(i), rest);
    else v128.store64_lane(r.at(i), rest, 0);
  }
}

/** z ← x/y, or 0 where y is. */
export function divideEntries(length: i32, x: Doubles, y: Doubles, z: Doubles): void {
  let i = 0;
  for (; i + 2 <= length; i += 2) {
    const divisors = v128.load(y.at(i));
    v128.store(z.at(i), v128.and(f64x2.div(v128.load(x.at(i)), divisors), f64x2.ne(divisors, f64x2.splat(0))));
  }
  if (i < length) z[i] = y[i] == 0 ? 0 : x[i] / y[i];
}
