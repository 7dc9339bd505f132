import type { Iteration, KrylovSystem, Norm } from "./contract.js";

export interface MinresSettings {
  norm?: Exclude<Norm, "energy">;
}

/**
 * The least preconditioned residual in each Krylov space, for a symmetric operator and a positive definite
 * preconditioner. Paige and Saunders, SIAM J. Numer. Anal. 12, 1975.
 */
export async function minres(
  { space, operator, preconditioner }: KrylovSystem,
  iteration: Iteration,
  { norm = "residual" }: MinresSettings,
): Promise<void> {
  const { r, x, vector } = iteration;
  // Lanczos vectors v with z = Mv, and search directions w; each with its predecessor.
  let [v, earlierV, z, nextZ, w, earlierW] = [vector().set(r), vector(), vector(), vector(), vector(), vector()];
  const normalize = async (lanczos: typeof v, image: typeof v): Promise<number> => {
    await preconditioner(lanczos, image);
    const length = Math.sqrt(await space.dot(lanczos, image));
    if (length > 0) for (const part of [lanczos, image]) space.scale(1 / length, part, part);
    return length;
  };
  const first = await normalize(v, z);
  let [beta, remainder] = [0, first];
  // The last two rotations of the tridiagonal matrix's QR factorization.
  let [cosine, sine, earlierCosine, earlierSine] = [1, 0, 1, 0];

  while (iteration.running) {
    await operator(z, nextZ);
    const alpha = await space.dot(z, nextZ);
    space.combine(1, nextZ, -beta, earlierV);
    space.add(-alpha, v, earlierV);
    [v, earlierV] = [earlierV, v];
    const nextBeta = await normalize(v, nextZ);
    if (Number.isNaN(first + nextBeta)) return iteration.end("indefinite");

    const farAbove = earlierSine * beta;
    const above = cosine * earlierCosine * beta + sine * alpha;
    const unrotated = cosine * alpha - sine * earlierCosine * beta;
    const pivot = Math.hypot(unrotated, nextBeta);
    if (!(pivot > 0)) return iteration.end("breakdown");
    [earlierCosine, earlierSine, cosine, sine] = [cosine, sine, unrotated / pivot, nextBeta / pivot];
    space.combine(1 / pivot, z, -farAbove / pivot, earlierW);
    space.add(-above / pivot, w, earlierW);
    [w, earlierW, z, nextZ, beta] = [earlierW, w, nextZ, z, nextBeta];
    space.add(cosine * remainder, w, x);
    remainder *= -sine;

    if (norm === "preconditioned") iteration.recordRelative(Math.abs(remainder) / first);
    else {
      space.combine(cosine * remainder, v, sine * sine, r);
      iteration.record(await space.norm(r));
    }
  }
}
