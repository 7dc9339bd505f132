import type { Doubles } from "../wasm/block.js";
import type { Iteration, KrylovSystem, Norm } from "./contract.js";
import type { VectorSpace } from "./space.js";

export interface GmresSettings {
  /** Iterations between restarts, 60 by default; `false` for none. */
  restart?: number | false;
  /** Where the preconditioner goes. On the `left`, the norm is the preconditioned one. `right` by default. */
  side?: "left" | "right";
  /** Allows a preconditioner that changes between iterations, for twice the vectors. */
  flexible?: boolean;
  norm?: Exclude<Norm, "energy">;
}

/** min ‖βe₁ − Hy‖ for a Hessenberg matrix H that grows by columns. */
class LeastSquares {
  private readonly columns: number[][] = [];
  private readonly rotations: [cosine: number, sine: number][] = [];
  private readonly load: number[];

  constructor(beta: number) {
    this.load = [beta];
  }

  /** Returns the new minimum, or NaN if the column adds nothing. */
  append(column: number[]): number {
    const { rotations, load } = this;
    const last = rotations.length;
    rotations.forEach(([c, s], i) => {
      [column[i], column[i + 1]] = [c * column[i] + s * column[i + 1], c * column[i + 1] - s * column[i]];
    });
    const pivot = Math.hypot(column[last], column[last + 1]);
    if (!(pivot > 0)) return NaN;
    const [c, s] = [column[last] / pivot, column[last + 1] / pivot];
    rotations.push([c, s]);
    this.columns.push([...column.slice(0, last), pivot]);
    load.push(-s * load[last]);
    load[last] *= c;
    return Math.abs(load[last + 1]);
  }

  solve(): number[] {
    const y = this.load.slice(0, -1);
    for (let j = y.length - 1; j >= 0; j--) {
      y[j] /= this.columns[j][j];
      for (let i = 0; i < j; i++) y[i] -= this.columns[j][i] * y[j];
    }
    return y;
  }
}

/** Classical Gram-Schmidt, repeated where most of w cancels. Returns the column of H, and normalizes w. */
async function orthonormalize(space: VectorSpace, basis: Doubles[], w: Doubles): Promise<number[]> {
  const column = basis.map(() => 0);
  let length = 0;
  for (let pass = 0; pass < 2; pass++) {
    const coefficients = await space.dots(basis, w);
    coefficients.forEach((coefficient, k) => (space.add(-coefficient, basis[k], w), (column[k] += coefficient)));
    length = await space.norm(w);
    if (length > Math.hypot(...coefficients)) break;
  }
  if (length > 0) space.scale(1 / length, w, w);
  return [...column, length];
}

/**
 * The least residual in each Krylov space, for any operator.
 * Saad and Schultz, SIAM J. Sci. Stat. Comput. 7, 1986; the flexible form is from Saad, SIAM J. Sci. Comput. 14, 1993.
 */
export async function gmres(
  { space, operator, preconditioner }: KrylovSystem,
  iteration: Iteration,
  { restart = 60, norm, side = norm === "preconditioned" ? "left" : "right", flexible = false }: GmresSettings,
): Promise<void> {
  const { r, x, vector } = iteration;
  const left = side === "left";
  const [first, second] = left ? [operator, preconditioner] : [preconditioner, operator];
  const [basis, halfway] = [[vector()], [vector()]];
  let [initial, previous] = [0, Infinity];
  while (iteration.running) {
    if (left) await preconditioner(r, basis[0]);
    const beta = await space.norm(left ? basis[0] : basis[0].set(r));
    if (!(beta > 0 && beta < previous * (1 - 1e-6))) return iteration.end("stagnated");
    [initial, previous] = [initial || beta, beta];
    space.scale(1 / beta, basis[0], basis[0]);
    const least = new LeastSquares(beta);
    for (let j = 0; iteration.running && j < (restart || Infinity); j++) {
      const z = (halfway[flexible ? j : 0] ??= vector());
      await first(basis[j], z);
      await second(z, (basis[j + 1] ??= vector()));
      const minimum = least.append(await orthonormalize(space, basis.slice(0, j + 1), basis[j + 1]));
      if (Number.isNaN(minimum)) iteration.end("breakdown");
      else iteration.recordRelative(minimum / initial);
    }

    const terms = flexible ? halfway : basis;
    let [step, spare] = flexible ? [basis[0], halfway[0]] : [halfway[0], basis[0]];
    step.fill(0);
    least.solve().forEach((coefficient, j) => space.add(coefficient, terms[j], step));
    if (!left && !flexible) {
      await preconditioner(step, spare);
      [step, spare] = [spare, step];
    }
    space.add(1, step, x);
    if (!iteration.running) return;
    await operator(step, spare);
    space.add(-1, spare, r);
  }
}
