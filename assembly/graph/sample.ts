import { Doubles, Ints } from "../memory/arrays";
import { scratchDoubles, scratchRecord } from "../memory/scratch";
import { spreadEvenly } from "./hashing";

/** So many points show a set's shape and its quantiles well enough. */
const MOST_POINTS = 8192;

/** The place of the k-th sampled point among `count`. */
export function sampledPlace(k: i32, count: i32): i32 {
  return count <= MOST_POINTS ? k : spreadEvenly(k, count);
}

/** Some of a set of points, and their bounding box. */
@unmanaged
export class Sample {
  count: i32;
  /** Their coordinates, axis after axis. */
  values: Doubles;
  lows: Doubles;
  sides: Doubles;
  longest: f64;

  /** In scratch. */
  static of(total: i32, points: Ints, coordinates: Doubles, dimension: i32): Sample {
    const sample = scratchRecord<Sample>();
    const count = (sample.count = min(total, MOST_POINTS));
    const values = (sample.values = scratchDoubles(count * dimension));
    for (let k = 0; k < count; k++) {
      const point = coordinates.from(points[sampledPlace(k, total)] * dimension);
      for (let axis = 0; axis < dimension; axis++) values[axis * count + k] = point[axis];
    }
    sample.lows = scratchDoubles(dimension);
    sample.sides = scratchDoubles(dimension);
    sample.longest = 0;
    for (let axis = 0; axis < dimension; axis++) sample.measure(axis);
    return sample;
  }

  along(axis: i32): Doubles {
    return this.values.from(axis * this.count);
  }

  private measure(axis: i32): void {
    const values = this.along(axis);
    let low = Infinity;
    let high = -Infinity;
    for (let k = 0; k < this.count; k++) {
      if (values[k] < low) low = values[k];
      if (values[k] > high) high = values[k];
    }
    this.lows[axis] = low;
    this.sides[axis] = high - low;
    this.longest = max(this.longest, high - low);
  }
}
