import { isNearlySymmetric } from "../../input/prepare.js";
import { between, flag, oneOf, refuse } from "../../option-checks.js";
import { multigridMethod, type MultigridSettings } from "../../preconditioners/multigrid/multigrid.js";
import { transportMethod } from "../../preconditioners/multigrid/transport.js";
import { OnRows } from "../../preconditioners/on-rows.js";
import { type Definition, type OptionsOf, requireEntries, requireLevels, requireSymmetric } from "./definition.js";
import { krylovOption, withGeneralKrylov, withKrylov } from "./krylov.js";

export type MultigridOptions = OptionsOf<"multigrid", MultigridSettings>;

export const multigrid: Definition<MultigridSettings & { nonsymmetric?: boolean }> = {
  options: {
    coarsening: oneOf("aggregation", "classical"),
    threshold: between(0, 1),
    adaptive: flag,
    krylov: krylovOption,
  },
  complete(plan, prepared) {
    requireEntries(prepared, plan);
    requireLevels(plan);
    const { problem } = prepared;
    const hasConstantsOnly = problem.block === 1 && !("vectors" in problem.modes) && !plan.adaptive;
    if (plan.coarsening === "classical" && !hasConstantsOnly)
      refuse(
        'Classical coarsening needs one unknown at each node, no nearNullSpace, and no adaptive vectors. Use "aggregation".',
      );
    // The iteration is on the matrix as it is, and the driver's next round mends what that much asymmetry costs CG.
    const taken = isNearlySymmetric(prepared) ? { ...prepared, problem: { ...problem, symmetric: true } } : prepared;
    if (!taken.problem.symmetric) {
      if (plan.coarsening === "classical") requireSymmetric(prepared, "Classical coarsening");
      if (plan.adaptive) requireSymmetric(prepared, "Adaptive aggregation");
      return withGeneralKrylov({ ...plan, nonsymmetric: true }, prepared, "bicgstab");
    }
    return withKrylov(hasConstantsOnly ? plan : { ...plan, coarsening: "aggregation" as const }, taken, "cg");
  },
  create: (context, plan) => new OnRows(context, plan.nonsymmetric ? transportMethod(plan) : multigridMethod(plan)),
};
