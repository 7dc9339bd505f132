import type { Iteration, KrylovSystem } from "./contract.js";

/** Biconjugate gradients, for any operator whose transpose is known. Fletcher, Lecture Notes in Math. 506, 1976. */
export async function bicg(system: KrylovSystem, iteration: Iteration): Promise<void> {
  const { space, operator, preconditioner, transposed = system } = system;
  const { r, x, vector } = iteration;
  const [shadow, p, shadowP, z] = [vector().set(r), vector(), vector(), vector()];
  for (let previous = Infinity; iteration.running;) {
    await preconditioner(r, z);
    const rho = await space.dot(shadow, z);
    space.combine(1, z, rho / previous, p);
    await transposed.preconditioner(shadow, z);
    space.combine(1, z, rho / previous, shadowP);
    await operator(p, z);
    const alpha = rho / (await space.dot(shadowP, z));
    if (alpha === 0 || !Number.isFinite(alpha)) return iteration.end("breakdown");
    space.add(alpha, p, x);
    space.add(-alpha, z, r);
    await transposed.operator(shadowP, z);
    space.add(-alpha, z, shadow);
    previous = rho;
    iteration.record(await space.norm(r));
  }
}
