import { needsSymmetry } from "../../krylov/iterate.js";
import { between, type Check, type Checks, listOf, named, oneOf, refuse } from "../../option-checks.js";
import { OnRows } from "../../preconditioners/on-rows.js";
import { composedMethod, type ComposedSettings } from "../../preconditioners/schwarz/composed.js";
import {
  COARSE_SPACES,
  coarseSpacesOf,
  type Correction,
  isTranspose,
  localTermsOf,
  SWEEPS,
} from "../../preconditioners/schwarz/correction.js";
import type { Interpolation } from "../../preconditioners/subspaces/interpolation.js";
import {
  type Definition,
  type InnerMethod,
  innerSystem,
  type OptionsOf,
  type Plan,
  requireEntries,
  requireSymmetric,
} from "./definition.js";
import { krylovOption, withKrylov } from "./krylov.js";
import { type Given, interpolationOption, requireSpaces, SUBDOMAIN_OPTIONS } from "./subspaces.js";

/** A coarse space by name, or by compressed rows from its nodes to those of the system. */
export type CoarseSpaceOption = (typeof COARSE_SPACES)[number] | Given<{ rows: Interpolation }>["rows"];
export type CorrectionOptions = Correction<InnerMethod, CoarseSpaceOption>;
export type ComposedOptions = OptionsOf<
  "composed",
  Given<Omit<ComposedSettings, "correction">> & { correction: CorrectionOptions }
>;

function correctionOption(inner: () => Record<string, Checks>): Check {
  return (name, value) => {
    // A prolongation that comes up twice has one copy, and so one coarse problem.
    const copies = new Map<unknown, unknown>();
    const space: Check = (key, given) => {
      if (typeof given === "string") return oneOf(...COARSE_SPACES)(key, given);
      if (!copies.has(given)) copies.set(given, interpolationOption("prolongation", given));
      return copies.get(given);
    };
    const table = (): Record<string, Checks> => ({
      local: { solver: named(inner), sweep: oneOf(...SWEEPS), relaxation: between(0) },
      coarse: { space },
      additive: { terms: listOf(term) },
      multiplicative: { terms: listOf(term) },
    });
    const term: Check = (key, given) => {
      const checked = named(table)(key, given) as Correction;
      if (checked.name === "coarse" ? !checked.space : checked.name !== "local" && !checked.terms?.length)
        refuse(
          `The correction "${checked.name}" needs ${checked.name === "coarse" ? "a space" : "at least one term"}.`,
        );
      return checked;
    };
    return term(name, value);
  };
}

function completeSolvers(term: Correction, complete: (solver: Plan) => Plan): Correction {
  if ("terms" in term) return { ...term, terms: term.terms.map((part) => completeSolvers(part, complete)) };
  return term.name === "local" && term.solver ? { ...term, solver: complete(term.solver) } : term;
}

export const composed: Definition<ComposedSettings> = {
  options: (inner) => ({ correction: correctionOption(inner), ...SUBDOMAIN_OPTIONS, krylov: krylovOption }),
  complete(plan, prepared, completeInner) {
    requireEntries(prepared, plan);
    if (!plan.correction || localTermsOf(plan.correction).length === 0)
      refuse('The method "composed" needs a correction with local solves. compose of substruct/methods makes one.');
    if (plan.levels) refuse("A composed method has the levels that its correction names.");
    const correction = completeSolvers(plan.correction, (solver) =>
      completeInner(solver, innerSystem(prepared, "matrix")),
    );
    requireSpaces({ ...plan, correction }, prepared);
    if (coarseSpacesOf(correction).includes("aggregation")) requireSymmetric(prepared, "Aggregation");
    const symmetric = prepared.problem.symmetric && isTranspose(correction, correction);
    const { krylov } = plan;
    if (krylov && !symmetric && (krylov.name === "bicg" || (needsSymmetry(krylov) && prepared.problem.symmetric)))
      refuse(`This composition is not symmetric, so it cannot serve "${krylov.name}". Use "gmres" or "bicgstab".`);
    // An additive sweep overshoots where subdomains overlap, so a product of two need not be definite.
    const definite = localTermsOf(correction).filter(({ sweep = "additive" }) => sweep === "additive").length <= 1;
    return withKrylov({ ...plan, correction }, prepared, symmetric && definite ? "cg" : "gmres");
  },
  create: (context, plan, create) => new OnRows(context, composedMethod(plan, needsSymmetry(plan.krylov!), create)),
};
