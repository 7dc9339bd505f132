// Quadrature of any order, and Lagrange polynomials on any nodes, for simplices and cubes.
import { inverseOf } from "../linear/dense-inverse.js";
import { DenseMatrix } from "../linear/dense-matrix.js";
import { CELL_TYPES, type CellType } from "../mesh/mesh.js";
import { referenceCell } from "../mesh/reference-cells.js";
import type { Arena } from "../wasm/arena.js";
import type { Ints } from "../wasm/block.js";
import { gaussRule } from "./tree/line.js";

export type CellRule = { point: number[]; weight: number }[];

/** The values of all basis functions at a point, or their derivatives along an axis. */
export type Basis = (point: number[], axis?: number) => number[];

/** `count` Gauss points along each axis of the unit cube, which collapses onto the unit simplex. */
export function cellRule(dimension: number, simplex: boolean, count: number): CellRule {
  if (dimension === 0) return [{ point: [], weight: 1 }];
  const { points, weights } = gaussRule(count);
  return cellRule(dimension - 1, simplex, count).flatMap(({ point, weight }) =>
    points.map((t, k) => {
      const shrink = simplex ? 1 - t : 1;
      return { point: [...point.map((x) => x * shrink), t], weight: weight * weights[k] * shrink ** point.length };
    }),
  );
}

/** The basis that is nodal on `nodes`, for the span of the monomials with these `powers`. */
export function lagrangeBasis(arena: Arena, nodes: number[][], powers: number[][]): Basis {
  // Centred monomials lose fewer digits.
  const factor = (x: number, power: number, derived: boolean): number =>
    derived ? power && 3 * power * (3 * x - 1) ** (power - 1) : (3 * x - 1) ** power;
  const monomials: Basis = (point, axis) =>
    powers.map((own) => own.reduce((product, power, i) => product * factor(point[i], power, i === axis), 1));
  const size = nodes.length;
  const inverse = arena.scoped((scratch) => {
    const vandermonde = DenseMatrix.over(scratch.doubles(nodes.flatMap((node) => monomials(node))), size, size);
    return inverseOf(scratch, vandermonde)!.values.copy();
  });
  return (point, axis) => {
    const terms = monomials(point, axis);
    return nodes.map((_, a) => terms.reduce((sum, term, m) => sum + inverse[a + m * size] * term, 0));
  };
}

/** The kernels' `Shapes` record for a complete Lagrange cell, at the points of a rule. */
export function shapesAt(arena: Arena, type: CellType, rule: CellRule): Ints {
  const { nodes, degree } = referenceCell(type);
  const basis = lagrangeBasis(
    arena,
    nodes,
    nodes.map((node) => node.map((x) => x * degree)),
  );
  return arena.record(
    CELL_TYPES[type].dimension,
    nodes.length,
    rule.length,
    arena.doubles(rule.map(({ weight }) => weight)),
    arena.doubles(rule.flatMap(({ point }) => basis(point))),
    arena.doubles(rule.flatMap(({ point }) => nodes[0].flatMap((_, axis) => basis(point, axis)))),
  );
}
