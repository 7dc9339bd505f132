// A material at one point. Strains and stresses are in the order xx, yy, zz, xy, yz, xz, with engineering shears.
// In diffusion the three components of the gradient take the place of the strains.
import { cross3 } from "../dense/triples";
import { addScaled, combine, dot, scale } from "../dense/vector";
import { Doubles, Ints } from "../memory/arrays";

export const PLANE_STRESS = 1;
export const AXISYMMETRIC = 2;

/** Each row of a table has a temperature and then the constants, which are linear between rows and constant beyond. */
@unmanaged
export class Law {
  /** The unknowns of a node; 1 in diffusion. */
  components: i32;
  /** 0 for a solid and for plane strain, `PLANE_STRESS` or `AXISYMMETRIC`. */
  plane: i32;
  /** The constants are E and ν, or the tensor in the material's axes. */
  stiffnessWidth: i32;
  stiffnessRows: i32;
  stiffness: Doubles;
  /** Six strains for each degree above `expansionZero`. A material that does not expand has no rows. */
  expansionRows: i32;
  expansion: Doubles;
  /** One entry each. */
  expansionZero: Doubles;
  thickness: Doubles;
  /** The material's three axes, or if `cylindrical` a point of the cylinder's axis and its direction. */
  cylindrical: i32;
  axes: Doubles;
}

/** What is known at the nodes of a mesh. */
@unmanaged
export class NodalData {
  points: Doubles;
  /** @optional Both or neither. */
  temperatures: Doubles;
  /** @optional */
  initialTemperatures: Doubles;
  /** @optional Where positive, in place of the material's. */
  thicknesses: Doubles;
}

const constants = changetype<Doubles>(memory.data(288, 8));
const own = changetype<Doubles>(memory.data(288, 8));
const turn = changetype<Doubles>(memory.data(288, 8));
const half = changetype<Doubles>(memory.data(288, 8));
const axes = changetype<Doubles>(memory.data(72, 8));
const freeStrain = changetype<Doubles>(memory.data(48, 8));

/** The two axes of the strain k. */
export function firstAxis(k: i32): i32 {
  return k % 3;
}

export function secondAxis(k: i32): i32 {
  return k < 3 ? k : (k + 1) % 3;
}

/** Σ φ_a f_a over a cell, for one component of a nodal field. */
export function interpolate(n: i32, values: Doubles, nodes: Ints, field: Doubles, step: i32): f64 {
  let sum: f64 = 0;
  for (let a = 0; a < n; a++) sum += values[a] * field[step * nodes[a]];
  return sum;
}

/** What a cell measures across its plane, where its shape functions have these values: a thickness or a circumference. */
export function widthAt(law: Law, data: NodalData, n: i32, values: Doubles, nodes: Ints): f64 {
  if (law.plane == AXISYMMETRIC) return 2 * Math.PI * interpolate(n, values, nodes, data.points, 3);
  if (data.thicknesses.at(0) == 0) return law.thickness[0];
  let sum: f64 = 0;
  for (let a = 0; a < n; a++) {
    const given = data.thicknesses[nodes[a]];
    sum += values[a] * (given > 0 ? given : law.thickness[0]);
  }
  return sum;
}

function lookUp(rows: i32, width: i32, table: Doubles, temperature: f64): void {
  let row = 0;
  while (row + 1 < rows && table[(row + 1) * (width + 1)] <= temperature) row++;
  const low = table.from(row * (width + 1));
  const high = row + 1 < rows ? low.from(width + 1) : low;
  const fraction = row + 1 < rows ? max(0, (temperature - low[0]) / (high[0] - low[0])) : 0;
  combine(width, 1 - fraction, low.from(1), fraction, high.from(1), constants);
}

function isotropicTensor(young: f64, nu: f64): void {
  const mu = young / (2 * (1 + nu));
  own.clear(36);
  for (let i = 0; i < 3; i++) {
    for (let j = 0; j < 3; j++) own[6 * i + j] = (2 * mu * nu) / (1 - 2 * nu);
    own[7 * i] += 2 * mu;
    own[7 * (3 + i)] = mu;
  }
}

/** Radial, tangential and axial. On the axis itself any radial direction serves. */
function cylindricalAxes(origin: Doubles, along: Doubles, position: Doubles): void {
  combine(3, 1, position, -1, origin, axes);
  const reach = dot(3, axes, axes);
  cross3(along, axes, axes.from(3));
  if (!(dot(3, axes.from(3), axes.from(3)) > 1e-24 * reach)) {
    axes.clear(3);
    axes[abs(along[0]) < 0.9 ? 0 : 1] = 1;
    cross3(along, axes, axes.from(3));
  }
  scale(3, 1 / sqrt(dot(3, axes.from(3), axes.from(3))), axes.from(3), axes.from(3));
  cross3(axes.from(3), along, axes);
  axes.from(6).copyFrom(along, 3);
}

/** Row k of `turn` gets the material's strains under the mesh's unit strain k. */
function turnStrains(law: Law, position: Doubles): void {
  if (law.cylindrical) cylindricalAxes(law.axes, law.axes.from(3), position);
  else axes.copyFrom(law.axes, 9);
  if (law.components == 1) {
    for (let k = 0; k < 9; k++) turn[k] = axes[3 * (k % 3) + k / 3];
    return;
  }
  for (let k = 0; k < 36; k++) {
    const i = firstAxis(k / 6);
    const j = secondAxis(k / 6);
    const a = axes.from(3 * firstAxis(k % 6));
    const b = axes.from(3 * secondAxis(k % 6));
    turn[k] = (a[i] * b[j] + a[j] * b[i]) * (k % 6 < 3 ? 0.5 : 1);
  }
}

/** Eliminates the strain k, whose stress is zero. */
function release(k: i32, stride: i32, tensor: Doubles, thermal: Doubles): void {
  const pivot = tensor.from(k * stride);
  for (let p = 0; p < 6; p++) {
    if (p == k) continue;
    const factor = -tensor[p * stride + k] / pivot[k];
    addScaled(6, factor, pivot, tensor.from(p * stride));
    thermal[p] += factor * thermal[k];
  }
  pivot.clear(6);
  thermal[k] = 0;
}

/** The C and the σₜ of σ = Cε − σₜ in the mesh's axes. The rows of C are `stride` apart. */
export function evaluateLaw(
  law: Law,
  position: Doubles,
  temperature: f64,
  initialTemperature: f64,
  stride: i32,
  tensor: Doubles,
  thermal: Doubles,
): void {
  const m = law.components == 1 ? 3 : 6;
  lookUp(law.stiffnessRows, law.stiffnessWidth, law.stiffness, temperature);
  if (law.stiffnessWidth == 2) isotropicTensor(constants[0], constants[1]);
  else own.copyFrom(constants, m * m);
  freeStrain.clear(6);
  if (law.expansionRows > 0) {
    lookUp(law.expansionRows, 6, law.expansion, temperature);
    scale(6, temperature - law.expansionZero[0], constants, freeStrain);
    lookUp(law.expansionRows, 6, law.expansion, initialTemperature);
    addScaled(6, law.expansionZero[0] - initialTemperature, constants, freeStrain);
  }
  turnStrains(law, position);
  for (let p = 0; p < m; p++) {
    for (let q = 0; q < m; q++) half[q] = dot(m, own.from(q * m), turn.from(p * m));
    for (let q = 0; q < m; q++) tensor[p * stride + q] = dot(m, half, turn.from(q * m));
    thermal[p] = dot(m, half, freeStrain);
  }
  if (law.plane != PLANE_STRESS || m == 3) return;
  release(2, stride, tensor, thermal);
  release(4, stride, tensor, thermal);
  release(5, stride, tensor, thermal);
}
