// Differential operators with constant coefficients, as sums of derivatives of the solution's components.
import type { Discretization } from "./discretization.js";

export interface Term {
  factor: number;
  component: number;
  /** The term is derived once along each of these. */
  axes: number[];
}

/** Entry (i, j) of the stress λ div u I + μ (∇u + ∇uᵀ), or for diffusion entry j of μ∇u. */
export function stressTerms({ space, components, lambda, mu }: Discretization, i: number, j: number): Term[] {
  if (components === 1) return [{ factor: mu, component: 0, axes: [j] }];
  const axes = [...Array(space.mesh.dimension).keys()];
  if (i === j) return axes.map((k) => ({ factor: k === i ? lambda + 2 * mu : lambda, component: k, axes: [k] }));
  if (Math.max(i, j) >= axes.length) return [];
  return [
    { factor: mu, component: i, axes: [j] },
    { factor: mu, component: j, axes: [i] },
  ];
}

/** Component i of the divergence of the stress. Terms that vanish at the elements' degree are left out. */
export function divergenceTerms(discretization: Discretization, i: number): Term[] {
  const { mesh, line } = discretization.space;
  return [...Array(mesh.dimension).keys()]
    .flatMap((j) => stressTerms(discretization, i, j).map((term) => ({ ...term, axes: [...term.axes, j] })))
    .filter(({ axes }) => line.length > 2 || axes[0] !== axes[1]);
}
