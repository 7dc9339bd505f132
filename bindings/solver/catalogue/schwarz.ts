import { needsSymmetry } from "../../krylov/iterate.js";
import { SCHWARZ_VARIANTS, schwarzPreconditioning, type SchwarzSettings } from "../../methods/schwarz/schwarz.js";
import { ShardedMethod } from "../../methods/sharded-method.js";
import { count, oneOf, refuse } from "../option-checks.js";
import { type Definition, type OptionsOf, requireEntries, requireSymmetric } from "./definition.js";
import { krylovOption, withKrylov } from "./krylov.js";

export type SchwarzOptions = OptionsOf<"schwarz", SchwarzSettings>;

export const schwarz: Definition<SchwarzSettings> = {
  options: {
    variant: oneOf(...SCHWARZ_VARIANTS),
    overlap: count(1),
    local: oneOf("direct", "multigrid"),
    krylov: krylovOption,
  },
  complete(plan, prepared) {
    requireEntries(prepared, plan);
    if (plan.local === "multigrid") requireSymmetric(prepared, "Multigrid on the subdomains");
    const restricted = plan.variant === "restricted";
    const { krylov } = plan;
    if (krylov && (krylov.name === "bicg" || (restricted && needsSymmetry(krylov))))
      refuse(`This Schwarz method cannot serve "${krylov.name}". Use "gmres" or "bicgstab".`);
    return withKrylov(plan, prepared, prepared.problem.symmetric && !restricted ? "cg" : "gmres");
  },
  create: (context, plan) => new ShardedMethod(context, schwarzPreconditioning(plan.krylov!, plan)),
};
