import { bends } from "../../input/bending.js";
import { oneOf } from "../../option-checks.js";
import { Direct } from "../../preconditioners/direct/direct.js";
import { type Definition, type OptionsOf, requireEntries } from "./definition.js";
import { krylovOption, withKrylov } from "./krylov.js";

interface Settings {
  /** `"mixed"` factors in single precision where that pays, and iterates to the same accuracy. */
  precision?: "mixed" | "double";
}

/** With `krylov`, the factorization preconditions that method, in place of plain refinement. */
export type DirectOptions = OptionsOf<"direct", Settings>;

export const direct: Definition<Settings> = {
  options: { krylov: krylovOption, precision: oneOf("mixed", "double") },
  // Within another method it serves many loads.
  innerDefaults: { precision: "double" },
  complete(plan, prepared) {
    requireEntries(prepared, plan);
    // Plates and shells are too ill-conditioned for single precision.
    const { precision = plan.krylov || bends(prepared.problem) ? "double" : "mixed" } = plan;
    return { ...(plan.krylov ? withKrylov(plan, prepared, plan.krylov.name) : plan), precision };
  },
  create: (context, plan) => new Direct(context, { mixed: plan.precision === "mixed" }),
};
