// Lanczos on T = (K − σM)⁻¹M, whose largest eigenvalues θ = 1/(λ − σ) belong to the λ nearest to σ. Sylvester's law of
// inertia then counts the eigenvalues in that range (Grimes, Lewis and Simon, SIAM J. Matrix Anal. Appl. 15, 1994).
import { DenseMatrix } from "../linear/dense-matrix.js";
import { place } from "../linear/lists.js";
import type { Arena } from "../wasm/arena.js";
import type { Doubles } from "../wasm/block.js";
import { type Found, judge, type Pair, valueNoise } from "./accuracy.js";
import { Lanczos, type LanczosOperator } from "./lanczos.js";
import type { ShiftedPencil } from "./shifted-pencil.js";
import type { Transformation } from "./transformation.js";

export interface Search {
  count: number;
  tolerance: number;
  maxIterations: number;
  /** The length of the vectors that come back. */
  size: number;
  /** Leaves room for an abort. */
  onIteration(iteration: number, converged: number): Promise<void>;
}

/** A few more steps cost little beside the factorization, so Lanczos goes at least this far. */
const LANCZOS_TOLERANCE = 1e-10;
/** The inertia is taken this far from any eigenvalue: as a share of it, and as a multiple of its rounding error. */
const [RELATIVE_MARGIN, NOISE_MARGIN] = [1e-7, 30];

type Candidate = Pair & { margin: number };

class ShiftInvert implements LanczosOperator {
  readonly size: number;
  iterations = 0;
  private seed = 1;
  /** The inverse roots of the metric's diagonal, and 1 where there is one. Both are 0 at fixed unknowns. */
  private readonly sizes: Doubles;
  private readonly mask: Doubles;
  private readonly weights: Doubles;

  constructor(
    private readonly pencil: ShiftedPencil,
    private readonly transformation: Transformation,
    private readonly search: Search,
  ) {
    const { arena, size, mass, free } = pencil;
    this.size = size;
    this.sizes = (transformation.metric ?? mass).diagonal(arena);
    arena.kernels.multiplyEntries(size, free, this.sizes, this.sizes);
    arena.kernels.inverseRoots(size, this.sizes, this.sizes);
    this.mask = arena.doubles(this.sizes.view.map(Math.sign));
    this.weights = arena.doubles(size);
    arena.kernels.inverseRoots(size, transformation.diagonal, this.weights);
  }

  apply(x: DenseMatrix, y: DenseMatrix): void {
    for (let j = 0; j < x.columns; j++) this.pencil.mass.multiply(x.column(j), y.column(j));
    this.solve(y).scaleRows(this.mask);
  }

  metric(x: Doubles, y: Doubles): void {
    const { metric } = this.transformation;
    if (metric) metric.multiply(x, y, true);
    else this.pencil.mass.multiply(x, y);
  }

  randomize(x: Doubles): void {
    const { arena, stiffness } = this.pencil;
    arena.scoped((scratch) =>
      arena.kernels.labelledNoise(this.size, scratch.ints(stiffness.unknowns), this.sizes, 1, this.seed++, x),
    );
  }

  floor(largest: number): number {
    return this.transformation.floor(largest);
  }

  async proceed(converged: number): Promise<boolean> {
    await this.search.onIteration(++this.iterations, converged);
    return this.iterations < this.search.maxIterations;
  }

  /** The pairs of the pencil, from the nearest on. One more application of T gives massless unknowns their values. */
  pairs(arena: Arena, locked: Lanczos["locked"]): Candidate[] {
    const { pencil, size, weights, search } = this;
    const { shift, diagonal } = this.transformation;
    const { kernels } = arena;
    const sorted = [...locked].sort((a, b) => Math.abs(b.value) - Math.abs(a.value));
    const [x, work] = [0, 1].map(() => DenseMatrix.zeros(arena, size, sorted.length));
    // Tx/θ = x − (K − σM)⁻¹(Kx − λMx). In this form the error of the solve hardly counts.
    sorted.forEach(({ value, vector }, j) => {
      pencil.stiffness.multiply(vector, work.column(j));
      pencil.mass.multiply(vector, x.column(j));
      kernels.addScaled(size, -(shift + 1 / value), x.column(j), work.column(j));
    });
    this.solve(work);
    sorted.forEach(({ vector }, j) => kernels.combine(size, 1, vector, -1, work.column(j), x.column(j)));
    // That has magnified each vector's error along the nearer ones, which Gram-Schmidt in this order removes.
    for (let pass = 0; pass < 2; pass++) {
      sorted.forEach((_, j) => this.metric(x.column(j), work.column(j)));
      const gram = x.transposed.times(arena, work);
      if (gram.factorCholesky()) x.divideByTriangle(gram.transposed);
    }
    return sorted.map((_, j) => {
      const measures = pencil.measure(x.column(j), work.column(j), diagonal, weights);
      kernels.scale(size, 1 / Math.sqrt(Math.abs(measures.mass)), x.column(j), x.column(j));
      const vector = new Float64Array(search.size);
      place(x.column(j).view, pencil.stiffness.unknowns, vector);
      const margin = RELATIVE_MARGIN * Math.abs(measures.value) + NOISE_MARGIN * valueNoise(measures);
      return { ...judge(measures, search.tolerance), vector, margin };
    });
  }

  private solve(x: DenseMatrix): DenseMatrix {
    this.pencil.factor(this.transformation.shift).factor.solveMany(x.values, x.columns);
    return x;
  }
}

/**
 * How many eigenvalues were skipped: those nearer to the shift than the last of `wanted`, less those that were found.
 * Further copies of the last do not count. Nothing comes back if the factorizations cannot tell.
 */
function countSkipped(
  pencil: ShiftedPencil,
  { shift, isLowest }: Transformation,
  atShift: number,
  wanted: Candidate[],
): number | undefined {
  const distance = ({ value }: Pair): number => Math.abs(value - shift);
  for (const widening of [1, 30, 1000]) {
    let radius = distance(wanted.at(-1)!);
    for (const pair of [...wanted].reverse()) {
      const margin = widening * pair.margin;
      if (distance(pair) + margin >= radius) radius = Math.min(radius, distance(pair) - margin);
    }
    if (radius <= 0) return 0;
    const inside = wanted.filter((pair) => distance(pair) < radius);
    const counts = (isLowest ? [1] : [1, -1]).map((side) => {
      const indefinite = inside.some(({ value }) => side * (value - shift) > 0);
      return Math.abs((pencil.factor(shift + side * radius, indefinite).negatives ?? NaN) - atShift);
    });
    const skipped = counts.reduce((sum, count) => sum + count) - inside.length;
    if (skipped >= 0) return skipped;
  }
  return undefined;
}

/** The pairs nearest to the shift, from the nearest on. */
export async function shiftInvert(
  pencil: ShiftedPencil,
  transformation: Transformation,
  search: Search,
): Promise<Found> {
  const { arena } = pencil;
  const { count, tolerance } = search;
  const operator = new ShiftInvert(pencil, transformation, search);
  const lanczos = new Lanczos(arena, operator, Math.min(LANCZOS_TOLERANCE, tolerance / 10));
  const atShift = pencil.factor(transformation.shift).negatives!;
  for (let missing = Math.min(count, pencil.size); ;) {
    await lanczos.find(missing);
    const pairs = arena.scoped((scratch) => operator.pairs(scratch, lanczos.locked)).slice(0, count);
    const { stopped } = lanczos;
    const exhausted = lanczos.exhausted || lanczos.locked.length === pencil.size;
    const skipped = exhausted ? 0 : stopped ? undefined : countSkipped(pencil, transformation, atShift, pairs);
    if (!skipped) return { pairs, iterations: operator.iterations, certified: skipped === 0, exhausted };
    missing = Math.min(skipped, count);
  }
}
