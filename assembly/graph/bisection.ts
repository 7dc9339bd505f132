// Recursive coordinate bisection (Berger and Bokhari, IEEE Trans. Comput. 36, 1987).
import { Doubles, Ints } from "../memory/arrays";
import { scratchInts, scratchMark, scratchRelease, zeroInts } from "../memory/scratch";
import { ENTRY_RUN } from "../runs";
import { Sample } from "./sample";

const BINS = 2048;
/** A cut's area is judged from the points within this fraction of the longest side. */
const REACH = 0.125;
/** The last axis keeps a grid's rows whole, so an earlier one must be better by this factor. */
const CLEAR_GAIN = 1.15;

/** Keeps the points below `cut` in order at `points[low..]`, and moves the others to `spare`. Returns the new `low`. */
function splitRun(
  points: Ints,
  first: i32,
  end: i32,
  low: i32,
  along: Doubles,
  dimension: i32,
  cut: f64,
  spare: Ints,
): i32 {
  for (let k = first; k < end; k++) {
    const point = points[k];
    points[low] = spare[k - low] = point;
    low += <i32>(along[point * dimension] < cut);
  }
  return low;
}

/** The place on an axis that about `fraction` of the sample lies below. */
function quantile(sample: Sample, axis: i32, fraction: f64): f64 {
  const values = sample.along(axis);
  // Cutting between bins keeps the layers of a grid whole.
  const width = sample.sides[axis] / (<f64>BINS - 1.3);
  const start = sample.lows[axis] - 0.37 * width;
  const bins = zeroInts(BINS);
  for (let k = 0; k < sample.count; k++) bins[<i32>((values[k] - start) / width)]++;
  let bin = 0;
  for (let passed = 0; <f64>(2 * passed + bins[bin]) < 2 * fraction * <f64>sample.count; bin++) passed += bins[bin];
  return start + <f64>bin * width;
}

/** The points near a cut, the nearer ones counting more: a measure of its area. */
function crowdAt(sample: Sample, axis: i32, cut: f64): f64 {
  const values = sample.along(axis);
  const reach = REACH * sample.longest;
  let crowd: f64 = 0;
  for (let k = 0; k < sample.count; k++) crowd += max(0, reach - abs(values[k] - cut));
  return crowd;
}

/**
 * Moves about `fraction` of the points to the front, and returns how many. It takes the cut of least area: the one across
 * the longest side may run along a rib or a wall.
 */
function split(count: i32, points: Ints, coordinates: Doubles, dimension: i32, fraction: f64): i32 {
  const mark = scratchMark();
  const sample = Sample.of(count, points, coordinates, dimension);
  let along = coordinates;
  let cut: f64 = 0;
  let least = Infinity;
  for (let axis = dimension - 1; axis >= 0; axis--) {
    if (sample.sides[axis] <= REACH * sample.longest) continue;
    const place = quantile(sample, axis, fraction);
    const crowd = crowdAt(sample, axis, place);
    if (CLEAR_GAIN * crowd >= least) continue;
    along = coordinates.from(axis);
    cut = place;
    least = crowd;
  }
  let low = 0;
  if (least < Infinity) {
    const spare = scratchInts(count);
    for (let k = 0; k < count; k += ENTRY_RUN)
      low = splitRun(points, k, min(count, k + ENTRY_RUN), low, along, dimension, cut, spare);
    points.from(low).copyFrom(spare, count - low);
  }
  scratchRelease(mark);
  return low > 0 && low < count ? low : max(1, <i32>(fraction * <f64>count));
}

/** Sorts `points` into `partCount` compact parts of about equal size, and adds the size of each to `sizes`. */
export function bisectPoints(
  count: i32,
  points: Ints,
  coordinates: Doubles,
  dimension: i32,
  partCount: i32,
  sizes: Ints,
): void {
  if (partCount == 1 || count <= 1) {
    sizes[0] += count;
    return;
  }
  const front = partCount & 1 && partCount % 3 == 0 ? partCount / 3 : partCount >> 1;
  const low = split(count, points, coordinates, dimension, <f64>front / <f64>partCount);
  bisectPoints(low, points, coordinates, dimension, front, sizes);
  bisectPoints(count - low, points.from(low), coordinates, dimension, partCount - front, sizes.from(front));
}
