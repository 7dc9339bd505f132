import type { Stop } from "../errors.js";
import type { Arena } from "../wasm/arena.js";
import type { Doubles } from "../wasm/block.js";
import type { Goal, Operator, Outcome, VectorSpace } from "./contract.js";

/** The extreme eigenvalues of the Lanczos matrix that the step lengths α and the ratios β define. */
function lanczosExtremes(arena: Arena, alphas: number[], betas: number[]): Outcome["eigenvalues"] {
  const size = alphas.length;
  if (size === 0) return null;
  const diagonal = arena.doubles(alphas.map((alpha, k) => 1 / alpha + (k > 0 ? betas[k] / alphas[k - 1] : 0)));
  const offDiagonal = arena.doubles(alphas.map((alpha, k) => Math.sqrt(betas[k + 1] ?? 0) / alpha));
  arena.kernels.tridiagonalEigen(size, diagonal, offDiagonal, 0, diagonal);
  return { smallest: diagonal.view[0], largest: diagonal.view[size - 1] };
}

/**
 * Preconditioned conjugate gradients from x = 0, for a symmetric positive definite operator and preconditioner.
 * `r` comes as the right-hand side and leaves as the residual.
 * Hestenes and Stiefel, J. Res. Nat. Bur. Standards 49, 1952.
 */
export async function conjugateGradients(
  space: VectorSpace,
  operator: Operator,
  preconditioner: Operator,
  r: Doubles,
  x: Doubles,
  { target, maxIterations, onStep }: Goal,
): Promise<Outcome> {
  const { size } = space;
  const arena = space.arena.child();
  const { kernels } = arena;
  try {
    const [p, z] = [arena.doubles(size), arena.doubles(size)];
    const [norms, alphas, betas]: number[][] = [[], [], []];
    const finish = (stop: Stop): Outcome => ({ stop, norms, eigenvalues: lanczosExtremes(arena, alphas, betas) });
    x.fill(0);
    norms.push(Math.sqrt(await space.dot(r, r)));
    for (let norm = norms[0], previous = Infinity; !(norm <= target);) {
      if (norms.length > maxIterations) return finish("maxIterations");
      await preconditioner(r, z);
      const rho = await space.dot(r, z);
      const beta = rho / previous;
      kernels.combine(size, 1, z, beta, p, p);
      await operator(p, z);
      const curvature = await space.dot(p, z);
      if (!(rho > 0 && curvature > 0)) return finish(rho < 0 || curvature < 0 ? "indefinite" : "breakdown");
      const alpha = rho / curvature;
      kernels.addScaled(size, alpha, p, x);
      kernels.addScaled(size, -alpha, z, r);
      norm = Math.sqrt(await space.dot(r, r));
      previous = rho;
      alphas.push(alpha);
      betas.push(beta);
      norms.push(norm);
      onStep?.(norm);
    }
    return finish("converged");
  } finally {
    arena.dispose();
  }
}
