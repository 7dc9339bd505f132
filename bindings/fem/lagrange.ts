// Bases that are nodal on any given nodes.
import { inverseOf } from "../linear/dense-inverse.js";
import { DenseMatrix } from "../linear/dense-matrix.js";
import type { Arena } from "../wasm/arena.js";

/** The values of all basis functions at a point, or their derivatives along an axis. */
export type Basis = (point: number[], axis?: number) => number[];

/** A monomial or its derivative along an axis. It is centred in the unit cube, which keeps low orders exact. */
export function monomial(powers: number[], point: number[], derivedAxis?: number): number {
  return powers.reduce((product, power, i) => {
    const x = 2 * point[i] - 1;
    return product * (i === derivedAxis ? power && 2 * power * x ** (power - 1) : x ** power);
  }, 1);
}

/** The basis of the span of `terms` whose functions are 1 at their own node and 0 at the others. */
export function nodalBasis(arena: Arena, nodes: number[][], terms: Basis): Basis {
  const size = nodes.length;
  const inverse = arena.scoped((scratch) => {
    const vandermonde = DenseMatrix.over(scratch.doubles(nodes.flatMap((node) => terms(node))), size, size);
    return inverseOf(scratch, vandermonde)!.values.copy();
  });
  return (point, axis) => {
    const values = terms(point, axis);
    return nodes.map((_, a) => values.reduce((sum, value, m) => sum + inverse[a + m * size] * value, 0));
  };
}
