import { Bddc } from "../../preconditioners/bddc/bddc.js";
import { CLASS_KINDS } from "../../preconditioners/bddc/constraints.js";
import { NestedBddc } from "../../preconditioners/bddc/nested.js";
import { isMixed } from "../../preconditioners/bddc/pressure-means.js";
import type { BddcSettings, CoarseSettings } from "../../preconditioners/bddc/settings.js";
import { between, type Checks, count, flag, listOf, named, oneOf, refuse } from "../../option-checks.js";
import { type Definition, type OptionsOf, requireLevels, requireSymmetric, requireUnassembled } from "./definition.js";
import { krylovOption, withKrylov } from "./krylov.js";
import { CYCLE_OPTIONS } from "./multigrid.js";

export type BddcOptions = OptionsOf<"bddc", Omit<BddcSettings, "nested">>;

const LEVEL_OPTIONS: Checks = {
  constraints: listOf(oneOf(...CLASS_KINDS)),
  weights: oneOf("counting", "stiffness", "coefficient", "deluxe", "economicDeluxe", "upwind", "unitLoad"),
  adaptive: flag,
  threshold: between(1),
  coarse: named(() => ({
    direct: {},
    bddc: { ...LEVEL_OPTIONS, subdomains: count(1), parts: listOf(count(0)) },
    multigrid: CYCLE_OPTIONS,
  })),
};

const needsPivoting = ({ weights }: BddcSettings): boolean => weights === "upwind" || weights === "unitLoad";

/** Refuses what does not suit the kind of matrix, on this level and those above. */
function checkLevels(level: BddcSettings, definite: boolean, nested: boolean): void {
  const { weights, adaptive, constraints } = level;
  const coarse = level.coarse as CoarseSettings | undefined;
  if (definite && needsPivoting(level)) refuse(`The weights "${weights}" need definite: false.`);
  if (!definite && (adaptive || weights === "deluxe" || weights === "economicDeluxe" || coarse?.name === "multigrid"))
    refuse(
      "Deluxe weights, adaptive constraints and a multigrid coarse level need a symmetric positive definite matrix.",
    );
  if (nested && (constraints || (weights && weights !== "counting" && weights !== "stiffness")))
    refuse('Fluxes and cell pressures need all constraints, and the weights "counting" or "stiffness".');
  if (coarse?.name === "bddc") checkLevels(coarse, definite, nested);
}

export const bddc: Definition<BddcSettings> = {
  options: {
    ...LEVEL_OPTIONS,
    definite: flag,
    precision: oneOf("single", "double"),
    condensed: flag,
    krylov: krylovOption,
  },
  complete(plan, prepared) {
    requireUnassembled(prepared, plan);
    requireLevels(plan);
    const { problem } = prepared;
    if (plan.definite) requireSymmetric(prepared, "BDDC with definite: true");
    const definite = plan.definite ?? (problem.symmetric && !problem.hints?.fields && !needsPivoting(plan));
    const nested = !definite && isMixed(problem);
    checkLevels(plan, definite, nested);
    if (plan.condensed === false && !nested)
      refuse("condensed: false applies to systems of fluxes and cell pressures.");
    if (plan.weights === "upwind" && !problem.hints?.wind) refuse('The weights "upwind" need the system\'s wind.');
    return withKrylov({ ...plan, definite, nested }, prepared, definite || nested ? "cg" : "gmres");
  },
  create: (context, plan) => new (plan.nested ? NestedBddc : Bddc)(context, plan),
};
