// Numbering points so that neighbours lie close in memory, along Morton's Z curve.
import { accumulate, Doubles, Ints } from "../memory/arrays";
import { scratchInts, scratchMark, scratchRelease, zeroInts } from "../memory/scratch";
import { Sample, sampledPlace } from "./sample";

/** The curve has 2¹² cells. Within one, points keep their order. */
const CELL_BITS = 12;
/** Row after row, a grid moves on by two spacings a point on average. An order with twice that is scattered. */
const LONGEST_MEAN_STEP = 4.0;

function isScattered(count: i32, points: Ints, coordinates: Doubles, dimension: i32, sample: Sample): bool {
  let path: f64 = 0;
  for (let k = 0; k < sample.count; k++) {
    const previous = coordinates.from(points[max(0, sampledPlace(k, count) - 1)] * dimension);
    for (let axis = 0; axis < dimension; axis++) path += abs(sample.along(axis)[k] - previous[axis]);
  }
  // Scattered, if a grid of this spacing in the box has fewer points.
  const spacing = path / <f64>sample.count / LONGEST_MEAN_STEP;
  let gridPoints: f64 = 1;
  for (let axis = 0; axis < dimension; axis++) gridPoints *= max(1, sample.sides[axis] / spacing);
  return gridPoints < <f64>count;
}

function cellOf(point: Doubles, dimension: i32, sample: Sample): i32 {
  const bits = CELL_BITS / dimension;
  const side = <f64>(1 << bits);
  let cell = 0;
  for (let axis = 0; axis < dimension; axis++) {
    const place = <i32>max(0, min(((point[axis] - sample.lows[axis]) / sample.longest) * side, side - 1));
    for (let bit = 0; bit < bits; bit++) cell |= ((place >> bit) & 1) << (bit * dimension + axis);
  }
  return cell;
}

/** Sorts `points` along the curve if they come scattered, as from a mesh generator. A grid keeps its order. */
export function orderLocally(count: i32, points: Ints, coordinates: Doubles, dimension: i32): void {
  const mark = scratchMark();
  const sample = Sample.of(count, points, coordinates, dimension);
  if (sample.longest > 0 && isScattered(count, points, coordinates, dimension, sample)) {
    const starts = zeroInts((1 << CELL_BITS) + 1);
    const cells = scratchInts(count);
    const sorted = scratchInts(count);
    for (let k = 0; k < count; k++)
      starts[(cells[k] = cellOf(coordinates.from(points[k] * dimension), dimension, sample)) + 1]++;
    accumulate(starts, 1 << CELL_BITS);
    for (let k = 0; k < count; k++) sorted[starts[cells[k]]++] = points[k];
    points.copyFrom(sorted, count);
  }
  scratchRelease(mark);
}
