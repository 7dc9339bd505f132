// A cell whose map is affine has the matrix Σ M_pq ⊗ S_pq, where M_pq = ∫ ∂φ/∂ξ_p ∂φ/∂ξ_q on the reference cell is the
// same for all, and the block S_pq holds the cell's shape and material.
import { addScaled, dot, largestMagnitude } from "../dense/vector";
import { Doubles, Ints } from "../memory/arrays";
import { scratchDoubles, scratchMark, scratchRelease } from "../memory/scratch";
import { duals, gatherCell, leastJacobian, mapPoint, Shapes } from "./integrate";

/**
 * Tangents that agree to this fraction at all quadrature points are those of an affine map, but for rounding. A deck
 * holds about 13 digits of each coordinate, and a cell may be a thousandth of the model.
 */
const AFFINE = 1e-9;

/** Adds the row-major M_pq, one after the other, to zeros. */
export function referenceProducts(shapes: Shapes, products: Doubles): void {
  const n = shapes.nodes;
  const dimension = shapes.dimension;
  for (let point = 0; point < shapes.count; point++) {
    const slopes = shapes.slopes.from(point * dimension * n);
    for (let k = 0; k < dimension * dimension * n; k++) {
      const pair = k / n;
      const weight = shapes.weights[point] * slopes[(pair / dimension) * n + (k % n)];
      addScaled(n, weight, slopes.from((pair % dimension) * n), products.from(k * n));
    }
  }
}

function isAffine(shapes: Shapes, corners: Doubles): bool {
  const n = shapes.nodes;
  const slack = AFFINE * largestMagnitude(3 * n, corners);
  for (let k = 0; k < 3 * shapes.dimension; k++) {
    const slopes = shapes.slopes.from((k / 3) * n);
    const along = corners.from((k % 3) * n);
    const first = dot(n, slopes, along);
    for (let point = 1; point < shapes.count; point++) {
      if (abs(dot(n, slopes.from(point * shapes.dimension * n), along) - first) > slack) return false;
    }
  }
  return true;
}

/** The row-major S_pq of an isotropic solid, where `duals` over `jacobian` are the gradients of the ξ. */
function elasticBlocks(jacobian: f64, lambda: f64, mu: f64, blocks: Doubles): void {
  for (let pair = 0; pair < 9; pair++) {
    const p = duals.from(3 * (pair / 3));
    const q = duals.from(3 * (pair % 3));
    const trace = mu * (p[0] * q[0] + p[1] * q[1] + p[2] * q[2]);
    for (let i = 0; i < 3; i++, blocks = blocks.from(3)) {
      for (let j = 0; j < 3; j++) {
        blocks[j] = (lambda * (p[i] * q[j]) + mu * (p[j] * q[i]) + (i == j ? trace : 0)) / abs(jacobian);
      }
    }
  }
}

/** Marks the cells that are affine, and far from flat. */
export function findAffine(shapes: Shapes, count: i32, nodes: Ints, points: Doubles, found: Ints): void {
  const mark = scratchMark();
  const n = shapes.nodes;
  const corners = scratchDoubles(3 * n);
  const gradients = scratchDoubles(3 * n);
  for (let cell = 0; cell < count; cell++) {
    gatherCell(nodes.from(cell * n), n, points, 3, corners);
    const sound = abs(mapPoint(shapes, 0, corners, gradients)) > 1e4 * leastJacobian(shapes, corners);
    found[cell] = <i32>(sound && isAffine(shapes, corners));
  }
  scratchRelease(mark);
}

/** The S_pq of such cells, with (λ, μ) for each. */
export function affineBlocks(
  shapes: Shapes,
  count: i32,
  nodes: Ints,
  points: Doubles,
  moduli: Doubles,
  blocks: Doubles,
): void {
  const mark = scratchMark();
  const n = shapes.nodes;
  const corners = scratchDoubles(3 * n);
  const gradients = scratchDoubles(3 * n);
  for (let cell = 0; cell < count; cell++) {
    gatherCell(nodes.from(cell * n), n, points, 3, corners);
    elasticBlocks(
      mapPoint(shapes, 0, corners, gradients),
      moduli[2 * cell],
      moduli[2 * cell + 1],
      blocks.from(81 * cell),
    );
  }
  scratchRelease(mark);
}
