import type { Arena } from "../wasm/arena.js";
import type { Doubles } from "../wasm/block.js";
import type { Iteration, KrylovSystem, Norm, Outcome } from "./contract.js";

export interface CgSettings {
  /** `energyBound` is the preconditioned norm times the root of the Lanczos condition number. */
  norm?: Norm | "energyBound";
  /** Keeps each direction conjugate to all earlier ones, or to the first so many and the latest. */
  reorthogonalize?: boolean | number;
}

/** The energy of the next so many iterations estimates that of the error (Strakoš and Tichý, BIT 45, 2005). */
const ENERGY_DELAY = 4;

/** The extreme eigenvalues of the Lanczos matrix that the step lengths α and the products ρ = rᵀMr define. */
function lanczosExtremes(parent: Arena, alphas: number[], rhos: number[]): Outcome["eigenvalues"] {
  const size = alphas.length;
  if (size === 0) return null;
  return parent.scoped((arena) => {
    const beta = (k: number): number => (k > 0 && k < size ? rhos[k] / rhos[k - 1] : 0);
    const diagonal = arena.doubles(alphas.map((alpha, k) => 1 / alpha + (k > 0 ? beta(k) / alphas[k - 1] : 0)));
    const offDiagonal = arena.doubles(alphas.map((alpha, k) => Math.sqrt(beta(k + 1)) / alpha));
    arena.kernels.tridiagonalEigen(size, diagonal, offDiagonal, 0, diagonal);
    return { smallest: diagonal.view[0], largest: diagonal.view[size - 1] };
  });
}

function errorReduction(alphas: number[], rhos: number[]): number {
  const energy = (from: number): number =>
    alphas.reduce((sum, alpha, k) => (k < from ? sum : sum + alpha * rhos[k]), 0);
  return Math.sqrt(energy(alphas.length - ENERGY_DELAY) / energy(0));
}

/**
 * Preconditioned conjugate gradients, for a symmetric positive definite operator and preconditioner.
 * Hestenes and Stiefel, J. Res. Nat. Bur. Standards 49, 1952.
 */
export async function conjugateGradients(
  { space, operator, preconditioner }: KrylovSystem,
  iteration: Iteration,
  { norm = "residual", reorthogonalize = false }: CgSettings,
): Promise<void> {
  const { r, x, vector } = iteration;
  const [p, z] = [vector(), vector()];
  const room = reorthogonalize === true ? Infinity : Number(reorthogonalize) && Number(reorthogonalize) + 1;
  /** Earlier directions p, each with Ap/(pᵀAp). */
  const [directions, images]: Doubles[][] = [[], []];
  const [alphas, rhos]: number[][] = [[], []];
  const precondition = async (): Promise<number> => {
    await preconditioner(r, z);
    return rhos[rhos.push(await space.dot(r, z)) - 1];
  };
  const condition = (iteration.conditionSoFar = (): number => {
    const { largest, smallest } = lanczosExtremes(space.arena, alphas, rhos)!;
    return largest / smallest;
  });

  while (iteration.running) {
    const step = alphas.length;
    const rho = rhos[step] ?? (await precondition());
    if (room > 0) {
      const coefficients = await space.dots(images, p.set(z));
      coefficients.forEach((coefficient, k) => space.add(-coefficient, directions[k], p));
    } else space.combine(1, z, step > 0 ? rho / rhos[step - 1] : 0, p);
    await operator(p, z);
    const [curvature, descent = rho] = await space.dots(room > 0 ? [z, r] : [z], p);
    if (!(rho > 0 && curvature > 0)) {
      iteration.end(rho < 0 || curvature < 0 ? "indefinite" : "breakdown");
      break;
    }
    const alpha = descent / curvature;
    space.add(alpha, p, x);
    space.add(-alpha, z, r);
    alphas.push(rho / curvature);
    if (room > 0) {
      const slot = Math.min(step, room - 1);
      (directions[slot] ??= vector()).set(p);
      space.scale(1 / curvature, z, (images[slot] ??= vector()));
    }
    if (norm === "residual") iteration.record(await space.norm(r));
    else {
      let reduction = Math.sqrt(Math.abs(await precondition()) / rhos[0]);
      if (norm === "energyBound") reduction *= Math.sqrt(condition());
      // A residual at rounding level leaves no further iterations to estimate the energy by.
      iteration.recordRelative(
        norm === "energy" && reduction > Number.EPSILON ? errorReduction(alphas, rhos) : reduction,
      );
    }
  }
  iteration.eigenvalues = lanczosExtremes(space.arena, alphas, rhos);
}
