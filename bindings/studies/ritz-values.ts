import { dot, noise } from "../linear/vectors.js";
import { spectrum } from "../methods/index.js";
import type { Pair } from "./convergence.js";

/** One starting vector would find each multiple eigenvalue once. The symmetries of a mesh give them up to three times. */
const BLOCK = 3;

/**
 * Ascending estimates of the eigenvalues of B⁻¹A, by block Lanczos in the inner product of A. Those at both ends converge
 * first, with their multiplicities. A may have empty rows, for fixed unknowns.
 */
export async function ritzValues({ size, operator, preconditioner }: Pair, dimension = 180): Promise<Float64Array> {
  const random = noise(BLOCK * size);
  const pending: Float64Array[] = Array.from({ length: BLOCK }, (_, k) => random.slice(k * size, (k + 1) * size));
  const basis: { vector: Float64Array; image: Float64Array }[] = [];
  /** The lower triangle of VᵀA B⁻¹A V, which has a band. */
  const band: number[][] = [];
  for (let k = 0; k < dimension; k++) {
    const next = pending.shift()!;
    // The recurrence removes the last two blocks, and a pass over all of them removes what rounding has left.
    for (const { vector, image } of [...basis.slice(-2 * BLOCK), ...basis]) {
      const overlap = dot(next, image);
      for (let i = 0; i < size; i++) next[i] -= overlap * vector[i];
    }
    const product = await operator(next);
    const length = Math.sqrt(dot(next, product));
    const [vector, image] = [next, product].map((x) => x.map((value) => value / length));
    basis.push({ vector, image });
    const applied = await preconditioner(image);
    band.push(basis.map((other, j) => (k - j <= BLOCK ? dot(other.image, applied) : 0)));
    pending.push(applied);
  }
  return spectrum({
    size: dimension,
    operator: (x) =>
      x.map((_, i) => x.reduce((sum, value, j) => sum + band[Math.max(i, j)][Math.min(i, j)] * value, 0)),
  });
}
