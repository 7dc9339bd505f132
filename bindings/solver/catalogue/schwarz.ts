import { needsSymmetry } from "../../krylov/iterate.js";
import type { SparseMatrix } from "../../linear/sparse-matrix.js";
import {
  SCHWARZ_VARIANTS,
  schwarzPreconditioning,
  type SchwarzSettings,
} from "../../preconditioners/schwarz/schwarz.js";
import { ShardedMethod } from "../../preconditioners/sharded-method.js";
import { checkMatrix } from "../../input/check-source.js";
import { count, listOf, oneOf, refuse } from "../../option-checks.js";
import type { Prepared } from "../../input/prepare.js";
import { findAsymmetry } from "../../input/structure.js";
import { type Definition, type OptionsOf, type Plan, requireEntries, requireSymmetric } from "./definition.js";
import { krylovOption, withKrylov } from "./krylov.js";
import { type Given, interpolationOption, nodeListsOption, requireFit } from "./subspaces.js";

export type SchwarzOptions = OptionsOf<"schwarz", Given<SchwarzSettings>>;

function checkGiven(plan: Plan<SchwarzSettings>, prepared: Prepared): void {
  const { subspaces, colours, localMatrix, prolongation } = plan;
  requireFit(prepared, { subspaces }, prolongation);
  if (!subspaces) {
    if (colours || localMatrix) refuse("colours and localMatrix need subspaces.");
    return;
  }
  if (plan.overlap || plan.subdomains || plan.local === "multigrid" || plan.variant === "restricted")
    refuse('Given subspaces go with neither overlap nor subdomains, nor with "multigrid" or "restricted".');
  if (colours && colours.length !== subspaces.length)
    refuse(`There are ${colours.length} colours for ${subspaces.length} subspaces.`);
  if (localMatrix && (localMatrix.size !== prepared.problem.size || findAsymmetry(localMatrix)))
    refuse(`localMatrix must be symmetric, and of the system's size, ${prepared.problem.size}.`);
}

export const schwarz: Definition<SchwarzSettings> = {
  options: {
    variant: oneOf(...SCHWARZ_VARIANTS),
    overlap: count(1),
    local: oneOf("direct", "multigrid"),
    subspaces: nodeListsOption,
    colours: listOf(count(0)),
    localMatrix: (name, value) => checkMatrix(name, value as SparseMatrix),
    prolongation: interpolationOption,
    krylov: krylovOption,
  },
  complete(plan, prepared) {
    requireEntries(prepared, plan);
    checkGiven(plan, prepared);
    if (plan.local === "multigrid") requireSymmetric(prepared, "Multigrid on the subdomains");
    const restricted = plan.variant === "restricted";
    const { krylov } = plan;
    if (krylov && (krylov.name === "bicg" || (restricted && needsSymmetry(krylov))))
      refuse(`This Schwarz method cannot serve "${krylov.name}". Use "gmres" or "bicgstab".`);
    return withKrylov(plan, prepared, prepared.problem.symmetric && !restricted ? "cg" : "gmres");
  },
  create: (context, plan) => new ShardedMethod(context, schwarzPreconditioning(plan.krylov!, plan)),
};
