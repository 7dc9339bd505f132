// Integrals over batches of isoparametric cells of one type. Points and gradients always have three components, so
// lines and surfaces may lie anywhere in space.
import { cross3 } from "../dense/triples";
import { addScaled, dot } from "../dense/vector";
import { Doubles, Ints } from "../memory/arrays";
import { scratchDoubles, scratchMark, scratchRelease } from "../memory/scratch";

/** Shape functions at some points of the reference cell. */
@unmanaged
export class Shapes {
  dimension: i32;
  nodes: i32;
  count: i32;
  weights: Doubles;
  /** [point][node] and [point][reference axis][node]. */
  values: Doubles;
  slopes: Doubles;
}

const tangents = changetype<Doubles>(memory.data(72, 8));
export const duals = changetype<Doubles>(memory.data(72, 8));

/** A cell's entries of a nodal field as [component][node], less the first node's where that keeps digits. */
export function gatherCell(nodes: Ints, count: i32, field: Doubles, components: i32, local: Doubles): void {
  for (let c = 0; c < components; c++) {
    for (let a = 0; a < count; a++)
      local[c * count + a] = field[nodes[a] * components + c] - field[nodes[0] * components + c];
  }
}

/** Fills in the `duals` at one point, and returns what they are divided by to give the gradients of the ξ. */
function mapAxes(shapes: Shapes, point: i32, corners: Doubles): f64 {
  const n = shapes.nodes;
  const dimension = shapes.dimension;
  const slopes = shapes.slopes.from(point * dimension * n);
  for (let k = 0; k < dimension; k++) {
    for (let i = 0; i < 3; i++) tangents[3 * k + i] = dot(n, slopes.from(k * n), corners.from(i * n));
  }
  let determinant: f64;
  if (dimension == 1) {
    for (let i = 0; i < 3; i++) duals[i] = tangents[i];
    determinant = dot(3, tangents, tangents);
  } else {
    if (dimension == 2) cross3(tangents, tangents.from(3), tangents.from(6));
    for (let k = 0; k < 3; k++)
      cross3(tangents.from(3 * ((k + 1) % 3)), tangents.from(3 * ((k + 2) % 3)), duals.from(3 * k));
    determinant = dot(3, tangents, duals);
  }
  return determinant;
}

/** Fills in the gradients [axis][node] at one point, and returns the Jacobian, which has a sign in a solid. */
export function mapPoint(shapes: Shapes, point: i32, corners: Doubles, gradients: Doubles): f64 {
  const n = shapes.nodes;
  const dimension = shapes.dimension;
  const slopes = shapes.slopes.from(point * dimension * n);
  const determinant = mapAxes(shapes, point, corners);
  gradients.clear(3 * n);
  for (let k = 0; k < dimension && determinant != 0; k++) {
    for (let i = 0; i < 3; i++) addScaled(n, duals[3 * k + i] / determinant, slopes.from(k * n), gradients.from(i * n));
  }
  return dimension == 3 ? determinant : sqrt(determinant);
}

/** A cell whose Jacobian is no greater than this is flat. */
export function leastJacobian(shapes: Shapes, corners: Doubles): f64 {
  const extent = sqrt(dot(3 * shapes.nodes, corners, corners) / <f64>shapes.nodes);
  let least = 1e-13;
  for (let k = 0; k < shapes.dimension; k++) least *= extent;
  return least;
}

function isSound(shapes: Shapes, corners: Doubles): bool {
  const least = leastJacobian(shapes, corners);
  let previous: f64 = 0;
  for (let point = 0; point < shapes.count; point++) {
    const determinant = mapAxes(shapes, point, corners);
    const jacobian = shapes.dimension == 3 ? determinant : sqrt(determinant);
    if (!(abs(jacobian) > least) || jacobian * previous < 0) return false;
    previous = jacobian;
  }
  return true;
}

/** The first of `count` cells that is flat or folded, or −1. */
export function findDegenerate(shapes: Shapes, count: i32, nodes: Ints, points: Doubles): i32 {
  const mark = scratchMark();
  const corners = scratchDoubles(3 * shapes.nodes);
  let cell = 0;
  for (; cell < count; cell++) {
    gatherCell(nodes.from(cell * shapes.nodes), shapes.nodes, points, 3, corners);
    if (!isSound(shapes, corners)) break;
  }
  scratchRelease(mark);
  return cell < count ? cell : -1;
}

/** products[i][a][j][b] ← ∫ ∂ᵢφ_a ∂ⱼφ_b. */
function integrateProducts(shapes: Shapes, corners: Doubles, gradients: Doubles, products: Doubles): void {
  const size = 3 * shapes.nodes;
  products.clear(size * size);
  for (let point = 0; point < shapes.count; point++) {
    const weight = abs(mapPoint(shapes, point, corners, gradients)) * shapes.weights[point];
    for (let row = 0; row < size; row++) addScaled(size, weight * gradients[row], gradients, products.from(row * size));
  }
}

/** K = μ tr(G) for diffusion; K(ai, bj) = λ Gᵢⱼ + μ Gⱼᵢ + μ tr(G) δᵢⱼ for elasticity. Exactly symmetric. */
function combineProducts(n: i32, components: i32, lambda: f64, mu: f64, products: Doubles, matrix: Doubles): void {
  const size = n * components;
  const down = 3 * n * n;
  for (let a = 0; a < n; a++) {
    for (let b = 0; b <= a; b++) {
      const g = products.from(3 * n * a + b);
      const trace = mu * (g[0] + g[down + n] + g[2 * (down + n)]);
      for (let i = 0; i < components; i++) {
        for (let j = 0; j < components; j++) {
          let entry = i == j ? trace : 0;
          if (components > 1) entry += lambda * g[i * down + j * n] + mu * g[j * down + i * n];
          matrix[(a * components + i) * size + b * components + j] = entry;
          matrix[(b * components + j) * size + a * components + i] = entry;
        }
      }
    }
  }
}

/** The matrices of `count` sound cells, with (λ, μ) or (0, conductivity) for each. */
export function cellMatrices(
  shapes: Shapes,
  count: i32,
  nodes: Ints,
  points: Doubles,
  components: i32,
  moduli: Doubles,
  matrices: Doubles,
): void {
  const mark = scratchMark();
  const n = shapes.nodes;
  const corners = scratchDoubles(3 * n);
  const gradients = scratchDoubles(3 * n);
  const products = scratchDoubles(9 * n * n);
  for (let cell = 0; cell < count; cell++) {
    gatherCell(nodes.from(cell * n), n, points, 3, corners);
    integrateProducts(shapes, corners, gradients, products);
    combineProducts(
      n,
      components,
      moduli[2 * cell],
      moduli[2 * cell + 1],
      products,
      matrices.from(cell * n * n * components * components),
    );
  }
  scratchRelease(mark);
}

/** For each quadrature point of each cell: its weight in space, then x, y and z. */
export function quadraturePoints(shapes: Shapes, count: i32, nodes: Ints, points: Doubles, samples: Doubles): void {
  const mark = scratchMark();
  const n = shapes.nodes;
  const corners = scratchDoubles(3 * n);
  const gradients = scratchDoubles(3 * n);
  for (let cell = 0; cell < count; cell++, nodes = nodes.from(n)) {
    gatherCell(nodes, n, points, 3, corners);
    for (let point = 0; point < shapes.count; point++, samples = samples.from(4)) {
      samples[0] = abs(mapPoint(shapes, point, corners, gradients)) * shapes.weights[point];
      for (let i = 0; i < 3; i++)
        samples[1 + i] = points[3 * nodes[0] + i] + dot(n, shapes.values.from(point * n), corners.from(i * n));
    }
  }
  scratchRelease(mark);
}

/** rhs ← rhs + ∫ f φ, where f has `components` values in `loads`, the next point's lying `step` further on. */
export function addCellLoads(
  shapes: Shapes,
  count: i32,
  nodes: Ints,
  samples: Doubles,
  components: i32,
  loads: Doubles,
  step: i32,
  rhs: Doubles,
): void {
  const n = shapes.nodes;
  for (let sample = 0; sample < count * shapes.count; sample++) {
    const own = nodes.from((sample / shapes.count) * n);
    const values = shapes.values.from((sample % shapes.count) * n);
    for (let a = 0; a < n; a++)
      addScaled(components, samples[4 * sample] * values[a], loads.from(sample * step), rhs.from(own[a] * components));
  }
}

/**
 * Adds each cell's stress at each of its nodes to seven sums there: xx, yy, zz, xy, yz, xz, and the count.
 * `shapes` is taken at the nodes. In plane stress, zz stays 0.
 */
export function addNodalStresses(
  shapes: Shapes,
  count: i32,
  nodes: Ints,
  points: Doubles,
  moduli: Doubles,
  planeStress: bool,
  displacements: Doubles,
  sums: Doubles,
): void {
  const mark = scratchMark();
  const n = shapes.nodes;
  const corners = scratchDoubles(3 * n);
  const moves = scratchDoubles(3 * n);
  const gradients = scratchDoubles(3 * n);
  const slopes = scratchDoubles(9);
  for (let cell = 0; cell < count; cell++, nodes = nodes.from(n)) {
    gatherCell(nodes, n, points, 3, corners);
    gatherCell(nodes, n, displacements, 3, moves);
    for (let a = 0; a < n; a++) {
      if (mapPoint(shapes, a, corners, gradients) == 0) continue;
      for (let k = 0; k < 9; k++) slopes[k] = dot(n, moves.from((k / 3) * n), gradients.from((k % 3) * n));
      const pressure = moduli[2 * cell] * (slopes[0] + slopes[4] + slopes[8]);
      const mu = moduli[2 * cell + 1];
      const sum = sums.from(7 * nodes[a]);
      for (let i = 0; i < 3; i++) {
        const j = (i + 1) % 3;
        if (i < 2 || !planeStress) sum[i] += pressure + 2 * mu * slopes[4 * i];
        sum[3 + i] += mu * (slopes[3 * i + j] + slopes[3 * j + i]);
      }
      sum[6] += 1;
    }
  }
  scratchRelease(mark);
}
