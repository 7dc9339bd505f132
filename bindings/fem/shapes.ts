// Lagrange and serendipity shape functions, and the quadrature rules that go with them.
import { CELL_TYPES, type CellType } from "../mesh/mesh.js";
import { referenceCell, type ReferenceCell } from "../mesh/reference-cells.js";
import type { Arena } from "../wasm/arena.js";
import type { Ints } from "../wasm/block.js";

type Rule = { point: number[]; weight: number }[];

const GAUSS = [
  [0.5 - Math.sqrt(1 / 12), 0.5 + Math.sqrt(1 / 12)].map((x) => [x, 1 / 2]),
  [-1, 0, 1].map((side) => [0.5 + side * Math.sqrt(0.15), side ? 5 / 18 : 8 / 18]),
];

/** The symmetric rule of degree 2. */
function simplexRule(dimension: number): Rule {
  const low = (1 - 1 / Math.sqrt(dimension + 2)) / (dimension + 1);
  return Array.from({ length: dimension + 1 }, (_, k) => ({
    point: Array.from({ length: dimension }, (_, i) => (i === k ? 1 - dimension * low : low)),
    weight: dimension === 2 ? 1 / 6 : 1 / 24,
  }));
}

/** The product of a rule with Gauss rules along further axes. */
function extrude(degree: number, axes: number, base: Rule = [{ point: [], weight: 1 }]): Rule {
  if (axes === 0) return base;
  return extrude(degree, axes - 1, base).flatMap(({ point, weight }) =>
    GAUSS[degree - 1].map(([x, w]) => ({ point: [...point, x], weight: weight * w })),
  );
}

/** Shrinks the cube of a rule along the axes before `axis`, down to nothing at the far end of that one. */
function collapse(rule: Rule, axis: 1 | 2): Rule {
  return rule.map(({ point, weight }) => ({
    point: point.map((x, i) => (i < axis ? x * (1 - point[axis]) : x)),
    weight: weight * (1 - point[axis]) ** axis,
  }));
}

function quadrature({ family, simplex, degree }: ReferenceCell, dimension: number): Rule {
  if (simplex) return simplexRule(dimension);
  if (family === "wedge") return degree === 1 ? extrude(1, 1, simplexRule(2)) : collapse(extrude(2, 3), 1);
  return family === "pyramid" ? collapse(extrude(1, 3), 2) : extrude(degree, dimension);
}

/** One monomial for each node. Along an axis of a cube, a coordinate of 0, 1 or ½ stands for the power 0, 1 or 2. */
function exponents({ family, simplex, degree, nodes }: ReferenceCell): number[][] {
  const inSimplex = (axis: number): boolean => simplex || (family === "wedge" && axis < 2);
  // The middle layer of a prism with 15 nodes is of first order.
  const degreeAt = (node: number[]): number => (nodes.length === 15 && node[2] === 0.5 ? 1 : degree);
  return nodes.map((node) => node.map((x, axis) => (inSimplex(axis) ? x * degreeAt(node) : x === 0.5 ? 2 : x)));
}

/** A pyramid has xy/(1 − z) for xy, which is linear on its triangles. At the apex this takes the limit along the axis. */
function pyramidTerm([x, y, z]: number[], derivedAxis = -1): number {
  const [a, b] = z < 1 ? [x / (1 - z), y / (1 - z)] : [0.5, 0.5];
  return [b, a, a * b][derivedAxis] ?? a * y;
}

function monomial(powers: number[], point: number[], derivedAxis = -1): number {
  return powers.reduce(
    (product, p, i) => product * (i === derivedAxis ? p && p * point[i] ** (p - 1) : point[i] ** p),
    1,
  );
}

/** Gauss-Jordan elimination with row interchanges. */
function invert(matrix: number[][]): number[][] {
  const size = matrix.length;
  const rows = matrix.map((row, i) => [...row, ...row.map((_, j) => Number(i === j))]);
  for (let j = 0; j < size; j++) {
    const pivot = rows.reduce((best, row, i) => (i > j && Math.abs(row[j]) > Math.abs(rows[best][j]) ? i : best), j);
    const unit = rows[pivot].map((value) => value / rows[pivot][j]);
    rows[pivot] = rows[j];
    rows.forEach((row, i) => (rows[i] = i === j ? unit : row.map((value, k) => value - row[j] * unit[k])));
  }
  return rows.map((row) => row.slice(size));
}

/** The kernels' `Shapes` record for a cell type, and its number of points. */
export function tabulate(arena: Arena, type: CellType, at: "quadrature" | "nodes"): { record: Ints; count: number } {
  const cell = referenceCell(type);
  const { dimension, nodes } = CELL_TYPES[type];
  const rule = at === "nodes" ? cell.nodes.map((point) => ({ point, weight: 0 })) : quadrature(cell, dimension);
  const powers = exponents(cell);
  const term = (own: number[], point: number[], axis?: number): number =>
    cell.family === "pyramid" && own[0] * own[1] ? pyramidTerm(point, axis) : monomial(own, point, axis);
  const coefficients = invert(powers.map((own) => cell.nodes.map((node) => term(own, node))));
  const evaluate = (point: number[], axis?: number): number[] =>
    coefficients.map((row) => row.reduce((sum, c, m) => sum + c * term(powers[m], point, axis), 0));
  const weights = arena.doubles(rule.map(({ weight }) => weight));
  const values = arena.doubles(rule.flatMap(({ point }) => evaluate(point)));
  const slopes = arena.doubles(rule.flatMap(({ point }) => point.flatMap((_, axis) => evaluate(point, axis))));
  return { record: arena.record(dimension, nodes, rule.length, weights, values, slopes), count: rule.length };
}
