import { checkFinite, checkKeys, invalidInput } from "../checks.js";
import { SolverError, type SolveResult } from "../errors.js";
import { liftedLoad, withFixed } from "../input/conditions.js";
import { Kernel } from "../input/kernel.js";
import { Pattern } from "../input/pattern.js";
import { checkSystem, markAsymmetry, type Prepared } from "../input/prepare.js";
import { FIXED, FREE } from "../input/problem.js";
import type { Supported } from "../input/supports.js";
import type { OperatorSystem, System } from "../input/system.js";
import { inverseOneNorm } from "../linear/condition.js";
import { indicesOf } from "../linear/lists.js";
import { flag } from "../option-checks.js";
import { DISPOSE, disposedError } from "../owner.js";
import { PhaseClock } from "../phase-clock.js";
import { Assembled } from "../preconditioners/direct/assembled.js";
import { Factored, type FactorKind } from "../preconditioners/direct/factored.js";
import { anchorFreeMotions, fixEmptyRows } from "../preconditioners/direct/null-space.js";
import type { Workspace } from "../wasm/workspace.js";
import { FactorRefinement } from "./factor-refinement.js";
import { holdKernelIn } from "./singular.js";

export interface FactorizeOptions {
  /** Accepts a singular matrix if it is symmetric and semidefinite, and finds its kernel. */
  findNullSpace?: boolean;
}

export interface FactorSolveOptions {
  /** Solves Aᵀx = rhs. As an adjoint problem needs, fixed unknowns and constraints then have the value zero. */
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
  /** Of a symmetric matrix, on the unknowns that supports and constraints leave free; else `null`. */
  readonly inertia: Inertia | null;
  /** An orthonormal basis of the kernel that was found. Solutions are orthogonal to it. */
  readonly nullSpace: Float64Array[];
  /** x with Ax = rhs, refined until its residual is at the level of rounding. */
  solve(rhs: ArrayLike<number>, options?: FactorSolveOptions): Float64Array;
  /** The same x, with the `reactions` at fixed unknowns and the `multipliers` of constraints, where there are any. */
  solveWithReactions(rhs: ArrayLike<number>): Pick<SolveResult, "x" | "reactions" | "multipliers">;
  /** The same x for each right-hand side. After Cholesky this is faster than one at a time. */
  solveMany(loads: ArrayLike<number>[]): Float64Array[];
  /** ‖A‖₁‖A⁻¹‖₁, from a few solves. It is never too high, and seldom too low by a factor of 3. */
  conditionEstimate(): number;
  /** Takes new values on the same pattern or on part of it, and keeps the ordering and the symbolic work. */
  refactorize(system: Exclude<System, OperatorSystem>): void;
  dispose(): void;
}

function checkSwitch(name: string, options: object, key: string): boolean {
  checkKeys(name, options, [key], "invalidOption");
  return flag(key, (options as Record<string, unknown>)[key] ?? false);
}

function oneNorm({ arena, matrix, symmetric }: Assembled): number {
  return arena.scoped((scratch) => {
    const { columns, values } = (symmetric ? matrix.expandSymmetric(scratch) : matrix).scalar(scratch).toData();
    const sums = new Float64Array(matrix.size);
    values.forEach((value, e) => (sums[columns[e]] += Math.abs(value)));
    return sums.reduce((most, sum) => Math.max(most, sum), 0);
  });
}

type Memory = Pick<Workspace, "home" | "dispose">;

interface State extends Pick<Prepared, "conditions" | "supports"> {
  /** The unknowns that no support or constraint determines. */
  free: number;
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
    const { factored, free, conditions } = this.live();
    const { unknowns, scales } = factored.assembled;
    const apart = unknowns.filter((unknown, i) => conditions.status[unknown] !== FREE && scales.view[i] < 0);
    const [negative, zero] = [factored.negativeEigenvalues - apart.length, conditions.kernel.dimension];
    return factored.kind === "lu" ? null : { positive: free - negative - zero, negative, zero };
  }

  get nullSpace(): Float64Array[] {
    const { conditions, supports } = this.live();
    return (supports?.outerKernel() ?? conditions.kernel).dense(conditions.status.length);
  }

  solve(rhs: ArrayLike<number>, options: FactorSolveOptions = {}): Float64Array {
    const transpose = checkSwitch("The options object of a solve", options, "transpose");
    const load = this.checkLoad("rhs", rhs);
    return transpose ? this.solveAdjoint(load) : this.solveAll([load])[0].x;
  }

  solveWithReactions(rhs: ArrayLike<number>): Supported {
    return this.solveAll([this.checkLoad("rhs", rhs)])[0];
  }

  solveMany(loads: ArrayLike<number>[]): Float64Array[] {
    if (!Array.isArray(loads)) throw invalidInput("solveMany needs an array of right-hand sides.");
    return this.solveAll(loads.map((load, j) => this.checkLoad(`rhs[${j}]`, load))).map(({ x }) => x);
  }

  conditionEstimate(): number {
    const { factored, conditions } = this.live();
    const { assembled } = factored;
    if (conditions.kernel.dimension > 0) return Infinity;
    return (
      oneNorm(assembled) * inverseOneNorm(assembled.matrix.size, (b, transpose) => factored.solveCopy(b, transpose))
    );
  }

  refactorize(system: System): void {
    if (!this.owned) throw disposedError("factorization");
    const prepared = checkSystem(system, { pattern: this.pattern, findNullSpace: this.findsNullSpace });
    const { problem, conditions, supports, form } = prepared;
    if (form === "operator") throw invalidInput("A factorization needs the entries of the matrix, not an operator.");
    const free = problem.size - indicesOf(problem.status, FIXED).length;
    this.state = undefined;
    try {
      this.factorize(prepared);
    } catch (error) {
      if (!markAsymmetry(prepared, error)) throw error;
      this.factorize(prepared);
    }
    const refiner = new FactorRefinement(this.owned.factored, conditions);
    const border = supports?.elimination?.border;
    border?.prepare(refiner.solve(border.loads, false));
    this.state = { conditions, supports, free, refiner };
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

  private factorize(prepared: Prepared): void {
    const { workspace, factored } = this.owned!;
    const { home } = workspace;
    const { problem, conditions, nullSpace } = prepared;
    home.clear();
    if (this.findsNullSpace) {
      const message = "findNullSpace needs a symmetric semidefinite matrix, but this one is not symmetric.";
      if (!problem.symmetric) throw new SolverError("notSymmetric", message);
      const vectors = [...fixEmptyRows(home, problem), ...anchorFreeMotions(home, problem)];
      conditions.kernel = conditions.leftKernel = new Kernel(vectors);
    } else if (nullSpace.length > 0 && !prepared.floats) holdKernelIn(home, prepared, "none");
    factored.factorize(new Assembled(home, problem));
  }

  private solveAll(loads: Float64Array[]): Supported[] {
    const { conditions, supports, refiner } = this.live();
    const lift = conditions.liftFor?.(loads[0]);
    const inner = loads.map((rhs) => liftedLoad(supports?.innerLoad(rhs) ?? rhs, lift));
    return refiner.solve(inner, false).map((y, j) => {
      const x = withFixed(y, conditions.status, lift);
      return supports?.restore(x, loads[j]).supported ?? { x };
    });
  }

  private solveAdjoint(rhs: Float64Array): Float64Array {
    const { supports, refiner } = this.live();
    const { substitution, border } = supports?.elimination ?? {};
    if (border) throw new SolverError("unsupported", "A system with dense constraints has no transposed solve.");
    const [y] = refiner.solve([substitution?.restrict(rhs.slice()) ?? rhs], true);
    return substitution?.expand(y) ?? y;
  }

  private checkLoad(name: string, rhs: ArrayLike<number>): Float64Array {
    return checkFinite(name, rhs, this.live().conditions.status.length, "one for each row");
  }
}

/** The factorization owns the memory from here on, and frees it if it fails. */
export function factorizeIn(
  memory: Memory,
  system: Exclude<System, OperatorSystem>,
  options: FactorizeOptions,
): Factorization {
  let factorization: Factorized | undefined;
  try {
    factorization = new Factorized(memory, checkSwitch("The options object", options, "findNullSpace"));
    factorization.refactorize(system);
    return factorization;
  } catch (error) {
    (factorization ?? memory).dispose();
    throw error;
  }
}
