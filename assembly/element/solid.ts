// An isotropic solid cell, integrated straight into a matrix. The two lanes of a vector are two quadrature points.
import { Doubles, Ints } from "../memory/arrays";
import { loadLanes, multiplyAdd, multiplySubtract, sumLanes, sumPairs } from "../simd";
import { BlockMatrix } from "../sparse/matrix";
import { Shapes } from "./integrate";
import { sortNodes } from "./scatter";

/** Of any cell type and stiffness rule. */
const MOST_NODES = 27;
const MOST_POINT_PAIRS = 32;
/** A gradient at two points. */
const GRADIENT_BYTES: usize = 48;

/** [node][pair of points][axis]: the gradients, and the same times the points' weights in space. */
const gradients = memory.data(MOST_NODES * MOST_POINT_PAIRS * 48, 16);
const weighted = memory.data(MOST_NODES * MOST_POINT_PAIRS * 48, 16);
/** [reference axis][axis]: the tangents, and their cross products. */
const tangents = memory.data(144, 16);
const duals = memory.data(144, 16);

/** The tangents along one reference axis, from the slopes of the shape functions along it at two points. */
function sumTangent(n: i32, first: Doubles, second: Doubles, positions: Doubles, tangent: usize): void {
  let x = f64x2.splat(0);
  let y = x;
  let z = x;
  for (let a = 1; a < n; a++) {
    const slope = loadLanes(first.at(a), second.at(a));
    // Places relative to the first node keep their digits far from the origin.
    x = multiplyAdd(slope, f64x2.splat(positions[3 * a] - positions[0]), x);
    y = multiplyAdd(slope, f64x2.splat(positions[3 * a + 1] - positions[1]), y);
    z = multiplyAdd(slope, f64x2.splat(positions[3 * a + 2] - positions[2]), z);
  }
  v128.store(tangent, x);
  v128.store(tangent, y, 16);
  v128.store(tangent, z, 32);
}

function cross(a: usize, b: usize, c: usize): void {
  v128.store(c, multiplySubtract(v128.load(a, 32), v128.load(b, 16), f64x2.mul(v128.load(a, 16), v128.load(b, 32))));
  v128.store(c, multiplySubtract(v128.load(a), v128.load(b, 32), f64x2.mul(v128.load(a, 32), v128.load(b))), 16);
  v128.store(c, multiplySubtract(v128.load(a, 16), v128.load(b), f64x2.mul(v128.load(a), v128.load(b, 16))), 32);
}

/** An odd rule's last point comes twice, the second time with no weight. */
function samplePair(shapes: Shapes, positions: Doubles, pair: i32, nodeBytes: usize): void {
  const n = shapes.nodes;
  const last = min(2 * pair + 1, shapes.count - 1);
  const first = shapes.slopes.from(6 * pair * n);
  const second = shapes.slopes.from(3 * last * n);
  for (let k = 0; k < 3; k++) sumTangent(n, first.from(k * n), second.from(k * n), positions, tangents + 48 * k);
  cross(tangents + 48, tangents + 96, duals);
  cross(tangents + 96, tangents, duals + 48);
  cross(tangents, tangents + 48, duals + 96);
  let jacobian = f64x2.mul(v128.load(tangents), v128.load(duals));
  jacobian = multiplyAdd(v128.load(tangents, 16), v128.load(duals, 16), jacobian);
  jacobian = multiplyAdd(v128.load(tangents, 32), v128.load(duals, 32), jacobian);
  const inverse = f64x2.div(f64x2.splat(1), jacobian);
  const rule = f64x2.replace_lane(f64x2.splat(shapes.weights[2 * pair]), 1, last & 1 ? shapes.weights[last] : 0);
  const weight = f64x2.mul(f64x2.abs(jacobian), rule);
  for (let a = 0, at = GRADIENT_BYTES * pair; a < n; a++, at += nodeBytes) {
    const along0 = f64x2.mul(inverse, loadLanes(first.at(a), second.at(a)));
    const along1 = f64x2.mul(inverse, loadLanes(first.at(n + a), second.at(n + a)));
    const along2 = f64x2.mul(inverse, loadLanes(first.at(2 * n + a), second.at(2 * n + a)));
    for (let i: usize = 0; i < GRADIENT_BYTES; i += 16) {
      let gradient = f64x2.mul(along0, v128.load(duals + i));
      gradient = multiplyAdd(along1, v128.load(duals + i, 48), gradient);
      gradient = multiplyAdd(along2, v128.load(duals + i, 96), gradient);
      v128.store(gradients + at + i, gradient);
      v128.store(weighted + at + i, f64x2.mul(gradient, weight));
    }
  }
}

function conduction(row: usize, column: usize, nodeBytes: usize): f64 {
  let sum = f64x2.splat(0);
  for (let k: usize = 0; k < nodeBytes; k += 16) sum = multiplyAdd(v128.load(row + k), v128.load(column + k), sum);
  return sumLanes(sum);
}

/** Adds λG + μGᵀ + μ tr(G) I to a column-major block, where Gᵢⱼ = ∫ ∂ᵢφ_row ∂ⱼφ_column. */
function addElasticBlock(row: usize, column: usize, nodeBytes: usize, lambda: f64, mu: f64, block: usize): void {
  let xx = f64x2.splat(0);
  let xy = xx;
  let xz = xx;
  let yx = xx;
  let yy = xx;
  let yz = xx;
  let zx = xx;
  let zy = xx;
  let zz = xx;
  for (const end = row + nodeBytes; row < end; row += GRADIENT_BYTES, column += GRADIENT_BYTES) {
    const x = v128.load(column);
    const y = v128.load(column, 16);
    const z = v128.load(column, 32);
    let own = v128.load(row);
    xx = multiplyAdd(own, x, xx);
    xy = multiplyAdd(own, y, xy);
    xz = multiplyAdd(own, z, xz);
    own = v128.load(row, 16);
    yx = multiplyAdd(own, x, yx);
    yy = multiplyAdd(own, y, yy);
    yz = multiplyAdd(own, z, yz);
    own = v128.load(row, 32);
    zx = multiplyAdd(own, x, zx);
    zy = multiplyAdd(own, y, zy);
    zz = multiplyAdd(own, z, zz);
  }
  const l = f64x2.splat(lambda);
  const m = f64x2.splat(mu);
  const both = f64x2.add(l, m);
  const trace = f64x2.mul(m, f64x2.add(f64x2.add(xx, yy), zz));
  const first = sumPairs(multiplyAdd(both, xx, trace), multiplyAdd(l, yx, f64x2.mul(m, xy)));
  const second = sumPairs(multiplyAdd(l, zx, f64x2.mul(m, xz)), multiplyAdd(l, xy, f64x2.mul(m, yx)));
  const third = sumPairs(multiplyAdd(both, yy, trace), multiplyAdd(l, zy, f64x2.mul(m, yz)));
  const fourth = sumPairs(multiplyAdd(l, xz, f64x2.mul(m, zx)), multiplyAdd(l, yz, f64x2.mul(m, zy)));
  v128.store(block, f64x2.add(v128.load(block), first));
  v128.store(block, f64x2.add(v128.load(block, 16), second), 16);
  v128.store(block, f64x2.add(v128.load(block, 32), third), 32);
  v128.store(block, f64x2.add(v128.load(block, 48), fourth), 48);
  store<f64>(block, load<f64>(block, 64) + sumLanes(multiplyAdd(both, zz, trace)), 64);
}

/** As `addElement`, for a sound cell with its nodes at `positions`. In diffusion μ is the conductivity. */
export function addSolidCell(
  matrix: BlockMatrix,
  lower: bool,
  nodes: Ints,
  shapes: Shapes,
  lambda: f64,
  mu: f64,
  positions: Doubles,
  slots: Ints,
): void {
  const pairs = (shapes.count + 1) >> 1;
  const nodeBytes = GRADIENT_BYTES * pairs;
  for (let pair = 0; pair < pairs; pair++) samplePair(shapes, positions, pair, nodeBytes);
  const count = sortNodes(nodes, shapes.nodes, slots);
  const columns = matrix.columns;
  const values = matrix.values;
  for (let i = 0; i < count; i++) {
    const row = nodes[slots[i]];
    const own = weighted + nodeBytes * slots[i];
    for (let j = 0, e = matrix.starts[row]; j < count; j++) {
      const column = nodes[slots[j]];
      if (lower && column > row) break;
      while (columns[e] < column) e++;
      const other = gradients + nodeBytes * slots[j];
      if (matrix.block == 1) values[e] += mu * conduction(own, other, nodeBytes);
      else addElasticBlock(own, other, nodeBytes, lambda, mu, values.at(9 * e));
    }
  }
}
