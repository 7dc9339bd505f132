// Recursive coordinate bisection (Berger and Bokhari, IEEE Trans. Comput. 36, 1987).
import { Doubles, Ints } from "../memory/arrays";
import { scratchInts, scratchMark, scratchRelease, zeroInts } from "../memory/scratch";
import { ENTRY_RUN } from "../runs";
import { spreadEvenly } from "./hashing";

const BINS = 2048;
/** So many points show a set's shape and its quantiles well enough. */
const SAMPLES = 8192;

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

/** Moves about `share` of the points to the front, across their longest side, and returns how many. */
function split(count: i32, points: Ints, coordinates: Doubles, dimension: i32, share: f64): i32 {
  const mark = scratchMark();
  const sampleCount = min(count, SAMPLES);
  const samples = scratchInts(sampleCount);
  for (let k = 0; k < sampleCount; k++) samples[k] = dimension * points[count <= SAMPLES ? k : spreadEvenly(k, count)];
  let along = coordinates;
  let start: f64 = 0;
  let extent: f64 = 0;
  for (let axis = dimension - 1; axis >= 0; axis--) {
    let low = Infinity;
    let high = -Infinity;
    for (let k = 0; k < sampleCount; k++) {
      low = min(low, coordinates[samples[k] + axis]);
      high = max(high, coordinates[samples[k] + axis]);
    }
    if (high - low <= 1.05 * extent) continue;
    along = coordinates.from(axis);
    start = low;
    extent = high - low;
  }
  let low = 0;
  if (extent > 0) {
    // Cutting between bins keeps the layers of a grid whole.
    const width = extent / (<f64>BINS - 1.3);
    const bins = zeroInts(BINS);
    start -= 0.37 * width;
    for (let k = 0; k < sampleCount; k++) bins[<i32>((along[samples[k]] - start) / width)]++;
    let bin = 0;
    for (let passed = 0; <f64>(2 * passed + bins[bin]) < 2 * share * <f64>sampleCount; bin++) passed += bins[bin];
    const spare = scratchInts(count);
    const cut = start + <f64>bin * width;
    for (let k = 0; k < count; k += ENTRY_RUN)
      low = splitRun(points, k, min(count, k + ENTRY_RUN), low, along, dimension, cut, spare);
    points.from(low).copyFrom(spare, count - low);
  }
  scratchRelease(mark);
  return low > 0 && low < count ? low : max(1, <i32>(share * <f64>count));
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
