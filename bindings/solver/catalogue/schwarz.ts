import { needsSymmetry } from "../../krylov/iterate.js";
import { named, oneOf, refuse } from "../../option-checks.js";
import { OnRows } from "../../preconditioners/on-rows.js";
import {
  correctionOf,
  SCHWARZ_VARIANTS,
  schwarzMethod,
  type SchwarzSettings,
} from "../../preconditioners/schwarz/schwarz.js";
import { type Definition, type InnerMethod, innerSystem, type OptionsOf, requireEntries } from "./definition.js";
import { krylovOption, withKrylov } from "./krylov.js";
import { type Given, interpolationOption, requireFit, requireSpaces, SUBDOMAIN_OPTIONS } from "./subspaces.js";

export type SchwarzOptions = OptionsOf<"schwarz", Given<Omit<SchwarzSettings, "local">> & { local?: InnerMethod }>;

export const schwarz: Definition<SchwarzSettings> = {
  options: (inner) => ({
    variant: oneOf(...SCHWARZ_VARIANTS),
    local: named(inner),
    ...SUBDOMAIN_OPTIONS,
    prolongation: interpolationOption,
    krylov: krylovOption,
  }),
  complete(plan, prepared, completeInner) {
    requireEntries(prepared, plan);
    requireFit(prepared, {}, plan.prolongation);
    requireSpaces({ ...plan, correction: correctionOf(plan, false) }, prepared);
    const local = plan.local && completeInner(plan.local, innerSystem(prepared, "matrix"));
    const { symmetric } = prepared.problem;
    const restricted = plan.variant === "restricted";
    const { krylov } = plan;
    // BiCG needs the preconditioner's transpose, which only a symmetric one has at hand.
    const selfAdjoint = symmetric && (plan.variant ?? "additive") === "additive";
    if (krylov && ((krylov.name === "bicg" && !selfAdjoint) || (restricted && needsSymmetry(krylov))))
      refuse(`This Schwarz method cannot serve "${krylov.name}". Use "gmres" or "bicgstab".`);
    return withKrylov({ ...plan, local }, prepared, symmetric && !restricted ? "cg" : "gmres");
  },
  create: (context, plan, create) => new OnRows(context, schwarzMethod(plan, needsSymmetry(plan.krylov!), create)),
};
