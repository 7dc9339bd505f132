// Plates and flat shells on triangles. A plate lies in the xy plane and has w, ∂w/∂x and ∂w/∂y at each node. A shell has
// three displacements and three rotations, in the axes of space.
// A `Section` record has 21 numbers: the 3 × 3 bending and membrane tensors, the shear stiffness (0 for a thin section),
// the flexibility of `discreteCurvature`, and the `higher` of `membraneStrain`.
import { mirrorLower } from "../dense/product";
import { cross3 } from "../dense/triples";
import { addScaled, dot, scale } from "../dense/vector";
import { Doubles, Ints } from "../memory/arrays";
import { addEnergy } from "./energy";
import { beginCubics, beginTriangle, cubicCurvature, discreteCurvature, FORM, membraneStrain, sides } from "./triangle";

const RECORD = 21;
const MEMBRANE = 9;
const SHEAR = 18;
const FLEXIBILITY = 19;
const HIGHER = 20;

/** Three entries of these, from the first, second or third on, are the middle of a side or a corner. */
const MIDDLES = changetype<Doubles>(memory.data<f64>([0.5, 0.5, 0, 0.5, 0.5]));
const CORNERS = changetype<Doubles>(memory.data<f64>([0, 0, 1, 0, 0]));
/** The cell's own axes, the normal last. */
const frame = changetype<Doubles>(memory.data(72, 8));
const edges = changetype<Doubles>(memory.data(72, 8));
const strain = changetype<Doubles>(memory.data(5 * 72, 8));
const rows = changetype<Doubles>(memory.data(5 * 144, 8));
const moves = changetype<Doubles>(memory.data(144, 8));

/** Sets the frame and the triangle, and returns the area, or 0 for a flat cell. */
function beginCell(nodes: Ints, points: Doubles, components: i32, cubic: bool): f64 {
  for (let k = 0; k < 9; k++)
    edges[k] = points[3 * nodes[(k / 3 + 1) % 3] + (k % 3)] - points[3 * nodes[k / 3] + (k % 3)];
  if (components == 3) for (let k = 0; k < 9; k++) frame[k] = k % 4 == 0 ? 1 : 0;
  else {
    const normal = frame.from(6);
    cross3(edges, edges.from(3), normal);
    scale(3, 1 / sqrt(dot(3, normal, normal)), normal, normal);
    scale(3, 1 / sqrt(dot(3, edges, edges)), edges, frame);
    cross3(normal, frame, frame.from(3));
  }
  for (let k = 0; k < 6; k++) sides[k] = dot(3, edges.from(3 * (k >> 1)), frame.from(3 * (k & 1)));
  const area = beginTriangle();
  if (cubic) beginCubics();
  return area;
}

/** The first `count` forms of `strain`, over the unknowns of the cell's nodes. */
function inNodeUnknowns(count: i32, components: i32, membrane: bool): Doubles {
  if (components == 3) return strain;
  for (let k = 0; k < 3 * count; k++) {
    const own = strain.from(3 * k);
    for (let i = 0; i < 3; i++) {
      rows[6 * k + i] = membrane ? own[0] * frame[i] + own[1] * frame[3 + i] : own[0] * frame[6 + i];
      rows[6 * k + 3 + i] = membrane ? own[2] * frame[6 + i] : own[2] * frame[i] - own[1] * frame[3 + i];
    }
  }
  return rows;
}

/** Every strain is linear, on the cell or on each third of it, so the middles of the sides integrate its energy exactly. */
function integrateCell(area: f64, components: i32, cubic: bool, section: Doubles, matrix: Doubles): void {
  const size = 3 * components;
  matrix.clear(size * size);
  for (let k = 0; k < 3; k++) {
    const point = MIDDLES.from(k);
    if (cubic) {
      for (let third = 0; third < 3; third++) {
        cubicCurvature(third, point, strain);
        addEnergy(3, size, area / 9, section, inNodeUnknowns(3, components, false), matrix);
      }
    } else {
      discreteCurvature(point, section[FLEXIBILITY], strain);
      const forms = inNodeUnknowns(5, components, false);
      addEnergy(3, size, area / 3, section, forms, matrix);
      for (let c = 3; c < 5; c++) addEnergy(1, size, area / 3, section.from(SHEAR), forms.from(c * size), matrix);
    }
    if (components == 3) continue;
    membraneStrain(point, section[HIGHER], strain);
    addEnergy(3, size, area / 3, section.from(MEMBRANE), inNodeUnknowns(3, components, true), matrix);
  }
  mirrorLower(size, matrix, size);
}

/** The matrices of `count` triangles, each with the section that `records` gives it. Returns the first flat one, or −1. */
export function shellMatrices(
  count: i32,
  nodes: Ints,
  points: Doubles,
  components: i32,
  cubic: bool,
  table: Doubles,
  records: Ints,
  matrices: Doubles,
): i32 {
  for (let cell = 0; cell < count; cell++) {
    const area = beginCell(nodes.from(3 * cell), points, components, cubic);
    if (area == 0) return cell;
    const matrix = matrices.from(cell * FORM * components * components);
    integrateCell(area, components, cubic, table.from(RECORD * records[cell]), matrix);
  }
  return -1;
}

/** Adds weight·(tensor·strain), turned into the axes of space, to six sums: xx, yy, zz, xy, yz, xz. */
function addResultant(weight: f64, components: i32, membrane: bool, tensor: Doubles, sums: Doubles): void {
  const size = 3 * components;
  const forms = inNodeUnknowns(3, components, membrane);
  const plane = edges;
  plane.clear(3);
  for (let q = 0; q < 3; q++) addScaled(3, weight * dot(size, forms.from(q * size), moves), tensor.from(3 * q), plane);
  for (let k = 0; k < 6; k++) {
    const a = frame.from(k % 3);
    const b = frame.from(k < 3 ? k : (k + 1) % 3);
    sums[k] += plane[0] * a[0] * b[0] + plane[1] * a[3] * b[3] + plane[2] * (a[0] * b[3] + a[3] * b[0]);
  }
}

/** Adds each cell's values at its nodes to 13 sums there: the bending moments, the membrane forces, and the count. */
export function addShellResultants(
  count: i32,
  nodes: Ints,
  points: Doubles,
  components: i32,
  cubic: bool,
  table: Doubles,
  records: Ints,
  x: Doubles,
  sums: Doubles,
): void {
  for (let cell = 0; cell < count; cell++, nodes = nodes.from(3)) {
    const section = table.from(RECORD * records[cell]);
    beginCell(nodes, points, components, cubic);
    for (let a = 0; a < 3; a++) moves.from(a * components).copyFrom(x.from(nodes[a] * components), components);
    for (let a = 0; a < 3; a++) {
      const sum = sums.from(13 * nodes[a]);
      // Two thirds of a cubic cell meet at each corner.
      for (let end = 0; end <= <i32>cubic; end++) {
        if (cubic) cubicCurvature((a + 3 - end) % 3, CORNERS.from(2 - end), strain);
        else discreteCurvature(CORNERS.from(2 - a), section[FLEXIBILITY], strain);
        addResultant(cubic ? -0.5 : -1, components, false, section, sum);
      }
      sum[12] += 1;
      if (components == 3) continue;
      membraneStrain(CORNERS.from(2 - a), section[HIGHER], strain);
      addResultant(1, components, true, section.from(MEMBRANE), sum.from(6));
    }
  }
}

const CENTROID = changetype<Doubles>(memory.data<f64>([1.0 / 3, 1.0 / 3, 1.0 / 3]));
const forces = changetype<Doubles>(memory.data(24, 8));

/** ∫ ∇φₐᵀ N ∇φᵦ for the linear functions of each cell of a shell, with the mean membrane forces N of the solution x. */
export function shellStressMatrices(
  count: i32,
  nodes: Ints,
  points: Doubles,
  table: Doubles,
  records: Ints,
  x: Doubles,
  matrices: Doubles,
): void {
  for (let cell = 0; cell < count; cell++, nodes = nodes.from(3), matrices = matrices.from(9)) {
    const section = table.from(RECORD * records[cell]);
    const area = beginCell(nodes, points, 6, false);
    for (let a = 0; a < 3; a++) moves.from(6 * a).copyFrom(x.from(6 * nodes[a]), 6);
    membraneStrain(CENTROID, section[HIGHER], strain);
    const forms = inNodeUnknowns(3, 6, true);
    forces.clear(3);
    for (let q = 0; q < 3; q++)
      addScaled(3, dot(18, forms.from(18 * q), moves), section.from(MEMBRANE + 3 * q), forces);
    // A corner's gradient is the opposite side, turned by a right angle and divided by twice the area.
    for (let k = 0; k < 9; k++) {
      const a = sides.from(2 * ((k / 3 + 1) % 3));
      const b = sides.from(2 * ((k + 1) % 3));
      const mixed = a[0] * b[1] + a[1] * b[0];
      matrices[k] = (forces[0] * (a[1] * b[1]) + forces[1] * (a[0] * b[0]) - forces[2] * mixed) / (4 * area);
    }
  }
}
