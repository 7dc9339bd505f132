import { between } from "../../option-checks.js";
import { multigridMethod, type MultigridSettings } from "../../preconditioners/multigrid/multigrid.js";
import { OnRows } from "../../preconditioners/on-rows.js";
import { type Definition, type OptionsOf, requireEntries, requireLevels, requireSymmetric } from "./definition.js";
import { krylovOption, withKrylov } from "./krylov.js";

export type MultigridOptions = OptionsOf<"multigrid", MultigridSettings>;

export const multigrid: Definition<MultigridSettings> = {
  options: { threshold: between(0, 1), krylov: krylovOption },
  complete(plan, prepared) {
    requireEntries(prepared, plan);
    requireLevels(plan);
    requireSymmetric(prepared, "Multigrid");
    return withKrylov(plan, prepared, "cg");
  },
  create: (context, plan) => new OnRows(context, multigridMethod(plan)),
};
