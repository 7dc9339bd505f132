// Quadrature rules on the reference cells.
import { CELL_TYPES, type CellType } from "../mesh/mesh.js";
import { referenceCell } from "../mesh/reference-cells.js";
import { gaussRule } from "./line.js";

export type CellRule = { point: number[]; weight: number }[];

/** The symmetric rule of degree 2. */
function simplexRule(dimension: number): CellRule {
  const low = (1 - 1 / Math.sqrt(dimension + 2)) / (dimension + 1);
  return Array.from({ length: dimension + 1 }, (_, k) => ({
    point: Array.from({ length: dimension }, (_, i) => (i === k ? 1 - dimension * low : low)),
    weight: dimension === 2 ? 1 / 6 : 1 / 24,
  }));
}

/** The product of a rule with a Gauss rule along a further axis. With `collapse`, the base shrinks to a point along it. */
function extrude(base: CellRule, count: number, collapse: boolean): CellRule {
  const { points, weights } = gaussRule(count);
  return base.flatMap(({ point, weight }) =>
    points.map((t, k) => {
      const shrink = collapse ? 1 - t : 1;
      return { point: [...point.map((x) => x * shrink), t], weight: weight * weights[k] * shrink ** point.length };
    }),
  );
}

/** `count` Gauss points along each axis of the unit cube, which collapses onto the unit simplex. */
export function cellRule(dimension: number, simplex: boolean, count: number): CellRule {
  return dimension === 0
    ? [{ point: [], weight: 1 }]
    : extrude(cellRule(dimension - 1, simplex, count), count, simplex);
}

/** The customary rule for the stiffness of a cell. */
export function stiffnessRule(type: CellType): CellRule {
  const [{ family, simplex, degree }, { dimension }] = [referenceCell(type), CELL_TYPES[type]];
  if (simplex) return simplexRule(dimension);
  if (family === "wedge") return extrude(degree === 1 ? simplexRule(2) : cellRule(2, true, 3), degree + 1, false);
  return extrude(cellRule(dimension - 1, false, degree + 1), degree + 1, family === "pyramid");
}

/** The rule of an under-integrated cell: a Gauss point less along each axis, or the fewest that serve a simplex. */
export function reducedRule(type: CellType): CellRule {
  const [{ family, simplex, degree }, { dimension }] = [referenceCell(type), CELL_TYPES[type]];
  if (family === "pyramid" || (simplex && degree > 1)) return stiffnessRule(type);
  if (simplex)
    return [{ point: new Array(dimension).fill(1 / (dimension + 1)), weight: dimension === 2 ? 1 / 2 : 1 / 6 }];
  if (family === "wedge") return extrude(reducedRule(degree === 1 ? "triangle" : "triangle6"), degree + 1, false);
  return cellRule(dimension, false, degree);
}

/** Exact for the product of two shape functions on an affine cell. */
export function massRule(type: CellType): CellRule {
  const [{ family, simplex, degree }, { dimension }] = [referenceCell(type), CELL_TYPES[type]];
  if (family === "pyramid") return extrude(cellRule(2, false, 2), 3, true);
  return simplex && degree > 1 ? cellRule(dimension, true, dimension + 1) : stiffnessRule(type);
}
