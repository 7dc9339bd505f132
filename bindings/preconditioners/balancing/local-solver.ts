// A subdomain's Neumann problem, by one Cholesky factor of Ã = A + springs.
//
// A spring at each pivot of the kernel is De Roeck and Le Tallec's regularized pivot. A balanced load leaves those springs
// unstretched, so the same factor solves the problem in which they are fixed values; and between two projections it is
// the pseudo-inverse. Likewise Ã⁻¹ of the forces at the springs spans the functions of least energy for given values there.
import { globalUnknown, indefiniteError } from "../../distributed/pivots.js";
import type { Subdomain } from "../../distributed/subdomain.js";
import type { AnalysisCache } from "../../linear/analysis.js";
import type { BlockMatrix } from "../../linear/block-matrix.js";
import { CholeskyFactor } from "../../linear/cholesky.js";
import { DenseMatrix } from "../../linear/dense-matrix.js";
import { pick, sequence } from "../../linear/lists.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";
import { NEARLY_FREE } from "./kernel.js";

export class LocalSolver {
  private readonly factor: CholeskyFactor;
  private readonly coefficients: Doubles;

  /** `springs` are places on the interface, and `kernel` is orthonormal there. Spoils the diagonal of `matrix`. */
  constructor(
    private readonly subdomain: Subdomain,
    matrix: BlockMatrix,
    analyses: AnalysisCache,
    private readonly kernel: DenseMatrix,
    springs: ArrayLike<number>,
    shift = 0,
  ) {
    const { arena, diagonal, piece, x } = subdomain;
    const stiffen = (places: ArrayLike<number>, fraction: number): void =>
      arena.scoped((scratch) => {
        const unknowns = Int32Array.from(places, (place) => x.interior.length + place);
        const amounts = pick(diagonal.whole.view, unknowns).map((entry) => fraction * entry);
        scratch.kernels.addToDiagonal(matrix.record, places.length, scratch.ints(unknowns), scratch.doubles(amounts));
      });
    if (shift > 0) stiffen(sequence(x.boundary.length), shift);
    else stiffen(springs, 1);
    this.factor = new CholeskyFactor(arena, analyses.analyze(matrix), matrix, { pivotTolerance: NEARLY_FREE });
    if (this.factor.negativePivot !== undefined) throw indefiniteError(globalUnknown(piece, this.factor.negativePivot));
    this.coefficients = arena.doubles(kernel.columns);
  }

  /** v ← S̃⁻¹v. */
  readonly regularized = (v: Doubles): void => {
    const { x } = this.subdomain;
    x.interior.fill(0);
    x.boundary.set(v);
    this.factor.solve(x.whole);
    v.set(x.boundary);
  };

  /** v ← S⁺v. */
  readonly pseudoinverse = (v: Doubles): void => {
    this.project(v);
    this.regularized(v);
    this.project(v);
  };

  /** The solve that keeps the solution orthogonal to the kernel and to the further columns N: S⁺ − S⁺N (NᵀS⁺N)⁻¹ NᵀS⁺. */
  orthogonalTo(columns: DenseMatrix): (v: Doubles) => void {
    const { arena } = this.subdomain;
    const responses = columns.copy(arena);
    for (let j = 0; j < columns.columns; j++) this.pseudoinverse(responses.column(j));
    const root = columns.transposed.times(arena, responses);
    root.factorCholesky();
    responses.divideByTriangle(root.transposed);
    const coefficients = arena.doubles(columns.columns);
    return (v) => {
      responses.transposed.addVectorProduct(1, v, coefficients.fill(0));
      this.pseudoinverse(v);
      responses.addVectorProduct(-1, coefficients, v);
    };
  }

  /**
   * The responses on the interface to a force at each of the given places, and at each null pivot. Those stand for
   * motions that the modes lack, as about a hinge.
   */
  responses(scratch: Arena, places: number[]): DenseMatrix {
    const { interior, boundary, whole } = this.subdomain.x;
    const unknowns = [...places.map((place) => interior.length + place), ...this.factor.nullPivots];
    const columns = DenseMatrix.zeros(scratch, whole.length, unknowns.length);
    unknowns.forEach((unknown, j) => columns.set(unknown, j, 1));
    this.factor.solveMany(columns.values, unknowns.length);
    return columns.block(interior.length, 0, boundary.length, unknowns.length).copy(scratch);
  }

  private project(v: Doubles): void {
    this.kernel.transposed.addVectorProduct(1, v, this.coefficients.fill(0));
    this.kernel.addVectorProduct(-1, this.coefficients, v);
  }
}
