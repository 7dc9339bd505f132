import { checkFinite, checkKeys, invalidInput } from "../checks.js";
import { SolverError } from "../errors.js";
import { inverseOneNorm } from "../linear/condition.js";
import type { SparseMatrix } from "../linear/sparse-matrix.js";
import { Assembled } from "../preconditioners/direct/assembled.js";
import { Factored, type FactorKind } from "../preconditioners/direct/factored.js";
import { findNullSpace } from "../preconditioners/direct/null-space.js";
import { PhaseClock } from "../phase-clock.js";
import { Workspace } from "../wasm/workspace.js";
import { flag } from "../option-checks.js";
import { anchorKernel, checkSystem, type Conditions, patternOf } from "../input/prepare.js";
import { Refinement } from "./refinement.js";
import { DISPOSE, disposedError } from "./solver.js";

export interface FactorizeOptions {
  /** Accepts a singular matrix if it is symmetric and positive semidefinite, and finds its kernel. */
  findNullSpace?: boolean;
}

export interface FactorSolveOptions {
  /** Solves Aᵀx = rhs. */
  transpose?: boolean;
}

/** How many eigenvalues have each sign. */
export interface Inertia {
  positive: number;
  negative: number;
  zero: number;
}

/** A factored matrix. Its calls are synchronous. */
export interface Factorization extends Disposable {
  readonly kind: FactorKind;
  /** Of a symmetric matrix; else `null`. */
  readonly inertia: Inertia | null;
  /** An orthonormal basis of the kernel that was found. Solutions are orthogonal to it. */
  readonly nullSpace: Float64Array[];
  /** x with Ax = rhs, refined until its residual is at the level of rounding. */
  solve(rhs: ArrayLike<number>, options?: FactorSolveOptions): Float64Array;
  /** The same for each right-hand side. After Cholesky this is faster than one at a time. */
  solveMany(loads: ArrayLike<number>[]): Float64Array[];
  /** ‖A‖₁‖A⁻¹‖₁, from a few solves. It is never too high, and seldom too low by a factor of 3. */
  conditionEstimate(): number;
  /** Takes new values on the same pattern, and keeps the ordering and the symbolic work. */
  refactorize(matrix: SparseMatrix): void;
  dispose(): void;
}

const STANDARD = { tolerance: 1e-11, exact: true };

function checkSwitch(name: string, options: object, key: string): boolean {
  checkKeys(name, options, [key], "invalidOption");
  return flag(key, (options as Record<string, unknown>)[key] ?? false);
}

function oneNorm({ size, columns, values }: SparseMatrix): number {
  const sums = new Float64Array(size);
  values.forEach((value, e) => (sums[columns[e]] += Math.abs(value)));
  return sums.reduce((most, sum) => Math.max(most, sum), 0);
}

interface State {
  matrix: SparseMatrix;
  conditions: Conditions;
  /** Of the equations, and of the transposed ones. */
  scales: Float64Array[];
}

class Factorized implements Factorization {
  private owned: { workspace: Workspace; factored: Factored } | undefined;
  private state: State | undefined;
  private pattern: string | undefined;

  constructor(
    workspace: Workspace,
    private readonly findsNullSpace: boolean,
  ) {
    this.owned = { workspace, factored: new Factored(new PhaseClock()) };
  }

  get kind(): FactorKind {
    return this.live().factored.kind;
  }

  get inertia(): Inertia | null {
    const { factored, matrix, conditions } = this.live();
    const [negative, zero] = [factored.negativeEigenvalues, conditions.kernel.length];
    return factored.kind === "lu" ? null : { positive: matrix.size - negative - zero, negative, zero };
  }

  get nullSpace(): Float64Array[] {
    return this.live().conditions.kernel.map((vector) => vector.slice());
  }

  solve(rhs: ArrayLike<number>, options: FactorSolveOptions = {}): Float64Array {
    const transpose = checkSwitch("The options object of a solve", options, "transpose");
    return this.refine(this.begin("rhs", rhs, transpose), transpose);
  }

  solveMany(loads: ArrayLike<number>[]): Float64Array[] {
    if (!Array.isArray(loads)) throw invalidInput("solveMany needs an array of right-hand sides.");
    const refinements = loads.map((load, j) => this.begin(`rhs[${j}]`, load, false));
    const solutions = this.live().factored.solveMany(refinements.map(({ residual }) => residual));
    return refinements.map((refinement, j) => this.refine(refinement, false, solutions[j]));
  }

  conditionEstimate(): number {
    const { factored, matrix, conditions } = this.live();
    if (conditions.kernel.length > 0) return Infinity;
    return oneNorm(matrix) * inverseOneNorm(matrix.size, (b, transpose) => factored.solve(b, transpose));
  }

  refactorize(matrix: SparseMatrix): void {
    if (!this.owned) throw disposedError("factorization");
    const { workspace, factored } = this.owned;
    const prepared = checkSystem({ matrix });
    const { problem, conditions } = prepared;
    const pattern = patternOf(prepared);
    if (pattern !== (this.pattern ??= pattern))
      throw invalidInput("refactorize needs the same pattern as before. Factorize anew instead.");
    this.state = undefined;
    workspace.home.clear();
    if (this.findsNullSpace)
      conditions.kernel = workspace.home.scoped((arena) =>
        anchorKernel(arena, findNullSpace(arena, problem), problem.status),
      );
    factored.factorize(new Assembled(workspace.home, problem));
    this.state = { matrix, conditions, scales: [] };
  }

  dispose(): void {
    this.owned?.factored.dispose();
    this.owned?.workspace.dispose();
    this.owned = this.state = undefined;
  }

  [DISPOSE](): void {
    this.dispose();
  }

  private live(): State & { factored: Factored } {
    if (!this.owned) throw disposedError("factorization");
    if (!this.state) throw invalidInput("The last refactorization failed, so there is no factor. Refactorize again.");
    return { ...this.state, factored: this.owned.factored };
  }

  private begin(name: string, rhs: ArrayLike<number>, transpose: boolean): Refinement {
    const { factored, matrix, conditions, scales } = this.live();
    const load = checkFinite(name, rhs, matrix.size, "one for each row");
    return new Refinement(
      conditions,
      (scales[Number(transpose)] ??= factored.assembled.equationScales(transpose)),
      STANDARD,
      load,
    );
  }

  private refine(refinement: Refinement, transpose: boolean, first?: Float64Array): Float64Array {
    const { factored } = this.live();
    for (; !refinement.stop; first = undefined) {
      refinement.correct(first ?? factored.solve(refinement.residual, transpose));
      refinement.measure(factored.assembled.multiply(refinement.x, transpose));
    }
    if (refinement.stop !== "stagnated") return refinement.solution();
    const residual = refinement.relativeResidual.toPrecision(2);
    throw new SolverError(
      "notConverged",
      `The factor leaves a residual of ${residual}: the matrix is nearly singular.`,
    );
  }
}

/** Cholesky for a positive definite matrix, LDLᵀ for any other symmetric one, and else LU. */
export async function factorize(matrix: SparseMatrix, options: FactorizeOptions = {}): Promise<Factorization> {
  const findsNullSpace = checkSwitch("The options object", options, "findNullSpace");
  const factorization = new Factorized(await Workspace.open(), findsNullSpace);
  try {
    factorization.refactorize(matrix);
    return factorization;
  } catch (error) {
    factorization.dispose();
    throw error;
  }
}
