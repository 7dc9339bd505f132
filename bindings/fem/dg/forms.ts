// Five discretizations of −Δu as sums of semidefinite element forms, which is what gives subdomains Neumann matrices.
// Diosady and Darmofal, SIAM J. Numer. Anal. 50, 2012, Table 3.2.
import { DenseMatrix } from "../../linear/dense-matrix.js";
import type { Arena } from "../../wasm/arena.js";
import { matrixOf, type NodalTriangle } from "./reference.js";

export const DG_METHODS = ["ip", "br2", "brezzi", "ldg", "cdg"] as const;
export type DgMethod = (typeof DG_METHODS)[number];

export const isOneSided = (method: DgMethod): boolean => method === "ldg" || method === "cdg";

export interface Triangle {
  /** x and y of corners 1 and 2, from corner 0. */
  edges: number[];
  /** For each face, the jump u − û as a fraction of u less the outer trace. Where it is 0, that trace is not an unknown. */
  shares: number[];
}

/** Both have a column for each own unknown, and then for the outer trace of each face. */
export interface ElementForm {
  matrix: Float64Array;
  /** ∇u less the lifted jumps at the nodes: all x components, then all y. Column-major. */
  gradient: Float64Array;
}

export class ElementForms {
  private readonly mass: DenseMatrix;
  private readonly inverseMass: DenseMatrix;
  private readonly faceMass: DenseMatrix;
  /** The derivatives along the reference axes, from nodal values to nodal values. */
  private readonly slopes: DenseMatrix[];

  constructor(
    private readonly arena: Arena,
    private readonly reference: NodalTriangle,
    private readonly method: DgMethod,
    private readonly penalty: number | undefined,
  ) {
    const gram = (values: number[][], weights: number[]): DenseMatrix =>
      matrixOf(arena, values).transposed.times(
        arena,
        matrixOf(
          arena,
          values.map((row, q) => row.map((value) => value * weights[q])),
        ),
      );
    this.mass = gram(
      reference.values,
      reference.rule.map(({ weight }) => weight),
    );
    this.inverseMass = this.mass.inverseOfDefinite(arena)!;
    this.faceMass = gram(reference.faceValues, reference.faceRule.weights);
    this.slopes = [0, 1].map((axis) =>
      matrixOf(
        arena,
        reference.nodes.map((node) => reference.basis(node, axis)),
      ),
    );
  }

  /**
   * With G = ∇u and the lifting L_e of each face's jump, all as nodal values, a form is a sum of terms (·, ·) over the
   * cell: (G, G) − 2(G, ΣL_e) is common to all, and the methods differ in how they make that semidefinite.
   */
  of({ edges: [ax, ay, bx, by], shares }: Triangle): ElementForm {
    const { reference, method } = this;
    const [own, trace] = [reference.nodes.length, reference.degree + 1];
    const size = own + trace * shares.filter(Boolean).length;
    const determinant = ax * by - ay * bx;
    const jacobian = Math.abs(determinant);
    return this.arena.scoped((scratch) => {
      const matrix = DenseMatrix.zeros(scratch, size, size);
      const add = (factor: number, left: DenseMatrix, mass: DenseMatrix, right: DenseMatrix): unknown =>
        matrix.addProduct(factor, left.transposed, mass.times(scratch, right));
      const pair = (): DenseMatrix[] => [0, 1].map(() => DenseMatrix.zeros(scratch, own, size));
      const [gradients, liftings, identity] = [pair(), pair(), DenseMatrix.identity(scratch, own)];
      [
        [by, -ay],
        [-bx, ax],
      ].forEach((row, i) =>
        row.forEach((entry, k) =>
          gradients[i].block(0, 0, own, own).addProduct(entry / determinant, this.slopes[k], identity),
        ),
      );
      let column = own;
      [
        [ax, ay],
        [bx - ax, by - ay],
        [-bx, -by],
      ].forEach(([dx, dy], f) => {
        if (!shares[f]) return;
        const length = Math.hypot(dx, dy);
        const [restriction, jump] = [DenseMatrix.zeros(scratch, trace, own), DenseMatrix.zeros(scratch, trace, size)];
        reference.faceNodes[f].forEach((node, k) => {
          restriction.set(k, node, 1);
          jump.set(k, node, shares[f]);
          jump.set(k, column++, -shares[f]);
        });
        const lifting = this.inverseMass.times(
          scratch,
          restriction.transposed.times(scratch, this.faceMass.times(scratch, jump)),
          length / jacobian,
        );
        [dy, -dx].forEach((normal, i) =>
          liftings[i].addProduct((Math.sign(determinant) * normal) / length, identity, lifting),
        );
        const penalty = this.penalty ?? this.safePenalty(length ** 2 / (jacobian / 2), shares);
        const lifted = method === "br2" || method === "brezzi";
        if (lifted || method === "cdg") add(jacobian * (lifted ? penalty : 1), lifting, this.mass, lifting);
        if (!lifted) add(penalty, jump, this.faceMass, jump);
      });
      const gradient = DenseMatrix.zeros(scratch, 2 * own, size);
      gradients.forEach((plain, i) => {
        const corrected = gradient
          .block(i * own, 0, own, size)
          .assign(plain)
          .addProduct(-1, identity, liftings[i]);
        add(jacobian, corrected, this.mass, corrected);
        if (method !== "brezzi" && method !== "ldg") add(-jacobian, liftings[i], this.mass, liftings[i]);
      });
      scratch.kernels.mirrorLower(size, matrix.values, size);
      return { matrix: matrix.values.copy(), gradient: gradient.values.copy() };
    });
  }

  /**
   * An η that keeps the form semidefinite on any triangle. `slenderness` is |e|²/|K|, and a lifting has at most
   * (p + 1)(p + 2)/2 · |e|/|K| times the square norm of its jump (Warburton and Hesthaven, CMAME 192, 2003).
   */
  private safePenalty(slenderness: number, shares: number[]): number {
    const bound = this.reference.nodes.length * slenderness;
    return { ip: 3 * bound, br2: 4, brezzi: 1, ldg: 1, cdg: 1 + (shares.filter(Boolean).length - 1) * bound }[
      this.method
    ];
  }
}
