import { DenseMatrix } from "../../linear/dense-matrix.js";
import type { Arena } from "../../wasm/arena.js";
import { type Basis, monomial, nodalBasis } from "../lagrange.js";
import { gaussRule, lagrangeTable, type LineRule, lobattoPoints } from "../line.js";
import { cellRule, type CellRule } from "../quadrature.js";

/** Polynomials of one degree on the unit triangle, whose face f runs from corner f to the next. */
export class NodalTriangle {
  readonly nodes: number[][] = [];
  /** The nodes of each face, from its start to its end, and where on the face they lie. */
  readonly faceNodes: number[][];
  readonly facePositions: number[];
  readonly faceRule: LineRule;
  /** The polynomials of a face's nodes at the points of `faceRule`, as [point][node], and their integrals. */
  readonly faceValues: number[][];
  readonly faceWeights: number[];
  readonly basis: Basis;
  /** Accurate for smooth loads too, and the basis at its points. */
  readonly rule: CellRule;
  readonly values: number[][];

  /** The nodes are those of Blyth and Pozrikidis, IMA J. Appl. Math. 71, 2006, which are Lobatto's on each face. */
  constructor(
    arena: Arena,
    readonly degree: number,
  ) {
    const line = (this.facePositions = degree > 0 ? lobattoPoints(degree) : [0.5]);
    const powers: number[][] = [];
    for (let j = 0; j <= degree; j++) {
      for (let i = 0; i + j <= degree; i++) {
        const [a, b, c] = [line[i], line[j], line[degree - i - j]];
        powers.push([i, j]);
        this.nodes.push([(1 + 2 * a - b - c) / 3, (1 + 2 * b - a - c) / 3]);
      }
    }
    const at = (i: number, j: number): number => powers.findIndex((own) => own[0] === i && own[1] === j);
    this.faceNodes = [
      line.map((_, k) => at(k, 0)),
      line.map((_, k) => at(degree - k, k)),
      line.map((_, k) => at(0, degree - k)),
    ];
    this.faceRule = gaussRule(degree + 1);
    this.faceValues = lagrangeTable(line, this.faceRule.points, 0);
    this.faceWeights = line.map((_, k) =>
      this.faceRule.weights.reduce((sum, weight, q) => sum + weight * this.faceValues[q][k], 0),
    );
    this.basis = nodalBasis(arena, this.nodes, (point, axis) => powers.map((own) => monomial(own, point, axis)));
    this.rule = cellRule(2, true, degree + 5);
    this.values = this.rule.map(({ point }) => this.basis(point));
  }
}

export function matrixOf(arena: Arena, rows: number[][]): DenseMatrix {
  return DenseMatrix.over(arena.doubles(rows.flat()), rows[0].length, rows.length).transposed;
}
