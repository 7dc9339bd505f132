import { multigridPreconditioning, type MultigridSettings } from "../../preconditioners/multigrid/multigrid.js";
import { ShardedMethod } from "../../preconditioners/sharded-method.js";
import { between, type Checks } from "../../option-checks.js";
import { type Definition, type OptionsOf, requireEntries, requireLevels, requireSymmetric } from "./definition.js";
import { krylovOption, withKrylov } from "./krylov.js";

export type MultigridOptions = OptionsOf<"multigrid", MultigridSettings>;

export const CYCLE_OPTIONS: Checks = { threshold: between(0, 1) };

export const multigrid: Definition<MultigridSettings> = {
  options: { ...CYCLE_OPTIONS, krylov: krylovOption },
  complete(plan, prepared) {
    requireEntries(prepared, plan);
    requireLevels(plan);
    requireSymmetric(prepared, "Multigrid");
    return withKrylov(plan, prepared, "cg");
  },
  create: (context, plan) => new ShardedMethod(context, multigridPreconditioning(plan.krylov!, plan)),
};
