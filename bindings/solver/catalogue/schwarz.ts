import { checkMatrix } from "../../input/check-source.js";
import type { Prepared } from "../../input/prepare.js";
import { findAsymmetry } from "../../input/structure.js";
import { needsSymmetry } from "../../krylov/iterate.js";
import type { SparseMatrix } from "../../linear/sparse-matrix.js";
import { count, listOf, named, oneOf, refuse } from "../../option-checks.js";
import { OnRows } from "../../preconditioners/on-rows.js";
import { SCHWARZ_VARIANTS, schwarzMethod, type SchwarzSettings } from "../../preconditioners/schwarz/schwarz.js";
import {
  type Definition,
  type InnerMethod,
  innerSystem,
  type OptionsOf,
  type Plan,
  requireEntries,
} from "./definition.js";
import { krylovOption, withKrylov } from "./krylov.js";
import { type Given, interpolationOption, nodeListsOption, requireFit } from "./subspaces.js";

export type SchwarzOptions = OptionsOf<"schwarz", Given<Omit<SchwarzSettings, "local">> & { local?: InnerMethod }>;

function checkGiven(plan: Plan<SchwarzSettings>, prepared: Prepared): void {
  const { subspaces, colours, localMatrix, prolongation } = plan;
  requireFit(prepared, { subspaces }, prolongation);
  if (!subspaces) {
    if (colours || localMatrix) refuse("colours and localMatrix need subspaces.");
    return;
  }
  if (plan.overlap || plan.subdomains || (plan.local && plan.local.name !== "direct") || plan.variant === "restricted")
    refuse(
      'Given subspaces go with neither overlap nor subdomains, nor with "multigrid" or another inexact local solver, nor with "restricted".',
    );
  if (colours && colours.length !== subspaces.length)
    refuse(`There are ${colours.length} colours for ${subspaces.length} subspaces.`);
  if (localMatrix && (localMatrix.size !== prepared.problem.size || findAsymmetry(localMatrix)))
    refuse(`localMatrix must be symmetric, and of the system's size, ${prepared.problem.size}.`);
}

export const schwarz: Definition<SchwarzSettings> = {
  options: (inner) => ({
    variant: oneOf(...SCHWARZ_VARIANTS),
    overlap: count(1),
    local: named(inner),
    subspaces: nodeListsOption,
    colours: listOf(count(0)),
    localMatrix: (name, value) => checkMatrix(name, value as SparseMatrix),
    prolongation: interpolationOption,
    krylov: krylovOption,
  }),
  complete(plan, prepared, completeInner) {
    requireEntries(prepared, plan);
    checkGiven(plan, prepared);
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
