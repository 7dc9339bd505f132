// A subspace correction method as plain data, which can cross to a worker. Xu, SIAM Rev. 34, 1992.
import type { Interpolation } from "../subspaces/interpolation.js";

/** All subdomains at once, with all or only their own nodes' values; or colour after colour, in either direction. */
export const SWEEPS = ["additive", "restricted", "forward", "backward"] as const;
export type Sweep = (typeof SWEEPS)[number];

export const COARSE_SPACES = ["gdsw", "aggregation"] as const;
export type CoarseSpaceChoice = (typeof COARSE_SPACES)[number] | Interpolation;

export interface LocalTerm<Solver = { name: string }> {
  name: "local";
  /** Any method, applied once on each subdomain; by default `direct`. */
  solver?: Solver;
  /** `additive` by default. */
  sweep?: Sweep;
  /** A factor for the whole term; 1 by default. */
  relaxation?: number;
}

export interface CoarseTerm<Space = CoarseSpaceChoice> {
  name: "coarse";
  space: Space;
}

export type Correction<Solver = { name: string }, Space = CoarseSpaceChoice> =
  LocalTerm<Solver> | CoarseTerm<Space> | { name: "additive" | "multiplicative"; terms: Correction<Solver, Space>[] };

function leavesOf(correction: Correction): (LocalTerm | CoarseTerm)[] {
  return "terms" in correction ? correction.terms.flatMap(leavesOf) : [correction];
}

export const localTermsOf = (correction: Correction): LocalTerm[] =>
  leavesOf(correction).filter((term) => term.name === "local");

export const coarseSpacesOf = (correction: Correction): CoarseSpaceChoice[] => [
  ...new Set(leavesOf(correction).flatMap((term) => (term.name === "coarse" ? [term.space] : []))),
];

/** Equal for terms that can use the same local solvers. */
export const solverKey = ({ solver = { name: "direct" } }: LocalTerm): string =>
  solver.name === "direct" ? solver.name : JSON.stringify(solver);

const TRANSPOSED_SWEEPS = { additive: "additive", restricted: undefined, forward: "backward", backward: "forward" };

/** Whether one correction is the transpose of another, on a symmetric matrix. */
export function isTranspose(a: Correction, b: Correction): boolean {
  if (a.name === "local" && b.name === "local") {
    const mirrored = TRANSPOSED_SWEEPS[a.sweep ?? "additive"] === (b.sweep ?? "additive");
    return mirrored && solverKey(a) === solverKey(b) && (a.relaxation ?? 1) === (b.relaxation ?? 1);
  }
  if (a.name === "coarse" && b.name === "coarse") return a.space === b.space;
  if (!("terms" in a && "terms" in b) || a.name !== b.name || a.terms.length !== b.terms.length) return false;
  if (a.name === "multiplicative") return a.terms.every((term, k) => isTranspose(term, b.terms.at(-1 - k)!));
  const unmatched = [...b.terms];
  return a.terms.every((term) => {
    const partner = unmatched.findIndex((other) => isTranspose(term, other));
    return partner >= 0 && unmatched.splice(partner, 1);
  });
}
