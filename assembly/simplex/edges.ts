// Lowest-order Nédélec elements: w_ab = λ_a∇λ_b − λ_b∇λ_a. The corners of each cell ascend, so that all cells agree on
// the direction of an edge. Its six edges are in the order 01, 02, 03, 12, 13, 23.
import { cross3, dot3 } from "../dense/triples";
import { Doubles, Ints } from "../memory/arrays";
import { scratchDoubles, scratchMark, scratchRelease, zeroDoubles } from "../memory/scratch";
import { GRADIENT_ROOM, gradients, mass } from "./gradients";

function fillMatrix(g: Doubles, stiffness: f64, weight: f64, products: Doubles, matrix: Doubles): void {
  for (let k = 0; k < 16; k++) products[k] = dot3(g.from(3 * (k >> 2)), g.from(3 * (k & 3)));
  for (let a = 0, row = 0; a < 3; a++) {
    for (let b = a + 1; b < 4; b++, row++) {
      for (let c = 0, column = 0; c < 3; c++) {
        for (let d = c + 1; d < 4 && column <= row; d++, column++) {
          const ac = products[4 * a + c];
          const ad = products[4 * a + d];
          const bc = products[4 * b + c];
          const bd = products[4 * b + d];
          const overlap = mass(a, c, 3) * bd - mass(a, d, 3) * bc - mass(b, c, 3) * ad + mass(b, d, 3) * ac;
          const value = 4 * stiffness * (ac * bd - ad * bc) + weight * overlap;
          matrix[6 * row + column] = value;
          matrix[6 * column + row] = value;
        }
      }
    }
  }
}

/** ∫ α curl u·curl v + β u·v, with α and β for each cell in `coefficients`. Returns the first flat cell, or −1. */
export function edgeMatrices(count: i32, points: Doubles, cells: Ints, coefficients: Doubles, matrices: Doubles): i32 {
  const mark = scratchMark();
  const g = scratchDoubles(GRADIENT_ROOM);
  const products = scratchDoubles(16);
  let flat = -1;
  for (let e = 0; e < count && flat < 0; e++) {
    const volume = gradients(points, cells.from(4 * e), 3, g);
    if (volume == 0) flat = e;
    fillMatrix(g, volume * coefficients[2 * e], volume * coefficients[2 * e + 1], products, matrices.from(36 * e));
  }
  scratchRelease(mark);
  return flat;
}

function addLoad(g: Doubles, volume: f64, cell: Ints, edges: Ints, source: Doubles, load: Doubles): void {
  for (let a = 0, k = 0; a < 3; a++) {
    for (let b = a + 1; b < 4; b++, k++) {
      for (let c = 0; c < 4; c++) {
        const f = source.from(3 * cell[c]);
        load[edges[k]] += volume * (mass(a, c, 3) * dot3(f, g.from(3 * b)) - mass(b, c, 3) * dot3(f, g.from(3 * a)));
      }
    }
  }
}

/** Adds ∫ f·v for the linear interpolant f of the vectors `source` at the nodes. Returns the volume. */
export function edgeLoads(count: i32, points: Doubles, cells: Ints, edges: Ints, source: Doubles, load: Doubles): f64 {
  const mark = scratchMark();
  const g = scratchDoubles(GRADIENT_ROOM);
  let total = 0.0;
  for (let e = 0; e < count; e++) {
    const volume = gradients(points, cells.from(4 * e), 3, g);
    addLoad(g, volume, cells.from(4 * e), edges.from(6 * e), source, load);
    total += volume;
  }
  scratchRelease(mark);
  return total;
}

function addFields(g: Doubles, volume: f64, cell: Ints, edges: Ints, x: Doubles, field: Doubles, curl: Doubles): void {
  const normal = g.from(12);
  for (let a = 0, k = 0; a < 3; a++) {
    for (let b = a + 1; b < 4; b++, k++) {
      const weight = volume * x[edges[k]];
      cross3(g.from(3 * a), g.from(3 * b), normal);
      for (let i = 0; i < 3; i++) {
        field[3 * cell[a] + i] += weight * g[3 * b + i];
        field[3 * cell[b] + i] -= weight * g[3 * a + i];
        for (let c = 0; c < 4; c++) curl[3 * cell[c] + i] += 2 * weight * normal[i];
      }
    }
  }
}

/** The field x and its curl at each node, as means over the cells there by volume. Both start as zeros. */
export function edgeFields(
  count: i32,
  nodeCount: i32,
  points: Doubles,
  cells: Ints,
  edges: Ints,
  x: Doubles,
  field: Doubles,
  curl: Doubles,
): void {
  const mark = scratchMark();
  const g = scratchDoubles(GRADIENT_ROOM);
  const volumes = zeroDoubles(nodeCount);
  for (let e = 0; e < count; e++) {
    const volume = gradients(points, cells.from(4 * e), 3, g);
    addFields(g, volume, cells.from(4 * e), edges.from(6 * e), x, field, curl);
    for (let c = 0; c < 4; c++) volumes[cells[4 * e + c]] += volume;
  }
  for (let i = 0; i < 3 * nodeCount; i++) {
    if (volumes[i / 3] == 0) continue;
    field[i] /= volumes[i / 3];
    curl[i] /= volumes[i / 3];
  }
  scratchRelease(mark);
}
