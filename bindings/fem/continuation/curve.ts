// The solutions of F(u, λ) = 0 as a curve of places x = (u, λ): its tangents, and the way back onto it.
import { checkFinite, invalidInput } from "../../checks.js";
import { SolverError } from "../../errors.js";
import { SparseMatrix } from "../../linear/sparse-matrix.js";
import { dot } from "../../linear/vectors.js";

/** F(u, λ) = 0, in as many equations as u has entries. */
export interface NonlinearSystem {
  residual(u: Float64Array, lambda: number): ArrayLike<number>;
  /** ∂F/∂u. */
  jacobian(u: Float64Array, lambda: number): SparseMatrix;
  /** ∂F/∂λ; a central difference by default. */
  derivative?(u: Float64Array, lambda: number): ArrayLike<number>;
}

export interface JacobianSolver {
  solve(rhs: Float64Array): Float64Array | Promise<Float64Array>;
  dispose(): void;
}

export interface CurveSettings {
  /** For the last Newton correction, against 1 + ‖x‖; 1e-8 by default. */
  tolerance: number;
  /** The root mean square of a change of u that is as long as a unit of λ; 1 by default. */
  scale: number;
  /** `factorize` by default. */
  solver(jacobian: SparseMatrix): Promise<JacobianSolver>;
}

type Bordered = (rhs: Float64Array) => Promise<Float64Array>;

const MOST_CORRECTIONS = 12;

export function along(x: Float64Array, length: number, direction: Float64Array): Float64Array {
  return x.map((value, i) => value + length * direction[i]);
}

/** For `catch`: a Jacobian that cannot be solved with gives `undefined`. */
export function unlessSingular(error: unknown): undefined {
  if (error instanceof SolverError && (error.code === "singular" || error.code === "notConverged")) return undefined;
  throw error;
}

export class Curve {
  /** The place of λ in x. */
  readonly last: number;

  constructor(
    private readonly system: NonlinearSystem,
    size: number,
    readonly settings: CurveSettings,
  ) {
    this.last = size;
  }

  inner(x: Float64Array, y: Float64Array): number {
    const { last, settings } = this;
    return dot(x.subarray(0, last), y) / (last * settings.scale ** 2) + x[last] * y[last];
  }

  length(x: Float64Array): number {
    return Math.sqrt(this.inner(x, x));
  }

  unit(x: Float64Array): Float64Array {
    const length = this.length(x);
    return x.map((value) => value / length);
  }

  /** The direction of λ alone. */
  get axis(): Float64Array {
    return new Float64Array(this.last + 1).fill(1, this.last);
  }

  /** v ↦ [∂F/∂u, ∂F/∂λ] v. */
  slope(x: Float64Array): (v: Float64Array) => Float64Array {
    // The caller may fill one matrix again and again.
    const { size, rowStarts, columns, values } = this.jacobian(x);
    const [jacobian, derivative] = [
      SparseMatrix.fromCsr({ size, rowStarts, columns, values }),
      this.derivative(x).slice(),
    ];
    return (v) => along(jacobian.multiply(v.subarray(0, this.last)), v[this.last], derivative);
  }

  /** Runs `work` with a solver for [∂F/∂u, ∂F/∂λ; borderᵀ], by block elimination (Chang and Chien, Algorithm 2.1). */
  async bordered<Result>(
    x: Float64Array,
    border: Float64Array,
    work: (solve: Bordered) => Promise<Result>,
  ): Promise<Result> {
    const { last } = this;
    const solver = await this.settings.solver(this.jacobian(x));
    const padded = async (load: Float64Array, end: number): Promise<Float64Array> => {
      const solution = new Float64Array(last + 1).fill(end, last);
      solution.set(await solver.solve(load));
      return solution;
    };
    try {
      const kernel = await padded(this.derivative(x), -1);
      return await work(async (rhs) => {
        const particular = await padded(rhs.slice(0, last), 0);
        return along(particular, (rhs[last] - this.inner(border, particular)) / this.inner(border, kernel), kernel);
      });
    } finally {
      solver.dispose();
    }
  }

  /** The unit tangent on the side of `previous`. */
  tangent(x: Float64Array, previous: Float64Array): Promise<Float64Array | undefined> {
    return this.bordered(x, previous, async (solve) => this.unit(await solve(this.axis))).catch(unlessSingular);
  }

  /** Newton's method in the plane through `guess` that is normal to `border`; `undefined` if it does not contract. */
  async correct(
    guess: Float64Array,
    border: Float64Array,
  ): Promise<{ x: Float64Array; corrections: number } | undefined> {
    const rhs = new Float64Array(this.last + 1);
    for (let corrections = 0, x = guess, previous = Infinity; corrections < MOST_CORRECTIONS;) {
      rhs.set(this.residual(x));
      if (!rhs.every(Number.isFinite)) return undefined;
      if (rhs.every((value) => value === 0)) return { x, corrections };
      const change = await this.bordered(x, border, (solve) => solve(rhs)).catch(unlessSingular);
      const length = change ? this.length(change) : NaN;
      if (!(length < previous)) return undefined;
      [x, previous] = [along(x, -1, change!), length];
      corrections++;
      if (length <= this.settings.tolerance * (1 + this.length(x))) return { x, corrections };
    }
    return undefined;
  }

  /** It may overflow far from the curve, which only calls for a shorter step. */
  private residual(x: Float64Array, lambda = x[this.last]): Float64Array {
    const values = this.system.residual(x.slice(0, this.last), lambda);
    if (values?.length === this.last) return Float64Array.from(values);
    throw invalidInput(`residual must return ${this.last} numbers, one for each entry of u.`);
  }

  private jacobian(x: Float64Array): SparseMatrix {
    const matrix = this.system.jacobian(x.slice(0, this.last), x[this.last]);
    if (matrix instanceof SparseMatrix && matrix.size === this.last) return matrix;
    throw invalidInput(`jacobian must return a SparseMatrix of size ${this.last}.`);
  }

  private derivative(x: Float64Array): Float64Array {
    const { last, system } = this;
    if (system.derivative)
      return checkFinite("The result of derivative", system.derivative(x.slice(0, last), x[last]), last);
    const step = 1e-5 * (1 + Math.abs(x[last]));
    const [above, below] = [step, -step].map((shift) => this.residual(x, x[last] + shift));
    const slopes = above.map((value, i) => (value - below[i]) / (2 * step));
    if (slopes.every(Number.isFinite)) return slopes;
    throw new SolverError("notConverged", `The residual is not finite near λ = ${x[last]}.`);
  }
}
