// Cells of any material and variant, in batches of one type. Matrices are row-major, and a node's unknowns consecutive.
import { addMatrixVector, addProduct, mirrorLower } from "../dense/product";
import { addScaled, dot } from "../dense/vector";
import { Doubles, Ints } from "../memory/arrays";
import { scratchDoubles, scratchMark, scratchRelease, zeroDoubles } from "../memory/scratch";
import { addEnergy } from "./energy";
import { firstAxis, Law, NodalData, PLANE_STRESS, secondAxis } from "./law";
import { Formulation, measureOf, sampleCell, SampledCell, UNIFORM_STRAIN } from "./strains";

const UNDEFORMED = changetype<Doubles>(0);
/** The stiffness of an hourglass mode, as a fraction of E ∫ Σ|∇φ|². The choice is free; this is what CalculiX's matrices show. */
const HOURGLASS_STIFFNESS = 0.0005;

/** matrix ← matrix + scalar ⊗ I. */
function addToEachComponent(n: i32, components: i32, scalar: Doubles, matrix: Doubles): void {
  const size = n * components;
  for (let row = 0; row < size; row++) {
    const line = matrix.from(row * size + (row % components));
    for (let b = 0; b < n; b++) line[b * components] += scalar[(row / components) * n + b];
  }
}

/** Stiffens the products of two or three reference coordinates, less their linear parts (Flanagan and Belytschko 1981). */
function addHourglassControl(cell: SampledCell, form: Formulation, law: Law, matrix: Doubles): void {
  const n = form.shapes.nodes;
  const dimension = form.shapes.dimension;
  const measure = measureOf(cell, form.shapes.count);
  // A plane cell gets what a solid one would that is extruded from it.
  const stiffness =
    (8.0 / <f64>n) * HOURGLASS_STIFFNESS * law.stiffness[1] * measure * dot(3 * n, cell.gradients, cell.gradients);
  const base = scratchDoubles(n);
  const shape = scratchDoubles(n);
  const scalar = zeroDoubles(n * n);
  for (let axes = 3; axes < 1 << dimension; axes++) {
    if (popcnt(axes) < 2) continue;
    base.fill(1, n);
    for (let k = 0; k < dimension * n; k++) if ((axes >> (k / n)) & 1 && form.centre.slopes[k] < 0) base[k % n] *= -1;
    shape.copyFrom(base, n);
    for (let i = 0; i < 3; i++)
      addScaled(n, -dot(n, base, cell.corners.from(i * n)), cell.gradients.from(i * n), shape);
    for (let a = 0; a < n; a++) addScaled(n, stiffness * shape[a], shape, scalar.from(a * n));
  }
  addToEachComponent(n, law.components, scalar, matrix);
}

/** matrix ← matrix + ∫ BᵀCB. */
function addStiffness(cell: SampledCell, form: Formulation, law: Law, matrix: Doubles): void {
  const m = cell.strains;
  const size = cell.size;
  const depth = form.shapes.count * m;
  const stresses = zeroDoubles(depth * size);
  for (let r = 0; r < depth; r++) {
    const rows = cell.rows.from((r - (r % m)) * cell.stride);
    const tensorRow = cell.tensors.from(r * m);
    addMatrixVector(size, m, cell.weights[r / m], rows, cell.stride, false, tensorRow, stresses.from(r * size));
  }
  addProduct(size, size, depth, 1, cell.rows, cell.stride, false, stresses, size, true, matrix, size);
  if (form.variant == UNIFORM_STRAIN) addHourglassControl(cell, form, law, matrix);
}

/** [point][6], in scratch memory. */
function pointStresses(cell: SampledCell, count: i32, law: Law, nodes: Ints, x: Doubles): Doubles {
  const m = cell.strains;
  const components = law.components;
  const moves = scratchDoubles(cell.size);
  for (let k = 0; k < cell.size; k++) moves[k] = x[nodes[k / components] * components + (k % components)];
  const strains = zeroDoubles(count * m);
  addMatrixVector(cell.size, count * m, 1, cell.rows, cell.stride, true, moves, strains);
  const stresses = zeroDoubles(6 * count);
  for (let r = 0; r < count * m; r++) {
    const value = dot(m, cell.tensors.from(r * m), strains.from(r - (r % m))) - cell.thermal[r];
    const stress = stresses.from(6 * (r / m));
    if (r % m < 6) stress[r % m] = value;
    else for (let i = 0; i < (law.plane == PLANE_STRESS ? 2 : 3); i++) stress[i] += value;
  }
  return stresses;
}

/** matrix ← matrix + ∫ ∇φᵀσ∇φ ⊗ I, and the term of the hoop stress in an axisymmetric cell. */
function addStressStiffness(
  cell: SampledCell,
  n: i32,
  count: i32,
  components: i32,
  stresses: Doubles,
  matrix: Doubles,
): void {
  const pulls = zeroDoubles(4 * n * count);
  for (let point = 0; point < count; point++) {
    const gradients = cell.gradients.from(4 * n * point);
    const own = pulls.from(4 * n * point);
    for (let k = 0; k < 6; k++) {
      const stress = cell.weights[point] * stresses[6 * point + k];
      addScaled(n, stress, gradients.from(secondAxis(k) * n), own.from(firstAxis(k) * n));
      if (k >= 3) addScaled(n, stress, gradients.from(firstAxis(k) * n), own.from(secondAxis(k) * n));
    }
    const hoop = gradients.from(3 * n);
    for (let k = 0; k < n * n && components == 2; k++)
      matrix[4 * n * (k / n) + 2 * (k % n)] +=
        cell.weights[point] * stresses[6 * point + 2] * hoop[k / n] * hoop[k % n];
  }
  const scalar = zeroDoubles(n * n);
  addProduct(n, n, 4 * count, 1, cell.gradients, n, false, pulls, n, true, scalar, n);
  addToEachComponent(n, components, scalar, matrix);
}

/**
 * The `elastic` stiffness of `count` cells, the stress stiffness if they are `displaced` by `x`, or with both their
 * tangent stiffness. Returns the first bad cell, or −1.
 */
export function continuumMatrices(
  form: Formulation,
  law: Law,
  data: NodalData,
  count: i32,
  nodes: Ints,
  elastic: bool,
  displaced: bool,
  x: Doubles,
  matrices: Doubles,
): i32 {
  const n = form.shapes.nodes;
  const points = form.shapes.count;
  const size = n * law.components;
  for (let k = 0; k < count; k++, nodes = nodes.from(n), matrices = matrices.from(size * size)) {
    const mark = scratchMark();
    const cell = sampleCell(form, law, data, nodes, UNDEFORMED);
    if (cell.size > 0) {
      matrices.clear(size * size);
      if (elastic) addStiffness(displaced ? sampleCell(form, law, data, nodes, x) : cell, form, law, matrices);
      if (displaced)
        addStressStiffness(cell, n, points, law.components, pointStresses(cell, points, law, nodes, x), matrices);
      mirrorLower(size, matrices, size);
    }
    const bad = cell.size == 0;
    scratchRelease(mark);
    if (bad) return k;
  }
  return -1;
}

/** rhs ← rhs + ∫ Bᵀσₜ. */
export function addThermalLoads(
  form: Formulation,
  law: Law,
  data: NodalData,
  count: i32,
  nodes: Ints,
  rhs: Doubles,
): void {
  const components = law.components;
  for (let k = 0; k < count; k++, nodes = nodes.from(form.shapes.nodes)) {
    const mark = scratchMark();
    const cell = sampleCell(form, law, data, nodes, UNDEFORMED);
    const forces = zeroDoubles(cell.size);
    for (let r = 0; r < form.shapes.count * cell.strains; r++)
      addScaled(cell.size, cell.weights[r / cell.strains] * cell.thermal[r], cell.rows.from(r * cell.stride), forces);
    for (let i = 0; i < cell.size; i++) rhs[nodes[i / components] * components + (i % components)] += forces[i];
    scratchRelease(mark);
  }
}

/** Extrapolates each cell's stresses to its nodes, and adds them to the sums of `addNodalStresses`. */
export function addExtrapolatedStresses(
  form: Formulation,
  law: Law,
  data: NodalData,
  count: i32,
  nodes: Ints,
  x: Doubles,
  sums: Doubles,
): void {
  const n = form.shapes.nodes;
  const points = form.shapes.count;
  for (let k = 0; k < count; k++, nodes = nodes.from(n)) {
    const mark = scratchMark();
    const stresses = pointStresses(sampleCell(form, law, data, nodes, UNDEFORMED), points, law, nodes, x);
    for (let a = 0; a < n; a++) {
      addMatrixVector(6, points, 1, stresses, 6, false, form.toNodes.from(a * points), sums.from(7 * nodes[a]));
      sums[7 * nodes[a] + 6] += 1;
    }
    scratchRelease(mark);
  }
}

/** As `meanMass`, for a cell whose incompatible modes follow its nodes as they do under a static load. */
export function meanMassWithModes(
  form: Formulation,
  law: Law,
  data: NodalData,
  nodes: Ints,
  block: Doubles,
  matrix: Doubles,
): void {
  const mark = scratchMark();
  const cell = sampleCell(form, law, data, nodes, UNDEFORMED);
  const count = form.shapes.count;
  const components = law.components;
  const rows = scratchDoubles(components * cell.size);
  matrix.clear(cell.size * cell.size);
  for (let point = 0; point < count; point++) {
    for (let c = 0; c < components; c++)
      rows.from(c * cell.size).copyFrom(cell.motions.from((point * components + c) * cell.stride), cell.size);
    addEnergy(components, cell.size, cell.weights[point] / measureOf(cell, count), block, rows, matrix);
  }
  mirrorLower(cell.size, matrix, cell.size);
  scratchRelease(mark);
}
