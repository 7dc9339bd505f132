// The strain matrix B and the material of one cell at its quadrature points. The variants of an element differ in B
// alone, so that stiffness, thermal load and stress are the same code for all.
import { addMatrixVector } from "../dense/product";
import { addScaled, dot, scale } from "../dense/vector";
import { Doubles, Ints } from "../memory/arrays";
import { scratchDoubles, scratchRecord, zeroDoubles } from "../memory/scratch";
import { duals, gatherCell, leastJacobian, mapPoint, Shapes } from "./integrate";
import {
  AXISYMMETRIC,
  evaluateLaw,
  firstAxis,
  interpolate,
  Law,
  NodalData,
  PLANE_STRESS,
  secondAxis,
  widthAt,
} from "./law";

/** A first-order box with its mean strain (Flanagan and Belytschko 1981). */
export const UNIFORM_STRAIN = 1;
/** A first-order box with Wilson's modes, corrected to pass the patch test (Taylor, Beresford and Wilson 1976). */
const INCOMPATIBLE_MODES = 2;
/** The volume term of an isotropic material sees only a projection of div u, which is a seventh strain. */
const REDUCED_VOLUME = 3;

@unmanaged
export class Formulation {
  /** 0, or one of the three above. */
  variant: i32;
  shapes: Shapes;
  centre: Shapes;
  /** [point][node]: interpolates temperatures, by one order less than displacements so that they fit the strains. */
  thermalValues: Doubles;
  /** [node][point]: extrapolates to the nodes. */
  toNodes: Doubles;
}

@unmanaged
export class SampledCell {
  strains: i32;
  /** The cell's unknowns, and the length of a row of B, which may have room for more. */
  size: i32;
  stride: i32;
  corners: Doubles;
  weights: Doubles;
  /** [point][x, y, z, hoop][node], where the last is φ/r in an axisymmetric cell. */
  gradients: Doubles;
  /** [point][strain][unknown], [point][strain][strain] and [point][strain]. */
  rows: Doubles;
  tensors: Doubles;
  thermal: Doubles;
  /** With incompatible modes: [point][component][unknown], the displacement that each unknown causes. */
  motions: Doubles;
}

/** False for a cell that is flat or folded. */
function sampleGeometry(cell: SampledCell, shapes: Shapes, law: Law, data: NodalData, nodes: Ints): bool {
  const n = shapes.nodes;
  gatherCell(nodes, n, data.points, 3, cell.corners);
  const least = leastJacobian(shapes, cell.corners);
  let previous: f64 = 0;
  for (let point = 0; point < shapes.count; point++) {
    const gradients = cell.gradients.from(4 * n * point);
    const values = shapes.values.from(point * n);
    const jacobian = mapPoint(shapes, point, cell.corners, gradients);
    const width = widthAt(law, data, n, values, nodes);
    if (!(abs(jacobian) > least && width > 0) || jacobian * previous < 0) return false;
    previous = jacobian;
    cell.weights[point] = abs(jacobian) * shapes.weights[point] * width;
    if (law.plane == AXISYMMETRIC) scale(n, (2 * Math.PI) / width, values, gradients.from(3 * n));
  }
  return true;
}

export function measureOf(cell: SampledCell, count: i32): f64 {
  let measure: f64 = 0;
  for (let point = 0; point < count; point++) measure += cell.weights[point];
  return measure;
}

function averageGradients(cell: SampledCell, count: i32, length: i32): void {
  const mean = zeroDoubles(length);
  addMatrixVector(length, count, 1 / measureOf(cell, count), cell.gradients, length, false, cell.weights, mean);
  for (let point = 0; point < count; point++) cell.gradients.from(point * length).copyFrom(mean, length);
}

/** The columns of B for a function with the gradient (x, y, z), under the deformation gradient F. */
function strainColumns(cell: SampledCell, components: i32, gradient: Doubles, step: i32, f: Doubles, b: Doubles): void {
  if (components == 1) {
    for (let i = 0; i < 3; i++) b[i * cell.stride] = gradient[i * step];
    return;
  }
  for (let k = 0; k < 6; k++) {
    const i = firstAxis(k);
    const j = secondAxis(k);
    for (let c = 0; c < components; c++)
      b[k * cell.stride + c] = f[3 * c + i] * gradient[j * step] + (k < 3 ? 0 : f[3 * c + j] * gradient[i * step]);
  }
}

/** B at each point. With `moves` as [component][node], it is the variation of Green's strain at that displacement. */
function fillRows(cell: SampledCell, form: Formulation, components: i32, moves: Doubles): void {
  const shapes = form.shapes;
  const n = shapes.nodes;
  const f = scratchDoubles(9);
  for (let point = 0; point < shapes.count; point++) {
    const gradients = cell.gradients.from(4 * n * point);
    const b = cell.rows.from(point * cell.strains * cell.stride);
    for (let k = 0; k < 9; k++)
      f[k] = (k % 4 == 0 ? 1.0 : 0.0) + dot(n, moves.from((k / 3) * n), gradients.from((k % 3) * n));
    const hoopStretch = 1 + dot(n, moves, gradients.from(3 * n));
    for (let a = 0; a < n; a++) {
      strainColumns(cell, components, gradients.from(a), n, f, b.from(a * components));
      if (components == 2) b[2 * cell.stride + 2 * a] += hoopStretch * gradients[3 * n + a];
    }
  }
}

/** The modes are ξₖ(ξₖ − 1). Their gradients take ∇ξₖ from the centre, and are scaled so that their integrals vanish. */
function addModes(cell: SampledCell, form: Formulation, components: i32): void {
  const shapes = form.shapes;
  const n = shapes.nodes;
  const jacobian = mapPoint(form.centre, 0, cell.corners, scratchDoubles(3 * n));
  const factor = measureOf(cell, shapes.count) / (shapes.dimension == 3 ? jacobian : jacobian * jacobian);
  const gradient = scratchDoubles(3);
  const identity = zeroDoubles(9);
  for (let i = 0; i < 3; i++) identity[4 * i] = 1;
  cell.motions = zeroDoubles(shapes.count * components * cell.stride);
  for (let point = 0; point < shapes.count; point++) {
    const values = shapes.values.from(point * n);
    const b = cell.rows.from(point * cell.strains * cell.stride);
    const motions = cell.motions.from(point * components * cell.stride);
    for (let i = 0; i < cell.size; i++) motions[(i % components) * cell.stride + i] = values[i / components];
    for (let k = 0, column = cell.size; k < shapes.dimension; k++, column += components) {
      // 2ξₖ − 1, since a slope at the centre is ±2/n.
      const slope = 0.5 * <f64>n * dot(n, values, form.centre.slopes.from(k * n));
      scale(3, (factor * slope * shapes.weights[point]) / cell.weights[point], duals.from(3 * k), gradient);
      strainColumns(cell, components, gradient, 1, identity, b.from(column));
      for (let c = 0; c < components; c++) motions[c * cell.stride + column + c] = (slope * slope - 1) / 4;
    }
  }
}

function sampleLaw(cell: SampledCell, form: Formulation, law: Law, data: NodalData, nodes: Ints): void {
  const n = form.shapes.nodes;
  const m = cell.strains;
  const position = scratchDoubles(3);
  const heated = data.temperatures.at(0) != 0;
  for (let point = 0; point < form.shapes.count; point++) {
    const values = form.variant == UNIFORM_STRAIN ? form.centre.values : form.shapes.values.from(point * n);
    for (let i = 0; i < 3 && law.cylindrical; i++) position[i] = interpolate(n, values, nodes, data.points.from(i), 3);
    const thermalValues = form.thermalValues.from(point * n);
    const now = heated ? interpolate(n, thermalValues, nodes, data.temperatures, 1) : 0;
    const before = heated ? interpolate(n, thermalValues, nodes, data.initialTemperatures, 1) : 0;
    evaluateLaw(law, position, now, before, m, cell.tensors.from(point * m * m), cell.thermal.from(point * m));
  }
}

/** Static condensation, as Gram-Schmidt in the energy: each mode is taken out of the other columns of B and of σₜ. */
function condenseModes(cell: SampledCell, count: i32, components: i32): void {
  const m = cell.strains;
  const stride = cell.stride;
  const mode = scratchDoubles(count * m);
  const stress = scratchDoubles(count * m);
  const coupling = scratchDoubles(stride);
  for (let k = stride - 1; k >= cell.size; k--) {
    for (let r = 0; r < count * m; r++) mode[r] = cell.rows[r * stride + k];
    coupling.clear(stride);
    let load: f64 = 0;
    for (let r = 0; r < count * m; r++) {
      stress[r] = dot(m, cell.tensors.from(r * m), mode.from(r - (r % m)));
      addScaled(k + 1, cell.weights[r / m] * stress[r], cell.rows.from(r * stride), coupling);
      load += cell.weights[r / m] * mode[r] * cell.thermal[r];
    }
    for (let r = 0; r < count * m; r++) addScaled(k, -mode[r] / coupling[k], coupling, cell.rows.from(r * stride));
    for (let r = 0; r < count * components; r++)
      addScaled(k, -cell.motions[r * stride + k] / coupling[k], coupling, cell.motions.from(r * stride));
    addScaled(count * m, -load / coupling[k], stress, cell.thermal);
  }
}

/**
 * Projects div u on the constants, or in a cell with more than 10 nodes (6 in a plane) on the linear functions.
 * On a first-order box that is one Gauss point, and it keeps the patch test on any other cell.
 */
function projectDivergence(cell: SampledCell, shapes: Shapes): void {
  const n = shapes.nodes;
  const count = shapes.count;
  const size = cell.size;
  const pressures = n > (shapes.dimension == 3 ? 10 : 6) ? 1 + shapes.dimension : 1;
  // Each has √weight times an orthonormal pressure function at the points.
  const functions = scratchDoubles(pressures * count);
  const moment = scratchDoubles(size);
  for (let k = 0; k < pressures; k++) {
    const own = functions.from(k * count);
    for (let point = 0; point < count; point++) {
      const value = k == 0 ? 1.0 : dot(n, shapes.values.from(point * n), cell.corners.from((k - 1) * n));
      own[point] = sqrt(cell.weights[point]) * value;
    }
    for (let j = 0; j < k; j++)
      addScaled(count, -dot(count, own, functions.from(j * count)), functions.from(j * count), own);
    scale(count, 1 / sqrt(dot(count, own, own)), own, own);
    moment.clear(size);
    for (let r = 0; r < 3 * count; r++)
      addScaled(size, own[r / 3] * sqrt(cell.weights[r / 3]), cell.rows.from((7 * (r / 3) + (r % 3)) * size), moment);
    for (let point = 0; point < count; point++)
      addScaled(size, own[point] / sqrt(cell.weights[point]), moment, cell.rows.from((7 * point + 6) * size));
  }
}

/** Moves Lamé's λ and the thermal pressure from the normal strains to the seventh. */
function splitVolumeTerm(cell: SampledCell, count: i32, normals: i32): void {
  for (let point = 0; point < count; point++) {
    const tensor = cell.tensors.from(49 * point);
    const thermal = cell.thermal.from(7 * point);
    tensor[48] = tensor[1];
    thermal[6] = thermal[0];
    for (let i = 0; i < normals; i++) {
      for (let j = 0; j < normals; j++) tensor[7 * i + j] -= tensor[48];
      thermal[i] -= thermal[6];
    }
  }
}

/** In scratch memory. `displacements` may be null. A cell that is flat or folded comes back with the size 0. */
export function sampleCell(
  form: Formulation,
  law: Law,
  data: NodalData,
  nodes: Ints,
  displacements: Doubles,
): SampledCell {
  const n = form.shapes.nodes;
  const count = form.shapes.count;
  const components = law.components;
  const m = components == 1 ? 3 : form.variant == REDUCED_VOLUME ? 7 : 6;
  const cell = scratchRecord<SampledCell>();
  cell.strains = m;
  cell.size = n * components;
  cell.stride = cell.size + (form.variant == INCOMPATIBLE_MODES ? form.shapes.dimension * components : 0);
  cell.corners = scratchDoubles(3 * n);
  cell.weights = scratchDoubles(count);
  cell.gradients = zeroDoubles(4 * n * count);
  cell.rows = zeroDoubles(count * m * cell.stride);
  cell.tensors = zeroDoubles(count * m * m);
  cell.thermal = zeroDoubles(count * m);
  if (!sampleGeometry(cell, form.shapes, law, data, nodes)) {
    cell.size = 0;
    return cell;
  }
  if (form.variant == UNIFORM_STRAIN) averageGradients(cell, count, 4 * n);
  const moves = zeroDoubles(3 * n);
  for (let k = 0; k < cell.size && displacements.at(0) != 0; k++)
    moves[k] = displacements[nodes[k % n] * components + k / n];
  fillRows(cell, form, components, moves);
  sampleLaw(cell, form, law, data, nodes);
  if (form.variant == INCOMPATIBLE_MODES) {
    addModes(cell, form, components);
    condenseModes(cell, count, components);
  }
  if (form.variant == REDUCED_VOLUME) {
    projectDivergence(cell, form.shapes);
    splitVolumeTerm(cell, count, law.plane == PLANE_STRESS ? 2 : 3);
  }
  return cell;
}
