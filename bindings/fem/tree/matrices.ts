// Element matrices on a tree. Cells are congruent, so those that hang alike share one matrix, with a factor each.
import { DenseMatrix } from "../../linear/dense-matrix.js";
import { sequence, unknownsOf } from "../../linear/lists.js";
import { sharedDoubles } from "../../linear/shared.js";
import { indexAlong } from "../../mesh/tree-nodes.js";
import type { Elements } from "../../input/system.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";
import { gaussRule, lagrangeTable, tensorProduct } from "../line.js";
import type { Discretization } from "./discretization.js";

/** The matrix of the unit cell, by the kernel for isoparametric cells. */
function unitMatrix(arena: Arena, { space: { mesh, line, size }, components, lambda, mu }: Discretization): Doubles {
  const axes = [...Array(mesh.dimension).keys()];
  const { points, weights } = gaussRule(line.length);
  const tableOf = (derived: number): Float64Array =>
    tensorProduct(axes.map((axis) => lagrangeTable(line, points, Number(axis === derived))));
  const slopes = arena.doubles(axes.length * size ** 2);
  axes.map(tableOf).forEach((table, axis) => {
    for (let q = 0; q < size; q++)
      slopes.set(table.subarray(q * size, (q + 1) * size), (q * axes.length + axis) * size);
  });
  const shapes = arena.record("Shapes", {
    dimension: axes.length,
    nodes: size,
    count: size,
    weights: arena.doubles(tensorProduct(axes.map(() => [weights]))),
    values: arena.doubles(tableOf(-1)),
    slopes,
  });
  const places = Array.from({ length: 3 * size }, (_, at) => line[indexAlong(Math.floor(at / 3), at % 3, line.length)]);
  const [nodes, moduli] = [arena.ints(sequence(size)), arena.doubles([lambda, mu])];
  const matrix = arena.doubles((size * components) ** 2);
  arena.kernels.cellMatrices(shapes, 1, nodes, arena.doubles(places), components, moduli, matrix);
  return matrix;
}

/** TᵀAT, where T acts on each component. A node's columns of A lie together, so they count as one long column. */
function eliminateHanging(arena: Arena, matrix: Doubles, transform: DenseMatrix, components: number): Doubles {
  const order = transform.rows * components;
  const transposedProduct = (values: Doubles): Doubles => {
    const product = DenseMatrix.over(values, order * components, transform.rows).times(arena, transform);
    return DenseMatrix.over(product.values, order, order).transposed.copy(arena).values;
  };
  const result = transposedProduct(transposedProduct(matrix));
  arena.kernels.mirrorLower(order, result, order);
  return result;
}

export function treeElements(arena: Arena, discretization: Discretization): Elements {
  const { space, components, coefficients } = discretization;
  const { mesh, size, kinds, transforms } = space;
  const unit = unitMatrix(arena, discretization);
  const kindCount = transforms.length / size ** 2;
  const values = sharedDoubles(kindCount * unit.length);
  for (let kind = 0; kind < kindCount; kind++) {
    arena.scoped((scratch) => {
      const rows = scratch.doubles(transforms.subarray(kind * size ** 2, (kind + 1) * size ** 2));
      const transform = DenseMatrix.over(rows, size, size).transposed;
      values.set(eliminateHanging(scratch, unit, transform, components).view, kind * unit.length);
    });
  }
  return {
    starts: sequence(mesh.cellCount + 1, 0, size * components),
    unknowns: unknownsOf(space.nodes, components),
    values,
    valueStarts: new Float64Array(kinds).map((kind) => kind * unit.length),
    scales: mesh.dimension === 2 ? coefficients : coefficients.map((factor, cell) => factor * mesh.side(cell)),
  };
}
