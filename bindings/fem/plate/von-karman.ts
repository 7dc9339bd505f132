// A quarter of the simply supported von Kármán plate, in 13-point differences. Chang and Chien, J. Comput. Phys. 191,
// 2003, section 3.1: Δ²w + λw_xx − [f, w] = 0 and Δ²f + ½[w, w] = 0.
import { checkCount, checkFinite, checkKeys, checkRange } from "../../checks.js";
import { joinLists, joinVectors } from "../../linear/lists.js";
import { expandStarts, SparseMatrix } from "../../linear/sparse-matrix.js";
import type { NonlinearSystem } from "../continuation/curve.js";

/** u holds the deflection w and then the stress function f, each on `lines`² nodes with x running fastest. */
export interface Plate extends Required<NonlinearSystem> {
  lines: number;
  size: number;
  /** Δ² + λ∂xx: the equation of w, linearized about the flat plate. */
  linearized(lambda: number): SparseMatrix;
  /** The largest |w|. */
  deflection(u: ArrayLike<number>): number;
}

/** The entries of one row of a matrix along a grid line. */
type Stencil = (row: number) => [column: number, value: number][];

/** A block of a larger matrix, with its rows scaled. */
type Term = [row: number, column: number, matrix: SparseMatrix, factor: number, scales?: Float64Array];

/** Σ factor · (y ⊗ x). */
function kronecker(lines: number, terms: [factor: number, y: Stencil, x: Stencil][]): SparseMatrix {
  const [rows, columns, values]: number[][] = [[], [], []];
  for (const [factor, y, x] of terms) {
    for (let node = 0; node < lines ** 2; node++) {
      for (const [k, a] of y(Math.floor(node / lines))) {
        for (const [i, b] of x(node % lines)) {
          rows.push(node);
          columns.push(k * lines + i);
          values.push(factor * a * b);
        }
      }
    }
  }
  return SparseMatrix.fromTriplets({ size: lines ** 2, rows, columns, values });
}

function sum(size: number, terms: Term[]): SparseMatrix {
  const rows = terms.map(([, , { rowStarts }]) => expandStarts(rowStarts));
  return SparseMatrix.fromTriplets({
    size,
    rows: joinLists(terms.map(([first], t) => rows[t].map((row) => row + first))).items,
    columns: joinLists(terms.map(([, first, { columns }]) => columns.map((column) => column + first))).items,
    values: joinVectors(
      terms.map(([, , { values }, factor, scales], t) =>
        values.map((value, e) => factor * value * (scales ? scales[rows[t][e]] : 1)),
      ),
    ),
  });
}

/** `imperfection` is a constant that is added to both equations, after they are multiplied by h⁴. */
export function vonKarmanPlate(options: { lines: number; imperfection?: number }): Plate {
  checkKeys("The plate", options, ["lines", "imperfection"]);
  const lines = checkCount("lines", options.lines, 2);
  checkRange("lines", lines, 0, 2048, "invalidInput");
  const [n, h] = [lines ** 2, 1 / (2 * lines)];
  const offset = checkRange("imperfection", options.imperfection ?? 0, -Infinity, Infinity, "invalidInput") / h ** 4;
  // Values vanish before the first node, and are mirrored about the last.
  const stencil =
    (weights: number[]): Stencil =>
    (row) =>
      weights
        .map((weight, k): [number, number] => [row + k - 1 < lines ? row + k - 1 : lines - 2, weight])
        .filter(([column, weight]) => column >= 0 && weight !== 0);
  const [same, second, central] = [stencil([0, 1, 0]), stencil([1, -2, 1]), stencil([-1, 0, 1])];
  const fourth: Stencil = (row) =>
    second(row).flatMap(([k, a]) => second(k).map(([i, b]): [number, number] => [i, a * b]));
  const xx = kronecker(lines, [[h ** -2, same, second]]);
  const yy = kronecker(lines, [[h ** -2, second, same]]);
  const xy = kronecker(lines, [[h ** -2 / 4, central, central]]);
  const biharmonic = kronecker(lines, [
    [h ** -4, same, fourth],
    [2 * h ** -4, second, second],
    [h ** -4, fourth, same],
  ]);

  const fields = (u: ArrayLike<number>): Float64Array[] => {
    const values = checkFinite("u", u, 2 * n, "w and f at each node");
    return [values.subarray(0, n), values.subarray(n)];
  };
  const curvatures = (v: Float64Array): Float64Array[] => [xx, yy, xy].map((matrix) => matrix.multiply(v));
  /** factor · [v, ·], for the curvatures of v. */
  const bracket = (row: number, column: number, factor: number, [vxx, vyy, vxy]: Float64Array[]): Term[] => [
    [row, column, xx, factor, vyy],
    [row, column, yy, factor, vxx],
    [row, column, xy, -2 * factor, vxy],
  ];
  const linear = (lambda: number): Term[] => [
    [0, 0, biharmonic, 1],
    [0, 0, xx, lambda],
  ];
  return {
    lines,
    size: 2 * n,
    residual(u, lambda) {
      const [[wxx, wyy, wxy], [fxx, fyy, fxy]] = fields(u).map(curvatures);
      const [w4, f4] = fields(u).map((v) => biharmonic.multiply(v));
      return joinVectors([
        w4.map((value, i) => value + (lambda - fyy[i]) * wxx[i] - fxx[i] * wyy[i] + 2 * fxy[i] * wxy[i] + offset),
        f4.map((value, i) => value + wxx[i] * wyy[i] - wxy[i] ** 2 + offset),
      ]);
    },
    jacobian(u, lambda) {
      const [w, f] = fields(u).map(curvatures);
      const brackets = [bracket(0, 0, -1, f), bracket(0, n, -1, w), bracket(n, 0, 1, w)].flat();
      return sum(2 * n, [...linear(lambda), ...brackets, [n, n, biharmonic, 1]]);
    },
    derivative: (u) => joinVectors([xx.multiply(fields(u)[0]), new Float64Array(n)]),
    linearized: (lambda) => sum(n, linear(lambda)),
    deflection: (u) => fields(u)[0].reduce((most, w) => Math.max(most, Math.abs(w)), 0),
  };
}
