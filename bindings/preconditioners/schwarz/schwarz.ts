// Overlapping Schwarz from the assembled matrix. Toselli and Widlund, Domain Decomposition Methods, 2005, chapters 2
// and 3; the restricted form is from Cai and Sarkis, SIAM J. Sci. Comput. 21, 1999.
import type { RowMethod } from "../on-rows.js";
import type { PreconditionerFactory } from "../preconditioner.js";
import { composedMethod } from "./composed.js";
import type { Correction, Sweep } from "./correction.js";
import type { GivenSpaces } from "./given.js";

export const SCHWARZ_VARIANTS = ["additive", "restricted", "multiplicative"] as const;

export interface SchwarzSettings extends GivenSpaces {
  /** `additive` by default. */
  variant?: (typeof SCHWARZ_VARIANTS)[number];
  /** The layers of nodes that each subdomain takes from its neighbours; 1 by default. */
  overlap?: number;
  /** Any method, applied once on each subdomain; by default `direct`. */
  local?: { name: string };
  subdomains?: number;
  /** 1 leaves out the coarse space. */
  levels?: number;
}

/** The variants as compositions. */
export function correctionOf(
  { variant, local: solver, levels, subspaces, prolongation }: SchwarzSettings,
  definite: boolean,
): Correction {
  const local = (sweep: Sweep): Correction => ({ name: "local", solver, sweep });
  const space = prolongation ?? (subspaces ? undefined : "gdsw");
  const coarse: Correction[] = space && levels !== 1 ? [{ name: "coarse", space }] : [];
  if (variant === "restricted") return { name: "multiplicative", terms: [...coarse, local("restricted")] };
  if (variant !== "multiplicative") return { name: "additive", terms: [local("additive"), ...coarse] };
  // The way back makes the product symmetric.
  const terms = definite ? [local("forward"), ...coarse, local("backward")] : [...coarse, local("forward")];
  return { name: "multiplicative", terms };
}

export function schwarzMethod(settings: SchwarzSettings, definite: boolean, create: PreconditionerFactory): RowMethod {
  return composedMethod({ ...settings, correction: correctionOf(settings, definite) }, definite, create);
}
