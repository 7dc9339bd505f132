import { bends } from "../../input/bending.js";
import type { Prepared } from "../../input/prepare.js";
import { between, type Checks, count, flag, oneOf, refuse } from "../../option-checks.js";
import { Balancing } from "../../preconditioners/balancing/balancing.js";
import {
  BALANCING_SOLVERS,
  type BddSettings,
  COARSE_SPACES,
  FORMS,
  type NeumannSettings,
  ONE_LEVEL_SOLVERS,
  WEIGHTS,
} from "../../preconditioners/balancing/settings.js";
import { type Definition, type OptionsOf, type Plan, requireSymmetric, requireUnassembled } from "./definition.js";
import { krylovOption, withKrylov } from "./krylov.js";

export type NeumannOptions = OptionsOf<"neumann", NeumannSettings>;
export type BddOptions = OptionsOf<"bdd", BddSettings>;

const SHARED_OPTIONS: Checks = {
  weights: oneOf(...WEIGHTS),
  exponent: between(0, 4),
  schur: oneOf("implicit", "explicit"),
  shift: between(0),
  krylov: krylovOption,
};

function completed<Settings extends Pick<BddSettings, "weights">>(
  plan: Plan<Settings>,
  prepared: Prepared,
  levels: number,
): Plan<Settings> {
  requireUnassembled(prepared, plan);
  if ((plan.levels ?? levels) !== levels)
    refuse(`The method "${plan.name}" has ${levels === 1 ? "one level" : "two levels"}. For more use "bddc".`);
  requireSymmetric(prepared, `The method "${plan.name}"`);
  const { weights = bends(prepared.problem) ? "coefficient" : "stiffness" } = plan;
  return withKrylov({ ...plan, weights }, prepared, "cg");
}

export const neumann: Definition<NeumannSettings> = {
  options: { ...SHARED_OPTIONS, local: oneOf(...ONE_LEVEL_SOLVERS), relaxation: between(0), carry: flag },
  complete(plan, prepared) {
    if (plan.relaxation && plan.krylov) refuse("relaxation takes the place of a Krylov method; give only one of them.");
    if (plan.carry && (plan.relaxation || plan.schur === "explicit" || (plan.krylov?.name ?? "cg") !== "cg"))
      refuse("carry needs conjugate gradients, and the Dirichlet solves of an implicit Schur complement.");
    // Without a coarse space the spectrum has outliers, for which plain conjugate gradients lose their conjugacy.
    const {
      relaxation,
      krylov = relaxation ? { name: "richardson", relaxation } : { name: "cg", reorthogonalize: 500 },
    } = plan;
    return completed({ ...plan, krylov }, prepared, 1);
  },
  create: (context, plan) => new Balancing(context, plan),
};

export const bdd: Definition<BddSettings> = {
  options: {
    ...SHARED_OPTIONS,
    form: oneOf(...FORMS),
    coarse: oneOf(...COARSE_SPACES),
    coarseSweeps: count(1),
    local: oneOf(...BALANCING_SOLVERS),
  },
  complete(plan, prepared) {
    const { coarseSweeps, form = coarseSweeps ? "full" : "enhanced" } = plan;
    const balanced = form !== "additive" && !coarseSweeps;
    const { local = balanced ? "definite" : "pseudoinverse" } = plan;
    const { coarse = bends(prepared.problem) && local === "definite" ? "corners" : "modes" } = plan;
    if (coarseSweeps && form !== "full" && form !== "additive")
      refuse(`The form "${form}" relies on exact coarse solves. With coarseSweeps use "full" or "additive".`);
    if (!balanced && local === "definite")
      refuse(
        'The additive form and coarseSweeps do not balance the residuals, which the local solver "definite" needs.',
      );
    if (coarse === "corners" && local !== "definite")
      refuse('The coarse space "corners" goes with the local solver "definite". For another use "cornerLoads".');
    if (coarse === "kernel" && local === "blind")
      refuse('The local solver "blind" needs all the modes in the coarse space.');
    return completed({ ...plan, form, local, coarse }, prepared, 2);
  },
  create: (context, plan) => new Balancing(context, plan),
};
