// Conjugate gradients that carry the whole solution. Le Tallec, De Roeck and Vidrascu 1991, §4.3.
import type { Substructures } from "../../distributed/substructures.js";
import type { KrylovSystem, Outcome } from "../../krylov/contract.js";
import type { Doubles } from "../../wasm/block.js";
import type { Iterate } from "./forms.js";
import type { Parts } from "./parts.js";

/**
 * Behind its values on the interface, a residual carries its preconditioned image, and a direction its harmonic
 * extension. The iteration's own updates then keep those and the interiors of the solution up to date.
 */
export async function solveCarrying(
  structures: Substructures,
  parts: Parts,
  b: Doubles,
  x: Doubles,
  iterate: Iterate<Outcome>,
): Promise<Outcome> {
  const { size, vectors } = parts.space;
  const length = 2 * size + structures.interiorSize;
  const system: KrylovSystem = {
    space: vectors.padded(length),
    async operator(p, product) {
      await structures.schurExtending(p.part(0, size), product.fill(0).part(0, size), p.part(2 * size));
      await parts.neumann(product.part(0, size), product.part(size, size));
    },
    preconditioner: async (r, z) => void z.fill(0).set(r.part(size, size)),
  };
  const arena = vectors.arena.child();
  try {
    const [r, solution] = [arena.doubles(length), arena.doubles(length)];
    return await structures.solveCondensed(
      b,
      x,
      async (load, boundary) => {
        await parts.neumann(load, r.set(load).part(size, size));
        const outcome = await iterate(system, r, solution);
        boundary.set(solution.part(0, size));
        return outcome;
      },
      solution.part(2 * size),
    );
  } finally {
    arena.dispose();
  }
}
