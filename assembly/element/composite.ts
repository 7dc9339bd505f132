// The terms of a solid that Lamé's two constants cannot express: a general tensor, and an under-integrated volume term.
// A `Composite` record has 37 numbers: the λ of that term, then the 6 × 6 tensor in the order xx, yy, zz, xy, yz, xz.
//
// The volume term sees only the projection of div u on the constants, or in a cell with more than 10 nodes (6 in a
// plane) on the linear functions. On a first-order box that is one Gauss point, and it keeps the patch test on any other.
import { mirrorLower } from "../dense/product";
import { addScaled, dot, scale } from "../dense/vector";
import { Doubles, Ints } from "../memory/arrays";
import { scratchDoubles, scratchMark, scratchRelease, zeroDoubles } from "../memory/scratch";
import { addEnergy } from "./energy";
import { gatherCell, mapPoint, Shapes } from "./integrate";

const RECORD = 37;

/** The six engineering strains, as rows over the cell's unknowns. */
function strainRows(n: i32, components: i32, gradients: Doubles, rows: Doubles): void {
  const size = n * components;
  rows.clear(6 * size);
  for (let a = 0; a < n; a++) {
    for (let i = 0; i < components; i++) {
      const column = rows.from(a * components + i);
      column[i * size] = gradients[i * n + a];
      column[(3 + i) * size] = gradients[((i + 1) % 3) * n + a];
      column[(3 + ((i + 2) % 3)) * size] = gradients[((i + 2) % 3) * n + a];
    }
  }
}

function pressureCount(shapes: Shapes): i32 {
  return shapes.nodes > (shapes.dimension == 3 ? 10 : 6) ? 1 + shapes.dimension : 1;
}

/**
 * One row for each pressure function ψ, orthonormal over the cell: ∫ ψ div φ for each unknown, then ψ at each node.
 * Returns scratch memory, whose rows are `size + nodes + count` apart.
 */
function projectDivergence(shapes: Shapes, components: i32, corners: Doubles, gradients: Doubles): Doubles {
  const n = shapes.nodes;
  const size = n * components;
  const stride = size + n + shapes.count;
  const pressures = pressureCount(shapes);
  const rows = zeroDoubles(pressures * stride);
  for (let point = 0; point < shapes.count; point++) {
    const weight = abs(mapPoint(shapes, point, corners, gradients)) * shapes.weights[point];
    for (let m = 0; m < pressures; m++) {
      const row = rows.from(m * stride);
      const value = m == 0 ? 1.0 : dot(n, shapes.values.from(point * n), corners.from((m - 1) * n));
      for (let k = 0; k < size; k++) row[k] += weight * value * gradients[(k % components) * n + k / components];
      row[size + n + point] = sqrt(weight) * value;
    }
  }
  for (let m = 0; m < pressures; m++) {
    const row = rows.from(m * stride);
    const samples = row.from(size + n);
    for (let a = 0; a < n; a++) row[size + a] = m == 0 ? 1.0 : corners[(m - 1) * n + a];
    for (let k = 0; k < m; k++)
      addScaled(stride, -dot(shapes.count, samples, rows.from(k * stride + size + n)), rows.from(k * stride), row);
    scale(stride, 1 / sqrt(dot(shapes.count, samples, samples)), row, row);
  }
  return rows;
}

function addCellTerms(
  shapes: Shapes,
  nodes: Ints,
  points: Doubles,
  components: i32,
  law: Doubles,
  matrix: Doubles,
): void {
  const mark = scratchMark();
  const n = shapes.nodes;
  const size = n * components;
  const corners = scratchDoubles(3 * n);
  const gradients = scratchDoubles(3 * n);
  gatherCell(nodes, n, points, 3, corners);
  if (law[0] != 0) {
    const rows = projectDivergence(shapes, components, corners, gradients);
    for (let m = 0; m < pressureCount(shapes); m++)
      addEnergy(1, size, 1, law, rows.from(m * (size + n + shapes.count)), matrix);
  } else {
    const rows = scratchDoubles(6 * size);
    for (let point = 0; point < shapes.count; point++) {
      const weight = abs(mapPoint(shapes, point, corners, gradients)) * shapes.weights[point];
      strainRows(n, components, gradients, rows);
      addEnergy(6, size, weight, law.from(1), rows, matrix);
    }
  }
  mirrorLower(size, matrix, size);
  scratchRelease(mark);
}

/** Adds to the matrix of each cell the terms of its record in `table`, unless its number in `records` is −1. */
export function addCompositeTerms(
  shapes: Shapes,
  count: i32,
  nodes: Ints,
  points: Doubles,
  components: i32,
  table: Doubles,
  records: Ints,
  matrices: Doubles,
): void {
  const size = shapes.nodes * components;
  for (let cell = 0; cell < count; cell++) {
    if (records[cell] < 0) continue;
    const law = table.from(RECORD * records[cell]);
    addCellTerms(shapes, nodes.from(cell * shapes.nodes), points, components, law, matrices.from(cell * size * size));
  }
}

/** Adds the stresses of those terms to the sums of `addNodalStresses`. `inside` has the quadrature points. */
export function addCompositeStresses(
  inside: Shapes,
  atNodes: Shapes,
  count: i32,
  nodes: Ints,
  points: Doubles,
  table: Doubles,
  records: Ints,
  planeStress: bool,
  displacements: Doubles,
  sums: Doubles,
): void {
  const n = inside.nodes;
  const size = 3 * n;
  const normals = planeStress ? 2 : 3;
  for (let cell = 0; cell < count; cell++, nodes = nodes.from(n)) {
    if (records[cell] < 0) continue;
    const mark = scratchMark();
    const law = table.from(RECORD * records[cell]);
    const corners = scratchDoubles(size);
    const gradients = scratchDoubles(size);
    const moves = scratchDoubles(size);
    const strains = scratchDoubles(6 * size);
    gatherCell(nodes, n, points, 3, corners);
    for (let k = 0; k < size; k++) moves[k] = displacements[3 * nodes[k / 3] + (k % 3)];
    const projection = projectDivergence(inside, 3, corners, gradients);
    for (let a = 0; a < n; a++) {
      if (mapPoint(atNodes, a, corners, gradients) == 0) continue;
      const sum = sums.from(7 * nodes[a]);
      strainRows(n, 3, gradients, strains);
      for (let q = 0; q < 6; q++) {
        const strain = dot(size, strains.from(q * size), moves);
        for (let p = 0; p < 6; p++) sum[p] += law[1 + 6 * p + q] * strain;
      }
      for (let m = 0; m < pressureCount(inside); m++) {
        const row = projection.from(m * (size + n + inside.count));
        for (let i = 0; i < normals; i++) sum[i] += law[0] * dot(size, row, moves) * row[size + a];
      }
    }
    scratchRelease(mark);
  }
}
