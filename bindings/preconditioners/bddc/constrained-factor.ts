// A subdomain's Neumann problem under constraints, [A Cᵀ; C 0], by Cholesky alone.
//
// A regularization by springs ρ at a few fixing nodes removes the kernel: Ã = A + EEᵀ, where E has the columns √ρ·e. The bordered matrix
// [Ã Cᵀ E; C 0 0; Eᵀ 0 I] has the same solutions, and eliminating Ã leaves a small dense matrix T on the border.
import { indefiniteError, singularError } from "../../distributed/pivots.js";
import { MODE_RANK_TOLERANCE } from "../../input/modes.js";
import type { Analysis, Shape } from "../../linear/analysis.js";
import { BlockMatrix } from "../../linear/block-matrix.js";
import { CholeskyFactor } from "../../linear/cholesky.js";
import { DenseMatrix } from "../../linear/dense-matrix.js";
import { sequence, startsOf } from "../../linear/lists.js";
import { SingleCholesky } from "../../linear/single-cholesky.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";
import { modeEnergies } from "../mode-energies.js";
import { type ClassConstraints, constraintValues } from "./constraints.js";

/** A pivot or a stiffness this small, against the diagonal, is treated as a free motion. A false alarm costs little. */
const NEARLY_FREE = 1e-10;
/** Single precision cannot tell a stiffness between these from none, or from its own rounding. */
const [NO_ENERGY, CLEAR_ENERGY] = [1e-14, 1e-4];
/** The energy that rounding may give a rigid motion in the coarse matrix, before it is taken out. */
const MOST_DEFECT = 1e-3;
/** A smaller factorization is over before single precision has repaid its checks. */
const LEAST_SINGLE_OPERATIONS = 3e7;
const MOST_ROUNDS = 8;

/** [Cᵀ E] as a scalar sparse matrix. */
export function buildBorder(
  arena: Arena,
  size: number,
  constraints: ClassConstraints[],
  springs: number[] = [],
  stiffness: number[] = [],
): BlockMatrix {
  const lengths = constraints.flatMap(({ basis }) => new Array<number>(basis.columns).fill(basis.rows));
  const starts = arena.ints(startsOf([...lengths, ...springs.map(() => 1)]));
  const entries = starts.view[starts.length - 1];
  const [columns, values] = [arena.ints(entries), arena.doubles(entries)];
  let used = 0;
  for (const { start, basis } of constraints) {
    values.set(basis.values, used);
    const rows = sequence(basis.rows, start);
    for (let j = 0; j < basis.columns; j++, used += basis.rows) columns.set(rows, used);
  }
  columns.set(springs, used);
  values.set(stiffness.map(Math.sqrt), used);
  return new BlockMatrix(arena, 1, starts, columns, values).transpose(arena, size);
}

export interface FactorSettings {
  /** Only an exactly free motion counts, and it is an error. */
  lastTry: boolean;
  /** The factor is stored in single precision, and computed in it where the matrix allows. */
  single: boolean;
}

export interface ConstrainedInput extends FactorSettings {
  /** Its diagonal is spoiled. */
  matrix: BlockMatrix;
  /** The stiffness of a spring at each unknown. */
  diagonal: Float64Array;
  modes: DenseMatrix;
  constraints: ClassConstraints[];
  analyze(shape: Shape): Analysis;
  globalUnknown(local: number): number | undefined;
}

/** Springs that have been added to a matrix, with the border and the analysis that go with them. */
class Regularization {
  readonly unknowns: number[] = [];
  border!: BlockMatrix;
  analysis!: Analysis;
  private readonly stiffness: number[] = [];

  constructor(
    private readonly scratch: Arena,
    private readonly input: ConstrainedInput,
    private readonly constraintCount: number,
  ) {}

  add(added: Int32Array): void {
    const { scratch, unknowns, stiffness } = this;
    const { matrix, diagonal, constraints, analyze, globalUnknown } = this.input;
    const amounts = Array.from(added, (unknown) => diagonal[unknown] || diagonal.reduce((a, b) => Math.max(a, b)) || 1);
    const negative = amounts.findIndex((amount) => amount < 0);
    if (negative >= 0) throw indefiniteError(globalUnknown(added[negative]));
    scratch.kernels.addToDiagonal(matrix.record, added.length, scratch.ints(added), scratch.doubles(amounts));
    unknowns.push(...added);
    stiffness.push(...amounts);
    this.border = buildBorder(scratch, matrix.size, constraints, unknowns, stiffness);
    this.analysis = analyze({ border: { matrix: this.border, columns: this.constraintCount + unknowns.length } });
  }
}

/** T by its parts. Spoils `complement`. Nothing if the constraints depend on each other. */
function splitBorder(
  scratch: Arena,
  complement: DenseMatrix,
  count: number,
): { gInverse: DenseMatrix; stiffness: Float64Array; motions: DenseMatrix } | undefined {
  // T = [−G −B; −Bᵀ I − F]. With W = G⁻¹B, its Schur complement H = I − F + BᵀW has eigenvalues in [0, 1].
  const total = complement.rows;
  const springs = total - count;
  scratch.kernels.scale(total * total, -1, complement.values, complement.values);
  const gInverse = complement.block(0, 0, count, count).inverseOfDefinite(scratch);
  if (!gInverse) return undefined;
  const b = complement.block(0, count, count, springs);
  const w = gInverse.times(scratch, b);
  const identity = DenseMatrix.identity(scratch, springs);
  const h = identity.copy(scratch).addProduct(-1, complement.block(count, count, springs, springs), identity);
  const { values, vectors } = h.addProduct(1, b.transposed, w).eigen(scratch);
  const motions = DenseMatrix.zeros(scratch, total, springs);
  motions.block(0, 0, count, springs).addProduct(-1, w, vectors);
  motions.block(count, 0, springs, springs).assign(vectors);
  return { gInverse, stiffness: values, motions };
}

/** T⁻¹ = [−G⁻¹ 0; 0 0] + [−W; I] H⁻¹ [−W; I]ᵀ, and the coarse matrix, which is minus its leading block. */
function invertBorder(
  arena: Arena,
  scratch: Arena,
  { gInverse, stiffness, motions }: NonNullable<ReturnType<typeof splitBorder>>,
): { inverse: DenseMatrix; coarse: DenseMatrix } {
  const { kernels } = arena;
  const [total, count] = [motions.rows, gInverse.rows];
  stiffness.forEach((value, j) => kernels.scale(total, 1 / Math.sqrt(value), motions.column(j), motions.column(j)));
  const inverse = DenseMatrix.zeros(arena, total, total);
  kernels.scale(count * count, -1, gInverse.values, gInverse.values);
  const corner = inverse.block(0, 0, count, count).assign(gInverse);
  inverse.addProduct(1, motions, motions.transposed);
  const coarse = corner.copy(scratch);
  kernels.scale(count * count, -1, coarse.values, coarse.values);
  return { inverse, coarse };
}

/**
 * Takes out of a coarse matrix the energy that rounding has given to motions that have none (Dohrmann, Numer. Linear
 * Algebra Appl. 14, 2007). In a slender body it would outweigh that of bending. False if there was too much of it.
 */
function restoreKernel(scratch: Arena, coarse: DenseMatrix, kernel: DenseMatrix): boolean {
  const roots = Array.from({ length: coarse.rows }, (_, i) => Math.sqrt(coarse.get(i, i)));
  if (!roots.every((root) => root > 0)) return false;
  const [up, down] = [scratch.doubles(roots), scratch.doubles(roots.map((root) => 1 / root))];
  // With D the diagonal and ZᵀDZ = I, the matrix becomes ΠᵀKΠ for Π = I − ZZᵀD.
  const basis = kernel.scaleRows(up).orthonormalBasis(scratch, MODE_RANK_TOLERANCE);
  const [z, dz] = [basis.copy(scratch).scaleRows(down), basis.copy(scratch).scaleRows(up)];
  const forces = coarse.times(scratch, z);
  const defects = forces.copy(scratch).scaleRows(down).values;
  if (!(scratch.kernels.largestMagnitude(defects.length, defects) <= MOST_DEFECT)) return false;
  coarse.addProduct(-1, forces, dz.transposed);
  coarse.addProduct(-1, dz, z.transposed.times(scratch, coarse));
  return true;
}

interface Factored {
  factor: CholeskyFactor | SingleCholesky;
  inverse: DenseMatrix;
  coarse: DenseMatrix;
}

export class ConstrainedFactor {
  readonly constraintCount: number;
  readonly coarseMatrix: Float64Array;
  /** Unknowns to constrain as well, because the constraints leave some motion free. */
  additionalPrimal: number[] = [];
  private readonly factor: Factored["factor"];
  private readonly inverse: DenseMatrix;
  private readonly multipliers: Doubles;
  private readonly coarseValues: Doubles;

  constructor(
    private readonly arena: Arena,
    input: ConstrainedInput,
  ) {
    const scratch = arena.child();
    const count = (this.constraintCount = input.constraints.reduce((sum, { basis }) => sum + basis.columns, 0));
    const springs = new Regularization(scratch, input, count);
    // Springs go where they hold the modes best, and then wherever a zero pivot shows a motion that the modes lack.
    const fixing = input.modes.orthonormalBasis(scratch, MODE_RANK_TOLERANCE).pivotRows(scratch);
    const mayBeSingle = input.single && !input.lastTry && input.matrix.size ** 3 > 30 * LEAST_SINGLE_OPERATIONS;
    const spectrum = mayBeSingle && modeEnergies(scratch, input.matrix, input.diagonal, input.modes);
    springs.add(fixing);
    const { factor, inverse, coarse } =
      (spectrum && this.inSingle(scratch, input, springs, spectrum)) || this.inDouble(scratch, input, springs);
    [this.factor, this.inverse] = [factor, inverse];
    arena.kernels.mirrorLower(count, coarse.values, count);
    this.coarseMatrix = coarse.values.copy();
    this.multipliers = arena.doubles(inverse.rows);
    this.coarseValues = arena.doubles(count);
    scratch.dispose();
  }

  /** Starts a solve for a load, and writes its coarse load. */
  forward(load: Doubles, coarseLoad: Float64Array): void {
    this.factor.forward(load);
    this.inverse.addVectorProduct(1, this.factor.trailing, this.multipliers.fill(0));
    coarseLoad.set(this.multipliers.view.subarray(0, this.constraintCount));
  }

  /** Ends that solve with the constraints at their coarse values. */
  backward(coarseValues: Float64Array, x: Doubles): void {
    const columns = this.inverse.block(0, 0, this.inverse.rows, this.constraintCount);
    columns.addVectorProduct(1, this.coarseValues.set(coarseValues), this.factor.trailing.set(this.multipliers));
    this.factor.backward(x);
  }

  /** Nothing where it would not pay, or where anything is soft enough to need more digits. */
  private inSingle(
    scratch: Arena,
    { matrix, constraints }: ConstrainedInput,
    { analysis, border }: Regularization,
    { energies, motions }: ReturnType<typeof modeEnergies>,
  ): Factored | undefined {
    const free = energies.filter((energy) => Math.abs(energy) <= NO_ENERGY).length;
    const isClear = energies.every((energy, j) => j < free || energy > CLEAR_ENERGY);
    if (!isClear || analysis.operations < LEAST_SINGLE_OPERATIONS) return undefined;
    const attempt = this.arena.child();
    const factor = new SingleCholesky(attempt, analysis, matrix, { border, pivotTolerance: CLEAR_ENERGY }, scratch);
    const parts = factor.isSound && splitBorder(scratch, factor.complement, this.constraintCount);
    if (parts && parts.stiffness.every((value) => value > CLEAR_ENERGY)) {
      const { inverse, coarse } = invertBorder(attempt, scratch, parts);
      const kernel = constraintValues(scratch, constraints, motions.block(0, 0, motions.rows, free));
      if (restoreKernel(scratch, coarse, kernel)) return { factor, inverse, coarse };
    }
    attempt.dispose();
    return undefined;
  }

  private inDouble(scratch: Arena, input: ConstrainedInput, springs: Regularization): Factored {
    const { lastTry, globalUnknown } = input;
    const factor = this.factorWithSprings(scratch, input, springs);
    const parts = splitBorder(scratch, factor.complement, this.constraintCount);
    if (!parts) throw singularError(globalUnknown(0));
    const { stiffness, motions } = parts;
    if (stiffness[0] < -1e-6) throw indefiniteError(globalUnknown(0));
    const free = stiffness.filter((value) => value <= (lastTry ? 0 : NEARLY_FREE)).length;
    if (free > 0)
      this.additionalPrimal = holdingUnknowns(scratch, input, factor, motions.block(0, 0, motions.rows, free));
    if (free > 0 && lastTry) throw singularError(globalUnknown(this.additionalPrimal[0] ?? 0));
    return { factor, ...invertBorder(this.arena, scratch, parts) };
  }

  private factorWithSprings(
    scratch: Arena,
    { matrix, single, globalUnknown }: ConstrainedInput,
    springs: Regularization,
  ): CholeskyFactor {
    for (let round = 1; ; round++) {
      const attempt = this.arena.child();
      const options = { border: springs.border, pivotTolerance: NEARLY_FREE, single };
      const factor = new CholeskyFactor(attempt, springs.analysis, matrix, options, scratch);
      if (factor.negativePivot !== undefined) throw indefiniteError(globalUnknown(factor.negativePivot));
      if (factor.nullPivots.length === 0) return factor;
      if (round === MOST_ROUNDS) throw singularError(globalUnknown(factor.nullPivots[0]));
      attempt.dispose();
      springs.add(factor.nullPivots);
    }
  }
}

/**
 * Unknowns that stop the free motions with the given border values. Each class gets enough of its own: holding the
 * subdomain alone could still leave a mechanism in the coarse problem.
 */
function holdingUnknowns(
  scratch: Arena,
  { matrix, constraints, globalUnknown }: ConstrainedInput,
  factor: CholeskyFactor,
  borderValues: DenseMatrix,
): number[] {
  const motions = DenseMatrix.zeros(scratch, matrix.size, borderValues.columns);
  for (let j = 0; j < motions.columns; j++) {
    factor.work.fill(0);
    factor.trailing.set(borderValues.column(j));
    factor.backward(motions.column(j));
  }
  const unknowns = constraints.flatMap(({ start, basis }) => {
    const traces = motions.block(start, 0, basis.rows, motions.columns).orthonormalBasis(scratch, MODE_RANK_TOLERANCE);
    return Array.from(traces.pivotRows(scratch), (row) => start + row);
  });
  if (unknowns.length === 0) throw singularError(globalUnknown(0));
  return unknowns;
}
