// The parts of a two-level method. They only describe it, so that it can run on any threads; `solve` checks it.
import type { LocalTerm } from "../preconditioners/schwarz/correction.js";
import type { CoarseSpaceOption, ComposedOptions, CorrectionOptions } from "../solver/catalogue/composed.js";
import type { InnerMethod } from "../solver/catalogue/definition.js";

/** Σ Rᵢᵀ Aᵢ⁻¹ Rᵢ over the overlapping subdomains, or a sweep through them. */
export function localSolves(options: Omit<LocalTerm<InnerMethod>, "name"> = {}): CorrectionOptions {
  return { ...options, name: "local" };
}

/** P (PᵀAP)⁻¹ Pᵀ, for a prolongator P that is given, or comes from aggregation or from the subdomains. */
export function coarseCorrection(space: CoarseSpaceOption): CorrectionOptions {
  return { name: "coarse", space };
}

/** All terms correct the same residual. */
export function additive(...terms: CorrectionOptions[]): CorrectionOptions {
  return { name: "additive", terms };
}

/** Each term corrects the residual that those before it leave. */
export function multiplicative(...terms: CorrectionOptions[]): CorrectionOptions {
  return { name: "multiplicative", terms };
}

/** The `method` for `solve` and `createSolver`. The options describe the subdomains, and name the Krylov method. */
export function compose(
  correction: CorrectionOptions,
  options: Omit<ComposedOptions, "name" | "correction"> = {},
): ComposedOptions {
  return { ...options, name: "composed", correction };
}
