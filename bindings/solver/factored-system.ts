import { invalidInput } from "../checks.js";
import { assemblePiece, wholePiece } from "../distributed/piece.js";
import { SolverError } from "../errors.js";
import { liftedLoad, withFixed } from "../input/conditions.js";
import { markAsymmetry, type Prepared } from "../input/prepare.js";
import { type Problem, summedMatrix } from "../input/problem.js";
import { CholeskyFactor } from "../linear/cholesky.js";
import { norm } from "../linear/vectors.js";
import { PhaseClock } from "../phase-clock.js";
import { Assembled } from "../preconditioners/direct/assembled.js";
import { Factored } from "../preconditioners/direct/factored.js";
import { assemblesAlike, Refill } from "../preconditioners/direct/refill.js";
import { RepeatedCholesky } from "../preconditioners/direct/repeated-cholesky.js";
import type { Arena } from "../wasm/arena.js";
import { FactorRefinement, type Refined } from "./factor-refinement.js";

/** A checked system with its factor, for one pattern and any values. It works on one thread, and never waits. */
export class FactoredSystem {
  readonly factored: Factored;
  /** About the condition number of the equilibrated matrix. */
  condition = 1;
  private current: Prepared | undefined;
  /** What lasts as long as the pattern and the supports do. The last two are made when new values first come. */
  private lasting!: { refiner: FactorRefinement; refill?: Refill; cholesky?: RepeatedCholesky };

  constructor(
    private readonly home: Arena,
    private readonly tolerance: number,
    clock = new PhaseClock(),
  ) {
    this.factored = new Factored(clock);
  }

  get prepared(): Prepared {
    if (this.current) return this.current;
    throw invalidInput("The last refactorization failed, so there is no factor. Refactorize again.");
  }

  /** `holdKernel` anchors the free motions, where the system may have any. */
  factorize(prepared: Prepared, holdKernel?: (arena: Arena) => void): void {
    const { problem, conditions, supports, form } = prepared;
    if (form === "operator") throw invalidInput("A factorization needs the entries of the matrix, not an operator.");
    const { current } = this;
    this.current = undefined;
    try {
      if (current && !holdKernel && assemblesAlike(prepared, current)) this.repeat(problem);
      else this.startAfresh(prepared, holdKernel);
    } catch (error) {
      if (!markAsymmetry(prepared, error)) throw error;
      this.startAfresh(prepared, holdKernel);
    }
    const { refiner } = this.lasting;
    refiner.conditions = conditions;
    const border = supports?.elimination?.border;
    if (border) {
      const responses = refiner.solve(border.loads, false);
      border.prepare(responses.map(({ x }) => x));
      border.residuals = responses.map(({ residual }, j) => residual * norm(border.loads[j]));
    }
    this.current = prepared;
  }

  /** For values on the pattern of the present matrix, as symmetric as that, where nothing else depends on them. */
  takeValues(values: Float64Array): void {
    const { prepared } = this;
    this.current = undefined;
    this.repeat(prepared.problem, values);
    this.current = prepared;
  }

  /** The solutions of the inner problem, with its fixed values. `supports.restore` makes the caller's of them. */
  solveInner(loads: Float64Array[]): Refined[] {
    const { conditions, supports } = this.prepared;
    const { refiner } = this.lasting;
    if (!supports && !conditions.liftFor) return refiner.solve(loads, false);
    const lifts = loads.map((rhs) => conditions.liftFor?.(rhs));
    const inner = loads.map((rhs, j) => liftedLoad(supports?.innerLoad(rhs) ?? rhs, lifts[j]));
    const solutions = refiner.solve(inner, false);
    solutions.forEach(({ x }, j) => withFixed(x, conditions.status, lifts[j]));
    return solutions;
  }

  solveAdjoint(rhs: Float64Array): Float64Array {
    const { substitution, border } = this.prepared.supports?.elimination ?? {};
    if (border) throw new SolverError("unsupported", "A system with dense constraints has no transposed solve.");
    const [{ x }] = this.lasting.refiner.solve([substitution?.restrict(rhs.slice()) ?? rhs], true);
    return substitution?.expand(x) ?? x;
  }

  private startAfresh({ problem, conditions }: Prepared, holdKernel?: (arena: Arena) => void): void {
    const { home, factored } = this;
    home.clear();
    holdKernel?.(home);
    this.condition = factored.factorize(new Assembled(home.child(), problem, home))!;
    this.lasting = { refiner: new FactorRefinement(home, factored, conditions, this.tolerance) };
  }

  private repeat(problem: Problem, values?: Float64Array): void {
    const { home, factored, lasting } = this;
    const { assembled, factor } = factored;
    const { arena, matrix, symmetric, scales } = assembled;
    arena.clear();
    if ("elements" in problem.source) assemblePiece(arena, wholePiece(problem), matrix);
    else (lasting.refill ??= new Refill(home, assembled, problem)).take(values ?? summedMatrix(problem).values);
    arena.kernels.equationScales(matrix.record, symmetric, scales);
    if (factor instanceof CholeskyFactor && factored.kind === "cholesky") {
      const definite = (lasting.cholesky ??= new RepeatedCholesky(home, assembled, factor.analysis)).factorize();
      if (definite) {
        factored.factor = definite.factor;
        this.condition = definite.condition;
        return;
      }
      arena.clear();
    }
    this.condition = factored.factorize(assembled)!;
  }
}
