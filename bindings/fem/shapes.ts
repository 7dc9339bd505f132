// Lagrange and serendipity shape functions, tabulated for the kernels.
import { CELL_TYPES, type CellType } from "../mesh/mesh.js";
import { type ReferenceCell, referenceCell } from "../mesh/reference-cells.js";
import type { Arena } from "../wasm/arena.js";
import { loadRecord, type RecordData } from "../wasm/record-data.js";
import type { KernelRecord } from "../wasm/record.js";
import { type Basis, monomial, nodalBasis } from "./lagrange.js";
import type { CellRule } from "./quadrature.js";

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

export function basisOf(arena: Arena, type: CellType): Basis {
  const cell = referenceCell(type);
  const powers = exponents(cell);
  return nodalBasis(arena, cell.nodes, (point, axis) =>
    powers.map((own) =>
      cell.family === "pyramid" && own[0] * own[1] ? pyramidTerm(point, axis) : monomial(own, point, axis),
    ),
  );
}

/** The shape functions of a cell type at the points of a rule. */
export function tabulate(arena: Arena, type: CellType, rule: CellRule): RecordData<"Shapes"> {
  const { dimension, nodes } = CELL_TYPES[type];
  const basis = basisOf(arena, type);
  const weights = Float64Array.from(rule, ({ weight }) => weight);
  const values = Float64Array.from(rule.flatMap(({ point }) => basis(point)));
  const slopes = Float64Array.from(rule.flatMap(({ point }) => point.flatMap((_, axis) => basis(point, axis))));
  return { name: "Shapes", fields: { dimension, nodes, count: rule.length, weights, values, slopes } };
}

export function shapesAt(arena: Arena, type: CellType, rule: CellRule): KernelRecord<"Shapes"> {
  return loadRecord(arena, tabulate(arena, type, rule));
}
