import type { Operator } from "../../krylov/contract.js";
import type { Doubles } from "../../wasm/block.js";
import type { Split } from "./split.js";

/** How interface values reach into the subdomains: by a solve, as their mean, or not at all. */
export type Extension = "harmonic" | "mean" | "none";

/** B_I⁻¹ + E M⁻¹ Eᵀ on all unknowns, for the subdomain solvers B_I⁻¹, the extension E and the interface preconditioner M⁻¹. */
export function onAllUnknowns(
  { structures, boundaryCounts }: Split,
  extension: Extension,
  onInterface: Operator,
): Operator {
  const { interfaceSpace: space, subdomains } = structures;
  const { arena } = space;
  const { kernels } = arena;
  const load = arena.doubles(space.size);
  const ones = arena.doubles(subdomains.reduce((most, { x }) => Math.max(most, x.whole.length), 0)).fill(1);
  const meanOf = (values: Doubles, i: number): number =>
    extension === "mean" ? kernels.dot(values.length, ones, values) / boundaryCounts[i] : 0;
  return async (r, z) => {
    z.set(r);
    await structures.forEach((subdomain, local, i) => {
      if (extension === "harmonic") subdomain.condense(structures.interior(r, i), local);
      else local.fill(meanOf(structures.interior(r, i), i));
    });
    await space.assemble(load);
    space.vectors.add(1, structures.boundary(r), load);
    await onInterface(load, structures.boundary(z));
    space.spread(structures.boundary(z));
    await structures.forEach((subdomain, local, i) => {
      const [interior, mean] = [structures.interior(z, i), meanOf(local, i)];
      subdomain.extend(interior, extension === "harmonic" ? local : local.fill(0));
      if (mean !== 0) kernels.addScaled(interior.length, mean, ones, interior);
    });
  };
}
