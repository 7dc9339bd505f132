import { Direct } from "../../preconditioners/direct/direct.js";
import { type Definition, type OptionsOf, requireEntries } from "./definition.js";
import { krylovOption, withKrylov } from "./krylov.js";

/** With `krylov`, the factorization preconditions that method, in place of plain refinement. */
export type DirectOptions = OptionsOf<"direct", object>;

export const direct: Definition = {
  options: { krylov: krylovOption },
  complete(plan, prepared) {
    requireEntries(prepared, plan);
    return plan.krylov ? withKrylov(plan, prepared, plan.krylov.name) : plan;
  },
  create: (context) => new Direct(context),
};
