import type { Context } from "../../distributed/context.js";
import type { Prepared } from "../../input/prepare.js";
import { between, type Checks, count, flag, listOf, named, oneOf, refuse } from "../../option-checks.js";
import { Bddc } from "../../preconditioners/bddc/bddc.js";
import { CLASS_KINDS } from "../../preconditioners/bddc/constraints.js";
import { EDGE_ELEMENT_SETTINGS, hasEdgeElements, InEdgeBasis } from "../../preconditioners/bddc/edge-elements.js";
import { FetiDp } from "../../preconditioners/bddc/fetidp.js";
import { NestedBddc } from "../../preconditioners/bddc/nested.js";
import { isMixed } from "../../preconditioners/bddc/pressure-means.js";
import type { BddcSettings, CoarseSettings } from "../../preconditioners/bddc/settings.js";
import type { Preconditioner } from "../../preconditioners/preconditioner.js";
import {
  type Definition,
  type InnerMethod,
  innerSystem,
  type OptionsOf,
  type Plan,
  requireLevels,
  requireSymmetric,
  requireUnassembled,
} from "./definition.js";
import { krylovOption, withKrylov } from "./krylov.js";

export type BddcOptions = OptionsOf<
  "bddc",
  Omit<BddcSettings, "nested" | "edgeElements" | "coarse"> & {
    coarse?: CoarseSettings["name"] | CoarseSettings | InnerMethod;
  }
>;
export type FetiDpOptions = OptionsOf<
  "fetidp",
  Pick<BddcSettings, "constraints" | "weights" | "adaptive" | "threshold" | "definite">
>;

const CLASS_OPTIONS: Checks = {
  constraints: listOf(oneOf(...CLASS_KINDS)),
  weights: oneOf(
    "counting",
    "stiffness",
    "coefficient",
    "deluxe",
    "economicDeluxe",
    "upwind",
    "unitLoad",
    "unitResponse",
  ),
  adaptive: flag,
  threshold: between(1),
};

function levelOptions(inner: () => Record<string, Checks>): Checks {
  const coarse = named(() => ({
    ...inner(),
    direct: {},
    bddc: { ...levelOptions(inner), subdomains: count(1), parts: listOf(count(0)) },
  }));
  return { ...CLASS_OPTIONS, coarse };
}

const needsPivoting = ({ weights }: BddcSettings): boolean =>
  weights === "upwind" || weights === "unitLoad" || weights === "unitResponse";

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

/** Completes the method that serves the last level, unless that is a factorization. */
function completeCoarse<Level extends BddcSettings>(level: Level, complete: (plan: Plan) => Plan): Level {
  const coarse = level.coarse as CoarseSettings | undefined;
  if (!coarse || coarse.name === "direct") return level;
  return { ...level, coarse: coarse.name === "bddc" ? completeCoarse(coarse, complete) : complete(coarse) };
}

/** From this size on, the memory of exact Neumann factors matters more than the iterations that they save. */
const LEAST_INEXACT = 250_000;
/** Of a solid cell of second order. */
const LEAST_NODES = 10;

function localSolverFor(plan: BddcSettings, prepared: Prepared, definite: boolean): BddcSettings["local"] {
  const { source, size } = prepared.problem;
  const isWhole = definite && "elements" in source && !prepared.total && !hasEdgeElements(prepared);
  if (plan.local === "firstOrder" && !(isWhole && !plan.adaptive))
    refuse(
      'local: "firstOrder" needs the elements of a positive definite system that is given whole, and no adaptive constraints.',
    );
  const isTuned = [plan.constraints, plan.weights, plan.adaptive, plan.precision].some((own) => own !== undefined);
  const isLargeSolid = isWhole && size >= LEAST_INEXACT && source.elements.starts[1] >= LEAST_NODES;
  return plan.local ?? (isLargeSolid && !isTuned ? "firstOrder" : "exact");
}

function edgeElementDefaults(plan: BddcSettings): BddcSettings {
  const usual = EDGE_ELEMENT_SETTINGS;
  const { constraints = usual.constraints, weights = usual.weights, adaptive = usual.adaptive } = plan;
  // A further level would need a change of basis of its own.
  const levels = plan.levels ?? (plan.coarse ? undefined : 2);
  return { constraints, weights, adaptive, levels, edgeElements: true };
}

function inBasis(context: Context, { edgeElements, subdomains }: BddcSettings, method: Preconditioner): Preconditioner {
  return edgeElements ? new InEdgeBasis(context, method, subdomains) : method;
}

export const bddc: Definition<BddcSettings> = {
  options: (inner) => ({
    ...levelOptions(inner),
    definite: flag,
    precision: oneOf("single", "double"),
    local: oneOf("exact", "firstOrder"),
    condensed: flag,
    krylov: krylovOption,
  }),
  innerDefaults: { local: "exact" },
  complete(plan, prepared, completeInner) {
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
    const local = localSolverFor(plan, prepared, definite);
    const levels = completeCoarse(plan, (coarse) => completeInner(coarse, innerSystem(prepared, "elements")));
    const defaults = definite && hasEdgeElements(prepared) && edgeElementDefaults(plan);
    return withKrylov(
      { ...levels, ...defaults, definite, nested, local },
      prepared,
      definite || nested ? "cg" : "gmres",
    );
  },
  create: (context, plan, create) =>
    inBasis(context, plan, new (plan.nested ? NestedBddc : Bddc)(context, plan, create)),
};

export const fetidp: Definition<BddcSettings> = {
  options: { ...CLASS_OPTIONS, definite: flag, krylov: krylovOption },
  complete(plan, prepared, completeInner) {
    if ((plan.levels ?? 2) !== 2) refuse('The method "fetidp" has two levels. For more use "bddc".');
    if (prepared.problem.hints?.fields) refuse('The method "fetidp" takes no system with fields. Use "bddc".');
    // Its solves are part of the operator, so they must be exact.
    return bddc.complete({ ...plan, levels: 2, precision: "double", local: "exact" }, prepared, completeInner);
  },
  create: (context, plan, create) => inBasis(context, plan, new FetiDp(context, plan, create)),
};
