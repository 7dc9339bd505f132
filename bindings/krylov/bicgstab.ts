import type { Iteration, KrylovSystem } from "./contract.js";

export interface BicgstabSettings {
  /** Counts each product as an iteration. */
  halfSteps?: boolean;
}

/**
 * Stabilized biconjugate gradients, preconditioned on the right, for any operator. An iteration has two products.
 * Van der Vorst, SIAM J. Sci. Stat. Comput. 13, 1992.
 */
export async function bicgstab(
  { space, operator, preconditioner }: KrylovSystem,
  iteration: Iteration,
  { halfSteps = false }: BicgstabSettings,
): Promise<void> {
  const { r, x, vector } = iteration;
  const [shadow, p, v, z, t] = [vector().set(r), vector().set(r), vector(), vector(), vector()];
  let rho = iteration.norms[0] ** 2;
  let shadowNorm = iteration.norms[0];
  while (iteration.running) {
    await preconditioner(p, z);
    await operator(z, v);
    const alpha = rho / (await space.dot(shadow, v));
    if (!Number.isFinite(alpha)) return iteration.end("breakdown");
    space.add(alpha, z, x);
    space.add(-alpha, v, r);
    if (halfSteps) {
      iteration.record(await space.norm(r));
      if (!iteration.running) return;
    }
    await preconditioner(r, z);
    await operator(z, t);
    const [along, squared] = await space.dots([r, t], t);
    const omega = squared > 0 ? along / squared : 0;
    space.add(omega, z, x);
    space.add(-omega, t, r);

    const [nextRho, normSquared] = await space.dots([shadow, r], r);
    const norm = Math.sqrt(normSquared);
    iteration.record(norm);
    if (omega !== 0 && Math.abs(nextRho) > Number.EPSILON * norm * shadowNorm) {
      space.add(-omega, v, p);
      space.combine(1, r, (nextRho / rho) * (alpha / omega), p);
      rho = nextRho;
    } else {
      // The recurrence has broken down, and starts afresh from the present residual.
      shadow.set(p.set(r));
      [rho, shadowNorm] = [normSquared, norm];
    }
  }
}
