import { checkFinite, checkKeys, invalidInput } from "../checks.js";
import { SolverError, type SolveResult } from "../errors.js";
import { Kernel } from "../input/kernel.js";
import { Pattern, samePattern } from "../input/pattern.js";
import { checkSystem, type Prepared } from "../input/prepare.js";
import { FIXED, FREE, summedMatrix } from "../input/problem.js";
import { symmetryTest } from "../input/structure.js";
import type { Supported } from "../input/supports.js";
import type { MatrixSystem, OperatorSystem, System } from "../input/system.js";
import { inverseOneNorm } from "../linear/condition.js";
import type { Csr } from "../linear/formats.js";
import { indicesOf } from "../linear/lists.js";
import { isMatrix, type SparseMatrix } from "../linear/sparse-matrix.js";
import { flag } from "../option-checks.js";
import { DISPOSE, disposedError } from "../owner.js";
import type { Assembled } from "../preconditioners/direct/assembled.js";
import type { Factored, FactorKind } from "../preconditioners/direct/factored.js";
import { anchorFreeMotions, fixEmptyRows } from "../preconditioners/direct/null-space.js";
import type { Arena } from "../wasm/arena.js";
import type { Workspace } from "../wasm/workspace.js";
import { FactoredSystem } from "./factored-system.js";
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

/** Refinement goes on to rounding anyway, so this decides only how closely a load must be in balance. */
const TOLERANCE = 1e-11;

function searchKernel(arena: Arena, { problem, conditions }: Prepared): void {
  const message = "findNullSpace needs a symmetric semidefinite matrix, but this one is not symmetric.";
  if (!problem.symmetric) throw new SolverError("notSymmetric", message);
  const vectors = [...fixEmptyRows(arena, problem), ...anchorFreeMotions(arena, problem)];
  conditions.kernel = conditions.leftKernel = new Kernel(vectors);
}

function bareMatrixOf(system: System): SparseMatrix | undefined {
  const isWrapped = typeof system === "object" && system && !isMatrix(system) && Object.keys(system).length === 1;
  const matrix = isWrapped ? (system as MatrixSystem).matrix : system;
  return isMatrix(matrix) && matrix.shape[1] === matrix.size ? matrix : undefined;
}

class Factorized implements Factorization {
  private owned: { memory: Memory; system: FactoredSystem } | undefined;
  /** The unknowns that no support or constraint determines. */
  private free = 0;
  /** Where the last system was a symmetric matrix and nothing more, the next such one needs few of the checks. */
  private plain: { matrix: Csr; isSymmetric?: (values: Float64Array) => boolean } | undefined;
  private readonly pattern = new Pattern();

  constructor(
    memory: Memory,
    private readonly findsNullSpace: boolean,
  ) {
    this.owned = { memory, system: new FactoredSystem(memory.home, TOLERANCE) };
  }

  get kind(): FactorKind {
    return this.live().factored.kind;
  }

  get inertia(): Inertia | null {
    const { factored, prepared } = this.live();
    const { status, kernel } = prepared.conditions;
    const { unknowns, scales } = factored.assembled;
    const apart = unknowns.filter((unknown, i) => status[unknown] !== FREE && scales.view[i] < 0);
    const [negative, zero] = [factored.negativeEigenvalues - apart.length, kernel.dimension];
    return factored.kind === "lu" ? null : { positive: this.free - negative - zero, negative, zero };
  }

  get nullSpace(): Float64Array[] {
    const { conditions, supports } = this.live().prepared;
    return (supports?.outerKernel() ?? conditions.kernel).dense(conditions.status.length);
  }

  solve(rhs: ArrayLike<number>, options?: FactorSolveOptions): Float64Array {
    const transpose = options !== undefined && checkSwitch("The options object of a solve", options, "transpose");
    const load = this.checkLoad("rhs", rhs);
    return transpose ? this.system().solveAdjoint(load) : this.solveAll([load], false)[0].x;
  }

  solveWithReactions(rhs: ArrayLike<number>): Supported {
    return this.solveAll([this.checkLoad("rhs", rhs)], true)[0];
  }

  solveMany(loads: ArrayLike<number>[]): Float64Array[] {
    if (!Array.isArray(loads)) throw invalidInput("solveMany needs an array of right-hand sides.");
    const checked = loads.map((load, j) => this.checkLoad(`rhs[${j}]`, load));
    return this.solveAll(checked, false).map(({ x }) => x);
  }

  conditionEstimate(): number {
    const { factored, prepared } = this.live();
    const { assembled } = factored;
    if (prepared.conditions.kernel.dimension > 0) return Infinity;
    return (
      oneNorm(assembled) * inverseOneNorm(assembled.matrix.size, (b, transpose) => factored.solveCopy(b, transpose))
    );
  }

  refactorize(given: System): void {
    const { pattern, findsNullSpace } = this;
    const system = this.system();
    const { plain } = this;
    const matrix = findsNullSpace ? undefined : bareMatrixOf(given);
    this.plain = undefined;
    if (
      plain &&
      matrix &&
      samePattern(matrix, plain.matrix) &&
      (plain.isSymmetric ??= symmetryTest(plain.matrix))(matrix.values)
    ) {
      system.takeValues(matrix.values);
      this.plain = plain;
      return;
    }
    const prepared = checkSystem(given, { pattern, findNullSpace: findsNullSpace });
    const { problem, nullSpace, floats } = prepared;
    const free = problem.size - indicesOf(problem.status, FIXED).length;
    if (findsNullSpace) system.factorize(prepared, (arena) => searchKernel(arena, prepared));
    else if (nullSpace.length > 0 && !floats)
      system.factorize(prepared, (arena) => holdKernelIn(arena, prepared, "none"));
    else system.factorize(prepared);
    this.free = free;
    if (matrix && problem.symmetric) this.plain = { matrix: summedMatrix(problem) };
  }

  dispose(): void {
    this.owned?.system.factored.dispose();
    this.owned?.memory.dispose();
    this.owned = undefined;
  }

  [DISPOSE](): void {
    this.dispose();
  }

  private system(): FactoredSystem {
    if (!this.owned) throw disposedError("factorization");
    return this.owned.system;
  }

  private live(): { factored: Factored; prepared: Prepared } {
    const { factored, prepared } = this.system();
    return { factored, prepared };
  }

  private solveAll(loads: Float64Array[], withReactions: boolean): Supported[] {
    const system = this.system();
    const { supports } = system.prepared;
    const restores = supports && (withReactions || supports.elimination);
    return system.solveInner(loads).map(({ x }, j) => (restores ? supports.restore(x, loads[j]).supported : { x }));
  }

  private checkLoad(name: string, rhs: ArrayLike<number>): Float64Array {
    return checkFinite(name, rhs, this.system().prepared.problem.size, "one for each row");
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
