import { checkFinite, checkKeys, invalidInput } from "../checks.js";
import { SolverError } from "../errors.js";
import type { Conditions } from "../input/conditions.js";
import { Kernel } from "../input/kernel.js";
import { Pattern } from "../input/pattern.js";
import { checkSystem } from "../input/prepare.js";
import { inverseOneNorm } from "../linear/condition.js";
import type { SparseMatrix } from "../linear/sparse-matrix.js";
import { flag } from "../option-checks.js";
import { DISPOSE, disposedError } from "../owner.js";
import { PhaseClock } from "../phase-clock.js";
import { Assembled } from "../preconditioners/direct/assembled.js";
import { Factored, type FactorKind } from "../preconditioners/direct/factored.js";
import { anchorFreeMotions, fixEmptyRows } from "../preconditioners/direct/null-space.js";
import type { Workspace } from "../wasm/workspace.js";
import { FactorRefinement } from "./factor-refinement.js";

export interface FactorizeOptions {
  /** Accepts a singular matrix if it is symmetric and semidefinite, and finds its kernel. */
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
  /** Takes new values on the same pattern or on part of it, and keeps the ordering and the symbolic work. */
  refactorize(matrix: SparseMatrix): void;
  dispose(): void;
}

function checkSwitch(name: string, options: object, key: string): boolean {
  checkKeys(name, options, [key], "invalidOption");
  return flag(key, (options as Record<string, unknown>)[key] ?? false);
}

function oneNorm({ size, columns, values }: SparseMatrix): number {
  const sums = new Float64Array(size);
  values.forEach((value, e) => (sums[columns[e]] += Math.abs(value)));
  return sums.reduce((most, sum) => Math.max(most, sum), 0);
}

type Memory = Pick<Workspace, "home" | "dispose">;

interface State {
  matrix: SparseMatrix;
  conditions: Conditions;
  refiner: FactorRefinement;
}

class Factorized implements Factorization {
  private owned: { workspace: Memory; factored: Factored } | undefined;
  private state: State | undefined;
  private readonly pattern = new Pattern();

  constructor(
    workspace: Memory,
    private readonly findsNullSpace: boolean,
  ) {
    this.owned = { workspace, factored: new Factored(new PhaseClock()) };
  }

  get kind(): FactorKind {
    return this.live().factored.kind;
  }

  get inertia(): Inertia | null {
    const { factored, matrix, conditions } = this.live();
    const { anchors, scales } = factored.assembled;
    const negative = factored.negativeEigenvalues - anchors.filter((i) => scales.view[i] < 0).length;
    const zero = conditions.kernel.dimension;
    return factored.kind === "lu" ? null : { positive: matrix.size - negative - zero, negative, zero };
  }

  get nullSpace(): Float64Array[] {
    const { conditions, matrix } = this.live();
    return conditions.kernel.dense(matrix.size);
  }

  solve(rhs: ArrayLike<number>, options: FactorSolveOptions = {}): Float64Array {
    const transpose = checkSwitch("The options object of a solve", options, "transpose");
    return this.live().refiner.solve([this.checkLoad("rhs", rhs)], transpose)[0];
  }

  solveMany(loads: ArrayLike<number>[]): Float64Array[] {
    if (!Array.isArray(loads)) throw invalidInput("solveMany needs an array of right-hand sides.");
    return this.live().refiner.solve(
      loads.map((load, j) => this.checkLoad(`rhs[${j}]`, load)),
      false,
    );
  }

  conditionEstimate(): number {
    const { factored, matrix, conditions } = this.live();
    if (conditions.kernel.dimension > 0) return Infinity;
    return oneNorm(matrix) * inverseOneNorm(matrix.size, (b, transpose) => factored.solveCopy(b, transpose));
  }

  refactorize(matrix: SparseMatrix): void {
    if (!this.owned) throw disposedError("factorization");
    const { workspace, factored } = this.owned;
    const { problem, conditions, asymmetry } = checkSystem({ matrix }, { pattern: this.pattern });
    const { home } = workspace;
    this.state = undefined;
    home.clear();
    if (this.findsNullSpace) {
      if (asymmetry)
        throw new SolverError(
          "notSymmetric",
          "findNullSpace needs a symmetric semidefinite matrix, but this one is not symmetric.",
        );
      conditions.kernel = new Kernel([...fixEmptyRows(home, problem), ...anchorFreeMotions(home, problem)]);
    }
    factored.factorize(new Assembled(home, problem));
    this.state = { matrix, conditions, refiner: new FactorRefinement(factored, conditions) };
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

  private checkLoad(name: string, rhs: ArrayLike<number>): Float64Array {
    return checkFinite(name, rhs, this.live().matrix.size, "one for each row");
  }
}

/** The factorization owns the memory from here on, and frees it if it fails. */
export function factorizeIn(memory: Memory, matrix: SparseMatrix, options: FactorizeOptions): Factorization {
  let factorization: Factorized | undefined;
  try {
    factorization = new Factorized(memory, checkSwitch("The options object", options, "findNullSpace"));
    factorization.refactorize(matrix);
    return factorization;
  } catch (error) {
    (factorization ?? memory).dispose();
    throw error;
  }
}
