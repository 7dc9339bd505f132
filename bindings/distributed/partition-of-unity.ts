import type { Doubles } from "../wasm/block.js";
import type { InterfaceSpace } from "./interface-space.js";

/** Divides each subdomain's measures on its interface by their sums over all subdomains, which `space.locals` then has. */
export async function normalizeWeights(space: InterfaceSpace, measures: Doubles[]): Promise<void> {
  const arena = space.arena.child();
  const sums = arena.doubles(space.size);
  measures.forEach((own, i) => space.locals[i].set(own));
  await space.assemble(sums);
  space.spread(sums);
  arena.dispose();
  measures.forEach((own, i) => {
    const [weights, totals] = [own.view, space.locals[i].view];
    for (let k = 0; k < weights.length; k++) weights[k] /= totals[k];
  });
}
