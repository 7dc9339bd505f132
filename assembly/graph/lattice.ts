import { Doubles, Ints } from "../memory/arrays";
import { scratchMark, scratchRelease, zeroInts } from "../memory/scratch";

const BINS = 1 << 18;

/** The middle of an element's extent along one axis. Simplices that fill one grid cell agree on it. */
function middle(nodes: Ints, length: i32, coordinates: Doubles, dimension: i32): f64 {
  let low = Infinity;
  let high = -Infinity;
  for (let k = 0; k < length; k++) {
    const x = coordinates[nodes[k] * dimension];
    if (x < low) low = x;
    if (x > high) high = x;
  }
  return length > 0 ? 0.5 * (low + high) : coordinates[0];
}

/**
 * Numbers the distinct positions of elements along the axis at which `coordinates` starts, in ascending order.
 * A grid has few of these layers. Returns their count, or gives up and returns 0 when there are more than `most`.
 */
export function findLayers(
  count: i32,
  starts: Ints,
  nodes: Ints,
  nodeCount: i32,
  coordinates: Doubles,
  dimension: i32,
  most: i32,
  layers: Ints,
): i32 {
  let low = Infinity;
  let high = -Infinity;
  for (let node = 0; node < nodeCount; node++) {
    low = min(low, coordinates[node * dimension]);
    high = max(high, coordinates[node * dimension]);
  }
  const binsPerLength = high > low ? <f64>(BINS - 1) / (high - low) : 0;
  const mark = scratchMark();
  const bins = zeroInts(BINS);
  let used = 0;
  for (let i = 0; i < count && used <= 2 * most; i++) {
    const x = middle(nodes.from(starts[i]), starts[i + 1] - starts[i], coordinates, dimension);
    layers[i] = <i32>((x - low) * binsPerLength);
    used += 1 - bins[layers[i]];
    bins[layers[i]] = 1;
  }
  let layerCount = 0;
  if (used <= 2 * most) {
    // Rounding can spread a layer over two neighbouring bins.
    for (let bin = 0, previous = 0; bin < BINS; bin++) {
      if (bins[bin] > previous) layerCount++;
      previous = bins[bin];
      bins[bin] = layerCount - 1;
    }
    for (let i = 0; i < count; i++) layers[i] = bins[layers[i]];
  }
  scratchRelease(mark);
  return layerCount <= most ? layerCount : 0;
}

/** Cuts each of the present parts into `cuts` runs of layers. */
export function cutLayers(count: i32, layers: Ints, layerCount: i32, cuts: i32, parts: Ints): void {
  const step = <f64>cuts / <f64>layerCount;
  for (let i = 0; i < count; i++) parts[i] = parts[i] * cuts + <i32>((<f64>layers[i] + 0.5) * step);
}
