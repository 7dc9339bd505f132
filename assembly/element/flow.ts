// Saddle-point matrices of cells: Taylor-Hood elements for viscous flow, and Raviart-Thomas elements for seepage.
import { addScaled, dot } from "../dense/vector";
import { Doubles, Ints } from "../memory/arrays";
import { scratchDoubles, scratchMark, scratchRelease, zeroDoubles } from "../memory/scratch";
import { gatherCell, mapPoint, Shapes } from "./integrate";

/** momentum[a][b] ← momentum + w (ν ∇φ_a·∇φ_b + φ_a v·∇φ_b) at one point, for the nodal `wind` v as [axis][node]. */
function addMomentum(
  shapes: Shapes,
  point: i32,
  weight: f64,
  viscosity: f64,
  gradients: Doubles,
  wind: Doubles,
  drift: Doubles,
  momentum: Doubles,
): void {
  const n = shapes.nodes;
  const values = shapes.values.from(point * n);
  drift.clear(n);
  for (let i = 0; i < shapes.dimension; i++)
    addScaled(n, dot(n, values, wind.from(i * n)), gradients.from(i * n), drift);
  for (let a = 0; a < n; a++) {
    const row = momentum.from(a * n);
    addScaled(n, weight * values[a], drift, row);
    for (let i = 0; i < shapes.dimension; i++)
      addScaled(n, weight * viscosity * gradients[i * n + a], gradients.from(i * n), row);
  }
}

/** Lays out [K Bᵀ; B 0], with the velocities node by node, from K for one component and B as [pressure][axis][node]. */
function layOutFlow(n: i32, d: i32, pressures: i32, momentum: Doubles, divergence: Doubles, matrix: Doubles): void {
  const size = n * d + pressures;
  matrix.clear(size * size);
  for (let a = 0; a < n; a++) {
    for (let i = 0; i < d; i++) {
      const row = a * d + i;
      for (let b = 0; b < n; b++) matrix[row * size + b * d + i] = momentum[a * n + b];
      for (let l = 0; l < pressures; l++)
        matrix[row * size + n * d + l] = matrix[(n * d + l) * size + row] = divergence[(l * d + i) * n + a];
    }
  }
}

/**
 * The row-major Oseen matrix of one cell. `linear` has the pressure's shapes at the same points, and `winds` three
 * numbers for each node of the mesh. Returns the cell's measure, or 0 if it is flat or folded.
 */
export function oseenMatrix(
  shapes: Shapes,
  linear: Shapes,
  nodes: Ints,
  points: Doubles,
  viscosity: f64,
  winds: Doubles,
  matrix: Doubles,
): f64 {
  const mark = scratchMark();
  const n = shapes.nodes;
  const d = shapes.dimension;
  const corners = scratchDoubles(3 * n);
  const gradients = scratchDoubles(3 * n);
  const wind = scratchDoubles(3 * n);
  const drift = scratchDoubles(n);
  const momentum = zeroDoubles(n * n + linear.nodes * d * n);
  const divergence = momentum.from(n * n);
  gatherCell(nodes, n, points, 3, corners);
  for (let k = 0; k < 3 * n; k++) wind[k] = winds[3 * nodes[k % n] + k / n];
  let measure: f64 = 0;
  let point = 0;
  for (; point < shapes.count; point++) {
    const signed = mapPoint(shapes, point, corners, gradients) * shapes.weights[point];
    if (signed == 0 || signed * measure < 0) break;
    measure += signed;
    addMomentum(shapes, point, abs(signed), viscosity, gradients, wind, drift, momentum);
    for (let l = 0; l < linear.nodes; l++)
      addScaled(d * n, -abs(signed) * linear.values[point * linear.nodes + l], gradients, divergence.from(l * d * n));
  }
  layOutFlow(n, d, linear.nodes, momentum, divergence, matrix);
  scratchRelease(mark);
  return point < shapes.count ? 0 : abs(measure);
}

/**
 * mass[f][g] ← ∫ φ_f·φ_g for the Piola images φ of the reference `fields` [point][side][axis], and means[f] ← ∫ φ_f,
 * with three components. Returns the cell's measure, or 0 if it is flat or folded.
 */
export function fluxMass(
  shapes: Shapes,
  sides: i32,
  fields: Doubles,
  nodes: Ints,
  points: Doubles,
  mass: Doubles,
  means: Doubles,
): f64 {
  const mark = scratchMark();
  const n = shapes.nodes;
  const d = shapes.dimension;
  const corners = scratchDoubles(3 * n);
  const gradients = scratchDoubles(3 * n);
  const tangents = scratchDoubles(9);
  const images = scratchDoubles(3 * sides);
  gatherCell(nodes, n, points, 3, corners);
  mass.clear(sides * sides);
  means.clear(3 * sides);
  let measure: f64 = 0;
  let point = 0;
  for (; point < shapes.count; point++) {
    const jacobian = mapPoint(shapes, point, corners, gradients);
    const weight = shapes.weights[point];
    if (jacobian == 0 || jacobian * measure < 0) break;
    measure += jacobian * weight;
    for (let k = 0; k < 3 * d; k++)
      tangents[k] = dot(n, shapes.slopes.from((point * d + (k % d)) * n), corners.from((k / d) * n));
    for (let k = 0; k < 3 * sides; k++)
      images[k] = dot(d, tangents.from((k % 3) * d), fields.from((point * sides + k / 3) * d));
    addScaled(3 * sides, weight, images, means);
    for (let k = 0; k < sides * sides; k++)
      mass[k] += (weight / abs(jacobian)) * dot(3, images.from(3 * (k / sides)), images.from(3 * (k % sides)));
  }
  scratchRelease(mark);
  return point < shapes.count ? 0 : abs(measure);
}
