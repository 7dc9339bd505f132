import { PositionTable } from "../../mesh/position-table.js";
import { buildWeights, type Interpolation } from "../../preconditioners/subspaces/interpolation.js";

/**
 * The edge functions λ_i∇λ_j − λ_j∇λ_i of a nodal interpolation λ, on the fine edges a→b: λ_i(a)λ_j(b) − λ_j(a)λ_i(b).
 * Their span holds the gradient of each λ_i, whether or not the meshes are nested.
 */
export function edgeWeights({ starts, columns, values }: Interpolation, ends: Int32Array): Interpolation {
  const table = new PositionTable(1024);
  let count = 0;
  /** Twice the number of the coarse edge, and one more if i→j runs against it. */
  const claim = (i: number, j: number): number => {
    const pair = table.claim(i, j, 0, 2 * count);
    if (pair === 2 * count) table.claim(j, i, 0, 2 * count++ + 1);
    return pair;
  };
  // A coarse edge that is also a fine one keeps its direction.
  for (let k = 0; k < ends.length; k += 2) {
    const [p, q] = [starts[ends[k]], starts[ends[k + 1]]];
    if (values[p] === 1 && values[q] === 1) claim(columns[p], columns[q]);
  }
  return buildWeights(ends.length / 2, (edge, add) => {
    const [a, b] = [ends[2 * edge], ends[2 * edge + 1]];
    for (let p = starts[a]; p < starts[a + 1]; p++) {
      for (let q = starts[b]; q < starts[b + 1]; q++) {
        if (columns[p] === columns[q]) continue;
        const pair = claim(columns[p], columns[q]);
        add(pair >> 1, (pair & 1 ? -1 : 1) * values[p] * values[q]);
      }
    }
  });
}

/** Leaves out the functions that do not vanish on the fixed nodes. */
export function vanishingOn(fixed: Uint8Array, { starts, columns, values }: Interpolation): Interpolation {
  const dropped = new Set<number>();
  for (let i = 0; i < fixed.length; i++)
    for (let k = starts[i]; fixed[i] && k < starts[i + 1]; k++) dropped.add(columns[k]);
  return buildWeights(fixed.length, (i, add) => {
    for (let k = starts[i]; k < starts[i + 1]; k++) if (!dropped.has(columns[k])) add(columns[k], values[k]);
  });
}
