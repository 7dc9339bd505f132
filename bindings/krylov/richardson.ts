import type { Iteration, KrylovSystem } from "./contract.js";

export interface RichardsonSettings {
  /** The factor ω; 1 by default. */
  relaxation?: number;
}

/** x ← x + ωMr. It converges only if the eigenvalues of ωMA lie within 1 of 1. */
export async function richardson(
  { space, operator, preconditioner }: KrylovSystem,
  iteration: Iteration,
  { relaxation = 1 }: RichardsonSettings,
): Promise<void> {
  const { r, x, vector } = iteration;
  const [z, image] = [vector(), vector()];
  while (iteration.running) {
    await preconditioner(r, z);
    await operator(z, image);
    space.add(relaxation, z, x);
    space.add(-relaxation, image, r);
    iteration.record(await space.norm(r));
  }
}
