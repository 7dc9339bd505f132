// Rectangular systems, through the augmented system r + By = f, Bᵀr = g of a tall B with columns of unit length.
//
// Least squares has B = A and g = 0, and wants y. Minimum norm has B = Aᵀ and f = 0, and wants r. A Cholesky factor of
// BᵀB + δI only proposes directions, and every residual comes from B itself. So the error goes with the condition
// number of B and not with its square, and each singular value below √δ costs about one more iteration.
import { checkFinite } from "../checks.js";
import { SolverError } from "../errors.js";
import { analyzeBest } from "../linear/analysis.js";
import { blockDataOf, BlockMatrix } from "../linear/block-matrix.js";
import { CholeskyFactor } from "../linear/cholesky.js";
import { InverseIteration } from "../linear/condition.js";
import { sequence } from "../linear/lists.js";
import { type CompressedRows, multiplyVector, productOf, sumOf, transposeOf } from "../linear/matrix-algebra.js";
import { type Csr, requireMatrix, type SparseMatrix } from "../linear/sparse-matrix.js";
import { largestAt, noise, norm } from "../linear/vectors.js";
import type { Arena } from "../wasm/arena.js";
import type { Doubles } from "../wasm/block.js";
import { Workspace } from "../wasm/workspace.js";
import { unitOf } from "./convergence.js";

export interface LeastSquaresResult {
  x: Float64Array;
  /** The recomputed ‖b − Ax‖/‖b‖. */
  residual: number;
  iterations: number;
}

/** The least δ that keeps the pivots clear of rounding. It is raised until the factorization succeeds. */
const LEAST_SHIFT = 2e-14;
/** Above this condition number of BᵀB, the rank of B is tested. */
const SUSPECT_CONDITION = 1e11;
/** The rank is deficient if a known solution comes back with this relative error. */
const LOST = 1e-3;
const [KEPT_DIRECTIONS, MOST_ITERATIONS, MOST_REFINEMENTS] = [100, 2000, 4];
/** A row with more entries than this, and than ten times the root of the columns, would fill the factor. */
const DENSE_ROW = 500;
const MOST_DENSE_ROWS = 40;

/** A copy with rows of unit length, and the factors that made them so. An empty row has the factor 0. */
function withUnitRows(matrix: CompressedRows): { scaled: CompressedRows; factors: Float64Array } {
  const { size, shape, rowStarts, columns } = matrix;
  const [values, factors] = [matrix.values.slice(), new Float64Array(size)];
  for (let i = 0; i < size; i++) {
    let [largest, sum] = [0, 0];
    for (let e = rowStarts[i]; e < rowStarts[i + 1]; e++) largest = Math.max(largest, Math.abs(values[e]));
    if (largest === 0) continue;
    for (let e = rowStarts[i]; e < rowStarts[i + 1]; e++) sum += (values[e] / largest) ** 2;
    // A power of two adds no rounding.
    factors[i] = 1 / unitOf(largest * Math.sqrt(sum));
    for (let e = rowStarts[i]; e < rowStarts[i + 1]; e++) values[e] *= factors[i];
  }
  return { scaled: { size, shape, rowStarts, columns, values }, factors };
}

/**
 * B with each dense row replaced by one entry as long as the row, or nothing if there are none or too many. That changes
 * BᵀB by a matrix of rank two, and still holds an unknown that only the dense row held.
 */
function withoutDenseRows({
  size,
  shape,
  rowStarts,
  columns,
  values,
}: Required<CompressedRows>): CompressedRows | undefined {
  const longest = Math.max(DENSE_ROW, 10 * Math.sqrt(shape[1]));
  const isDense = (row: number): boolean => rowStarts[row + 1] - rowStarts[row] > longest;
  const count = sequence(size).filter(isDense).length;
  if (count === 0 || count > MOST_DENSE_ROWS) return undefined;
  const kept = { size, shape, rowStarts: rowStarts.slice(), columns: columns.slice(), values: values.slice() };
  const held = new Set<number>();
  for (let i = 0, to = 0; i < size; kept.rowStarts[++i] = to) {
    const [first, end] = [rowStarts[i], rowStarts[i + 1]];
    if (isDense(i)) {
      const row = values.subarray(first, end);
      const column = columns[first + largestAt(row.map((value, k) => (held.has(columns[first + k]) ? 0 : value)))];
      held.add((kept.columns[to] = column));
      kept.values[to++] = norm(row);
    } else for (let e = first; e < end; e++, to++) [kept.columns[to], kept.values[to]] = [columns[e], values[e]];
  }
  const used = kept.rowStarts[size];
  return { ...kept, columns: kept.columns.subarray(0, used), values: kept.values.subarray(0, used) };
}

function factorShifted(arena: Arena, normal: Csr): CholeskyFactor {
  const { size } = normal;
  const identity = { size, rowStarts: sequence(size + 1), columns: sequence(size), values: new Float64Array(size) };
  const matrix = BlockMatrix.load(arena, blockDataOf(sumOf(normal, identity)));
  const analysis = analyzeBest(arena, matrix);
  for (let shift = LEAST_SHIFT; ; shift *= 30) {
    const attempt = arena.child();
    arena.kernels.addToDiagonal(matrix.record, size, attempt.ints(identity.columns), attempt.doubles(size).fill(shift));
    const factor = new CholeskyFactor(attempt, analysis, matrix);
    if (factor.negativePivot === undefined && factor.nullPivots.length === 0) return factor;
    attempt.dispose();
  }
}

/** A change p of y, and Bp. */
interface Direction {
  p: Doubles;
  image: Doubles;
}

class AugmentedSystem {
  iterations = 0;
  private readonly tall: BlockMatrix;
  private readonly wide: BlockMatrix;
  private readonly factor: CholeskyFactor;
  private readonly hasDenseRows: boolean;
  /** About ‖B‖₂. */
  private readonly magnitude: number;
  /** What rounding leaves of Bᵀr, for each unit of ‖r‖. */
  private readonly noiseLevel: number;

  /** `wide` is Bᵀ. */
  constructor(
    private readonly arena: Arena,
    wide: CompressedRows,
  ) {
    const tall = transposeOf(wide);
    const sparse = withoutDenseRows(tall);
    this.hasDenseRows = sparse !== undefined;
    [this.tall, this.wide] = [tall, wide].map((matrix) => BlockMatrix.load(arena, blockDataOf(matrix)));
    this.factor = factorShifted(arena, sparse ? productOf(transposeOf(sparse), sparse) : productOf(wide, tall));
    const rowSums = multiplyVector({ ...tall, values: tall.values.map(Math.abs) }, new Float64Array(wide.size).fill(1));
    this.magnitude = norm(rowSums) / Math.sqrt(wide.size);
    const longest = wide.rowStarts.reduce((most, end, i) => Math.max(most, i && end - wide.rowStarts[i - 1]), 0);
    this.noiseLevel = Number.EPSILON * (this.magnitude + Math.sqrt(longest));
  }

  /** The y that minimizes ‖f − By‖, refined on recomputed residuals. */
  fit(f: Float64Array): Float64Array {
    return this.arena.scoped((scratch) => {
      const { kernels } = scratch;
      const [load, r] = [scratch.doubles(f), scratch.doubles(f)];
      const [y, g] = [scratch.doubles(this.wide.rows), scratch.doubles(this.wide.rows)];
      const rounding = (): number => Number.EPSILON * this.magnitude * this.norm(y);
      for (let round = 0; round < MOST_REFINEMENTS; round++) {
        if (this.iterate(r, y, g, rounding) <= 10 * rounding()) break;
        this.tall.multiply(y, r);
        kernels.combine(r.length, 1, load, -1, r, r);
      }
      return y.copy();
    });
  }

  /** The shortest r with Bᵀr = g. */
  shortest(g: Float64Array): Float64Array {
    return this.arena.scoped((scratch) => {
      const r = scratch.doubles(this.tall.rows);
      this.iterate(r, scratch.doubles(g.length), scratch.doubles(g), () => -1);
      return r.copy();
    });
  }

  /** A column of B that depends on the others to working precision. */
  dependentColumn(): number | undefined {
    const size = this.wide.rows;
    const search = new InverseIteration(new Float64Array(size).fill(1));
    const motion = this.arena.doubles(size);
    while (!search.done) {
      this.factor.solve(motion.set(search.load));
      search.take(motion.copy());
    }
    if (search.growth < SUSPECT_CONDITION && !this.hasDenseRows) return undefined;
    const known = noise(size).map((value, i) => value / Math.sqrt(size) + search.load[i]);
    const image = this.arena.doubles(this.tall.rows);
    this.tall.multiply(motion.set(known), image);
    const error = this.fit(image.copy()).map((value, i) => value - known[i]);
    this.iterations = 0;
    return norm(error) < LOST * norm(known) ? undefined : largestAt(error);
  }

  private norm(x: Doubles): number {
    return Math.sqrt(this.arena.kernels.dot(x.length, x, x));
  }

  /**
   * Conjugate gradients that keep r + By as it is, until Bᵀr − g is rounding or ‖r‖ is below `enough`. The directions p
   * are kept, and their images Bp orthonormal, since the few small singular values would come back otherwise. Returns
   * how far r has moved.
   */
  private iterate(r: Doubles, y: Doubles, g: Doubles, enough: () => number): number {
    return this.arena.scoped((scratch) => {
      const { kernels } = scratch;
      const [rows, columns] = [r.length, y.length];
      const gradient = scratch.doubles(columns);
      const directions: Direction[] = [];
      let moved = 0;
      for (let count = 0; ;) {
        this.wide.multiply(r, gradient);
        kernels.addScaled(columns, -1, g, gradient);
        const length = this.norm(r);
        if (this.norm(gradient) <= this.noiseLevel * length || length <= enough()) return moved;
        if (++this.iterations > MOST_ITERATIONS) {
          const advice = "The matrix is too near to one of lower rank, or the weights of its rows differ too much.";
          throw new SolverError(
            "notConverged",
            `Least squares did not settle in ${MOST_ITERATIONS} iterations. ${advice}`,
          );
        }
        if (count === KEPT_DIRECTIONS) count = 0;
        const next = (directions[count] ??= { p: scratch.doubles(columns), image: scratch.doubles(rows) });
        this.factor.solve(next.p.set(gradient));
        if (this.orthonormalize(next, directions.slice(0, count))) count++;
        // As r shrinks, what rounding has left of it along the earlier directions comes to matter again.
        for (const { p, image } of directions.slice(0, count)) {
          const distance = kernels.dot(columns, p, gradient);
          kernels.addScaled(columns, distance, p, y);
          kernels.addScaled(rows, -distance, image, r);
          moved = Math.hypot(moved, distance);
        }
      }
    });
  }

  /** Computes the image of a direction, at right angles to the earlier ones. False if the direction is nothing new. */
  private orthonormalize({ p, image }: Direction, earlier: Direction[]): boolean {
    const { kernels } = this.arena;
    for (let pass = 0; pass < 2; pass++) {
      this.tall.multiply(p, image);
      const before = this.norm(image);
      for (const other of earlier) {
        const overlap = kernels.dot(image.length, other.image, image);
        kernels.addScaled(image.length, -overlap, other.image, image);
        kernels.addScaled(p.length, -overlap, other.p, p);
      }
      const length = this.norm(image);
      if (length <= before / 2) continue;
      for (const vector of [p, image]) kernels.scale(vector.length, 1 / length, vector, vector);
      return true;
    }
    return false;
  }
}

function rankError(isTall: boolean, index: number): SolverError {
  const [what, advice] = isTall
    ? ["column", "The solution is not unique: add a row that holds that unknown, or leave it out."]
    : ["row", "Leave that row out."];
  const message = `The matrix has not full rank: ${what} ${index} is empty, or depends on the other ${what}s. ${advice}`;
  return new SolverError("singular", message, { unknown: isTall ? index : undefined });
}

/** The x that minimizes ‖b − Ax‖, or with fewer rows than columns the shortest x with Ax = b. A must have full rank. */
export async function leastSquares(matrix: SparseMatrix, rhs: ArrayLike<number>): Promise<LeastSquaresResult> {
  const [rows, columns] = requireMatrix("The matrix", matrix).shape;
  const given = checkFinite("rhs", rhs, rows, "one for each row").slice();
  const isTall = rows >= columns;
  const { scaled, factors } = withUnitRows(isTall ? transposeOf(matrix) : matrix);
  if (factors.includes(0)) throw rankError(isTall, factors.indexOf(0));
  const inUnits = (vector: Float64Array, unit: number): Float64Array => vector.map((value) => value / unit);
  const unitFor = (vector: Float64Array): number => unitOf(Math.abs(vector[largestAt(vector)] ?? 0));

  const load = isTall ? given : given.map((value, i) => value * factors[i]);
  const unit = unitFor(load);
  const { x, iterations } = await Workspace.scoped((arena) => {
    if (scaled.size === 0) return { x: new Float64Array(columns), iterations: 0 };
    const system = new AugmentedSystem(arena, scaled);
    const dependent = system.dependentColumn();
    if (dependent !== undefined) throw rankError(isTall, dependent);
    const solution = isTall ? system.fit(inUnits(load, unit)) : system.shortest(inUnits(load, unit));
    return { x: solution.map((value, j) => value * unit * (isTall ? factors[j] : 1)), iterations: system.iterations };
  });
  const misfit = multiplyVector(matrix, x).map((value, i) => given[i] - value);
  const [left, whole] = [misfit, given].map((vector) => norm(inUnits(vector, unitFor(given))));
  return { x, residual: left && left / whole, iterations };
}
