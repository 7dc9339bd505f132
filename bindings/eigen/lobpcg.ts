// The locally optimal block preconditioned conjugate gradient method (Knyazev, SIAM J. Sci. Comput. 23, 2001). Each step
// minimizes the Rayleigh quotient on the iterates X, the preconditioned residuals W and the last step's directions P.
// P is chosen M-orthonormal to X (Hetmaniuk and Lehoucq, J. Comput. Phys. 218, 2006), which keeps that basis sound.
import type { ManyOperator } from "../krylov/contract.js";
import { withScratch } from "../krylov/many.js";
import type { VectorSpace } from "../krylov/space.js";
import { DenseMatrix } from "../linear/dense-matrix.js";
import type { Arena } from "../wasm/arena.js";
import type { Doubles } from "../wasm/block.js";
import type { PairMeasures } from "./accuracy.js";
import {
  combine,
  grams,
  type Multivector,
  padded,
  reshaped,
  sumOverRanges,
  type Term,
  whitening,
  zeroVectors,
} from "./multivectors.js";

export interface PencilOperators {
  space: VectorSpace;
  stiffness: ManyOperator;
  mass: ManyOperator;
  precondition: ManyOperator;
}

/** M-orthonormal vectors, and M times them. */
export interface Locked {
  vectors: Multivector;
  mass: Multivector;
}

/** Vectors with their images under both matrices. */
export interface Images extends Locked {
  stiffness: Multivector;
}

const PARTS = ["vectors", "stiffness", "mass"] as const;
/** Eigenvalues of a scaled Gram matrix: below the first a direction is dropped, and below the second W is orthonormalized. */
const [DEPENDENT, ILL_CONDITIONED] = [1e-12, 1e-5];
const MOST_PASSES = 3;

/** The Gram matrices of a basis. */
type Projected = Record<"stiffness" | "mass", DenseMatrix>;

export class Lobpcg {
  /** The Ritz values, ascending. There are fewer than the width if the mass has too low a rank. */
  values: Float64Array = new Float64Array();
  x: Images;
  private p: Images;
  private w: Images;
  private readonly spares: Multivector[];
  /** On X and P. */
  private projected: Projected | undefined;
  private small: Arena;

  /** The iterates stay M-orthogonal to the `locked` vectors. */
  constructor(
    private readonly arena: Arena,
    private readonly operators: PencilOperators,
    readonly width: number,
    private readonly locked: Locked[],
  ) {
    const make = (): Multivector => zeroVectors(arena, operators.space.size, width);
    [this.x, this.p, this.w] = [0, 1, 2].map(() => ({ vectors: make(), stiffness: make(), mass: make() }));
    this.spares = [make(), make()];
    this.small = arena.child();
  }

  /** Starts from the vectors that `fill` gives. It may use `spare`, which is as large. */
  async start(fill: (vectors: Multivector, spare: Multivector) => void | Promise<void>): Promise<void> {
    this.w = this.shaped(this.w, this.width);
    await fill(this.w.vectors, this.spare(0, this.width));
    [this.x, this.p] = [this.shaped(this.x, 0), this.shaped(this.p, 0)];
    this.projected = undefined;
    await this.minimize([]);
  }

  /** Forgets P, and recomputes the images of X, which each step only updates. */
  refresh(): Promise<void> {
    return this.start(({ values }) => void values.set(this.x.vectors.values));
  }

  /** A multiple of four is `active`. The others take part in the minimization, but get no directions of their own: they are softly locked. */
  async step(active: number[]): Promise<void> {
    const { space, precondition } = this.operators;
    const { x, width, values } = this;
    const residuals = this.spare(0, active.length);
    this.arena.scoped((scratch) => {
      const [shifts, chosen] = [scratch.doubles(values), scratch.ints(active)];
      scratch.kernels.pickResiduals(
        space.size,
        width,
        x.stiffness.values,
        x.mass.values,
        shifts,
        active.length,
        chosen,
        residuals.values,
      );
    });
    this.w = this.shaped(this.w, residuals.width);
    await precondition(residuals.values, this.w.vectors.values, residuals.width);
    await this.minimize(active);
  }

  /** `diagonal` has the size of each equation. */
  measure(diagonal: Doubles): Promise<PairMeasures[]> {
    const { x, width } = this;
    return withScratch(this.arena, async (scratch) => {
      const values = scratch.doubles(width).set(this.values);
      const sums = await sumOverRanges(this.operators.space, 3 * width, (start, length, own) => {
        const [vectors, stiffness, mass] = PARTS.map((part) => x[part].values.part(start * width));
        scratch.kernels.measurePairs(length, width, vectors, stiffness, mass, values, diagonal.part(start), own);
      });
      return Array.from(this.values, (value, j) => {
        const [residual, inertia, size] = [0, 1, 2].map((k) => Math.sqrt(sums[k * width + j]));
        return { value, mass: 1, residual, inertia, size };
      });
    });
  }

  private shaped(images: Images, width: number): Images {
    const [vectors, stiffness, mass] = PARTS.map((part) => reshaped(images[part], this.operators.space.size, width));
    return { vectors, stiffness, mass };
  }

  private spare(index: number, width: number): Multivector {
    return reshaped(this.spares[index], this.operators.space.size, width);
  }

  /** Makes W M-orthogonal to all others, and well conditioned in itself. Then come its images. */
  private async orthogonalize(scratch: Arena): Promise<void> {
    const { space, stiffness, mass } = this.operators;
    const { w } = this;
    const { width } = w.vectors;
    const others = [...this.locked, this.x, this.p].filter(({ vectors }) => vectors.width > 0);
    for (let pass = 1; ; pass++) {
      // A start may lie almost wholly along the locked vectors.
      for (let round = this.projected ? 1 : 2; round > 0 && others.length > 0; round--) {
        const shares = await grams(
          scratch,
          space,
          others.map((other) => [other.mass, w.vectors]),
        );
        for (const { values, rows, columns } of shares) scratch.kernels.scale(rows * columns, -1, values, values);
        combine(space, [[w.vectors, others.map(({ vectors }, k) => [vectors, shares[k]])]], true);
      }
      await mass(w.vectors.values, w.mass.values, width);
      const [gram] = await grams(scratch, space, [[w.vectors, w.mass]]);
      const { basis, smallest } = whitening(scratch, gram, Number.EPSILON * width);
      if (!(smallest < ILL_CONDITIONED) || pass === MOST_PASSES) break;
      const sound = this.spare(0, width);
      combine(space, [[sound, [[w.vectors, padded(scratch, basis, width)]]]]);
      [this.spares[0], w.vectors] = [w.vectors, sound];
    }
    await stiffness(w.vectors.values, w.stiffness.values, width);
  }

  /** The Gram matrices of X, P and W. Only those with W are new. */
  private async project(scratch: Arena, basis: Images[]): Promise<Projected> {
    const { w, projected } = this;
    const size = basis.reduce((sum, { vectors }) => sum + vectors.width, 0);
    const known = size - w.vectors.width;
    const names = ["stiffness", "mass"] as const;
    const pairs = names.flatMap((name) => basis.map(({ vectors }): [Multivector, Multivector] => [vectors, w[name]]));
    const products = await grams(scratch, this.operators.space, pairs);
    const [stiffness, mass] = names.map((name, n) => {
      const whole = DenseMatrix.zeros(scratch, size, size);
      if (projected) whole.block(0, 0, known, known).assign(projected[name]);
      products.slice(n * basis.length, (n + 1) * basis.length).reduce((first, product) => {
        whole.block(known, first, product.columns, product.rows).assign(product.transposed);
        return first + product.rows;
      }, 0);
      scratch.kernels.mirrorLower(size, whole.values, size);
      return whole;
    });
    return { stiffness, mass };
  }

  /** The Rayleigh-Ritz step. The `active` vectors get new directions. */
  private async minimize(active: number[]): Promise<void> {
    const scratch = this.arena.child();
    const { width } = this;
    await this.orthogonalize(scratch);
    const basis = [this.x, this.p, this.w].filter(({ vectors }) => vectors.width > 0);
    const { stiffness, mass } = await this.project(scratch, basis);
    const congruent = (matrix: DenseMatrix, by: DenseMatrix): DenseMatrix =>
      by.transposed.times(scratch, matrix.times(scratch, by));
    const orthonormal = whitening(scratch, mass, DEPENDENT).basis;
    const { values, vectors } = congruent(stiffness, orthonormal).eigen(scratch);
    const ritz = orthonormal.times(scratch, vectors);
    const [size, kept] = [ritz.rows, Math.min(width, ritz.columns)];
    this.values = values.slice(0, kept);

    // The part of each active vector's move that came from P and W, within the Ritz vectors that are not kept.
    const moves = DenseMatrix.zeros(scratch, size, active.length);
    active.forEach((j, k) => moves.column(k).set(ritz.column(j).part(width), width));
    const rest = ritz.block(0, kept, size, ritz.columns - kept);
    const within = rest.transposed.times(scratch, mass.times(scratch, moves)).orthonormalBasis(scratch, 1e-8);
    const directions = padded(scratch, rest.times(scratch, within));
    const factors = padded(scratch, ritz.block(0, 0, size, kept), width + directions.columns);
    factors.block(0, width, size, directions.columns).assign(directions);

    const termsOf = (part: (typeof PARTS)[number], first: number, count: number): Term[] => {
      let row = 0;
      return basis.map(({ [part]: own }) => [
        own,
        factors.block((row += own.width) - own.width, first, own.width, count),
      ]);
    };
    for (const part of PARTS) {
      const [x, p] = [this.spare(0, width), this.spare(1, directions.columns)];
      combine(this.operators.space, [
        [x, termsOf(part, 0, width)],
        [p, termsOf(part, width, p.width)],
      ]);
      [this.spares[0], this.spares[1], this.x[part], this.p[part]] = [this.x[part], this.p[part], x, p];
      await this.operators.space.ranks.pause();
    }
    this.projected = { stiffness: congruent(stiffness, factors), mass: congruent(mass, factors) };
    this.small.dispose();
    this.small = scratch;
  }
}
