// How much of a body's mass each mode sets in motion when its supports are shaken along an axis.
import { checkElements } from "../input/check-source.js";
import { entryOf } from "../input/elements.js";
import type { ElementSystem } from "../input/system.js";
import { dot } from "../linear/vectors.js";

/** M r for the unit translation r along each of a node's first `directions` unknowns. */
function inertialLoads(mass: ElementSystem | Float64Array, perNode: number, directions: number): Float64Array[] {
  if (mass instanceof Float64Array)
    return Array.from({ length: directions }, (_, d) => mass.map((entry, i) => (i % perNode === d ? entry : 0)));
  const loads = Array.from({ length: directions }, () => new Float64Array(mass.size));
  const { elements: set } = checkElements(mass.elements, mass.size, perNode);
  const { starts, nodes, valueStarts, scales } = set;
  /** The row sums of each matrix, which many elements may share. */
  const known = new Map<number, Float64Array>();
  for (let e = 0; e < valueStarts.length; e++) {
    const size = (starts[e + 1] - starts[e]) * perNode;
    let sums = known.get(valueStarts[e]);
    if (!sums) {
      known.set(valueStarts[e], (sums = new Float64Array(size * perNode)));
      for (let i = 0; i < size; i++)
        for (let j = 0; j < size; j++) sums[i * perNode + (j % perNode)] += entryOf(set, perNode, e, i, j);
    }
    for (let k = starts[e], i = 0; k < starts[e + 1]; k++)
      for (let unknown = nodes[k] * perNode, c = 0; c < perNode; c++, i++, unknown++)
        for (let d = 0; d < directions; d++) loads[d][unknown] += (scales?.[e] ?? 1) * sums[i * perNode + d];
  }
  return loads;
}

/** (xᵀMr)² for each M-normalized mode x and each direction r, and the body's whole mass rᵀMr. */
export function effectiveMasses(
  mass: ElementSystem | Float64Array,
  modes: Float64Array[],
  perNode: number,
  directions: number,
): { effectiveMasses: number[][]; totalMass: number } {
  const loads = inertialLoads(mass, perNode, directions);
  return {
    effectiveMasses: modes.map((mode) => loads.map((load) => dot(mode, load) ** 2)),
    totalMass: loads[0].reduce((sum, entry, i) => (i % perNode === 0 ? sum + entry : sum), 0),
  };
}
