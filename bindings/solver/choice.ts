// From a caller's options to the methods that are tried, in order.
import type { SolverError } from "../errors.js";
import { bends } from "../input/bending.js";
import { isNearlySymmetric, type Prepared } from "../input/prepare.js";
import { FIXED, hasParts, type Problem } from "../input/problem.js";
import { indicesOf } from "../linear/lists.js";
import { availableThreads } from "../parallel/workers.js";
import { hasEdgeElements } from "../preconditioners/bddc/edge-elements.js";
import type { BddcSettings } from "../preconditioners/bddc/settings.js";
import type { Plan } from "./catalogue/definition.js";
import { completePlan, type MethodOptions } from "./catalogue/index.js";
import { type Budget, budgetOf, predictCosts } from "./cost.js";
import { proposeForGeneral } from "./general-choice.js";
import type { CheckedOptions } from "./options.js";

export interface Choice extends Partial<Budget> {
  plan: Plan;
  threads: number;
  /** No other rank could take part. */
  onlyRoot: boolean;
  reason: string;
}

/** A thread needs about this many unknowns to repay its start. */
const UNKNOWNS_PER_THREAD = 15_000;
/** Up to this many unknowns, a prediction would cost a good part of the factorization. */
export const SMALL = 3000;
/** Up to this many unknowns of edge elements, a factorization is as fast as BDDC. */
const DIRECT_EDGES = 30_000;
/** BDDC costs about as much as so many steps of multigrid. */
const BDDC_STEPS = 250;
/** Finding the rotations by trial, and solving with them, costs about so many iterations without them. */
const ADAPTIVE_STEPS = 250;
/** Exact BDDC costs about as much as so many iterations of the inexact one. */
const INEXACT_BUDGET = 150;
const [LEAST_BUDGET, MOST_BUDGET] = [100, 900];

/** Whether the system may be a solid, of which only the translations are known. */
function lacksRotations({ block, modes }: Problem): boolean {
  return (block === 2 || block === 3) && "components" in modes && !modes.coordinates;
}

/** The first is expected to be best. Each further one is for when the one before it breaks down. */
export async function chooseMethods(prepared: Prepared, options: CheckedOptions): Promise<Choice[]> {
  const { problem, form, total } = prepared;
  const { method, threads, subdomains, levels } = options;
  const free = total?.free ?? problem.size - indicesOf(problem.status, FIXED).length;
  const choice = (chosen: MethodOptions, reason = "", budget?: Partial<Budget>): Choice => {
    const plan = completePlan({ ...chosen, subdomains, levels } as Plan, prepared);
    const wanted = threads ?? Math.max(1, Math.min(availableThreads(), Math.floor(free / UNKNOWNS_PER_THREAD)));
    const onlyRoot = form === "operator";
    return {
      plan,
      onlyRoot,
      reason,
      ...budget,
      threads: onlyRoot ? 1 : wanted,
    };
  };
  if (method.name !== "auto") {
    const asked = choice(method, "it was asked for");
    // The first-order space is a poor stand-in for a body that is thin or nearly incompressible.
    const isInexactByDefault =
      method.name === "bddc" && !method.local && (asked.plan as BddcSettings).local !== "exact";
    return isInexactByDefault ? [{ ...asked, budget: INEXACT_BUDGET }, choice({ ...method, local: "exact" })] : [asked];
  }
  if (form === "operator") return [choice({ name: "gmres" }, "nothing is known of the operator")];

  const direct: MethodOptions = { name: "direct" };
  const schwarz: MethodOptions = problem.symmetric ? { name: "schwarz" } : { name: "schwarz", variant: "restricted" };
  const decomposition: MethodOptions = form === "matrix" || levels === 1 ? schwarz : { name: "bddc", local: "exact" };
  const partitioned = levels !== undefined || (total?.partitioned ?? (subdomains !== undefined || hasParts(problem)));
  if (partitioned) return [choice(decomposition, "subdomains or levels were given"), choice(direct)];
  // The general iterative methods do not know that every gradient has little energy.
  if (hasEdgeElements(prepared))
    return free <= DIRECT_EDGES
      ? [choice(direct, "the system is of edge elements, and small enough to factor"), choice(decomposition)]
      : [
          choice(decomposition, "the system is of edge elements, and a factorization would take longer"),
          choice(direct),
        ];
  // Ranks that bring their own parts would have to gather them for a factorization, so there it comes last.
  if (free <= SMALL && total) return [choice(decomposition, "the system is small, and in parts"), choice(direct)];
  if (free <= SMALL) return [choice(direct, "the system is small")];
  const proposals = form === "matrix" && !total ? await proposeForGeneral(prepared) : undefined;
  if (proposals)
    return proposals.map(({ method: proposed, reason, mostThreads = Infinity, ...budget }) => {
      const own = choice(proposed, reason, budget);
      return { ...own, threads: threads ?? Math.min(own.threads, mostThreads) };
    });
  const nearlySymmetric = isNearlySymmetric(prepared);
  const costs = await predictCosts(nearlySymmetric ? { ...problem, symmetric: true } : problem, total);
  if (costs.prefersDirect && !total) return [choice(direct, "a factorization is predicted to be cheap")];

  if (problem.hints?.fields)
    return [...(form === "matrix" ? [] : [choice(decomposition, "the system has several fields")]), choice(direct)];

  /** `factor` is the cost of this system's factorization over that of an iteration, against the usual ratio. */
  const budget = (factor: number): Budget => {
    const iterationsFor = (seconds: number): number =>
      Math.min(MOST_BUDGET, Math.max(LEAST_BUDGET, (factor * seconds) / costs.step));
    if (form === "matrix" && !total) return budgetOf(problem, costs, iterationsFor);
    return { budget: iterationsFor(costs.factorization) };
  };
  const reason = `the system is ${problem.symmetric ? "" : "not "}symmetric, and a factorization is predicted to take longer`;
  if (nearlySymmetric)
    return [choice({ name: "multigrid" }, "the matrix is symmetric to single precision", budget(2)), choice(direct)];
  if (!problem.symmetric) return [choice(decomposition, reason, budget(1 / 5)), choice(direct)];
  if (form === "subdomains" || (form === "elements" && bends(problem)))
    return [choice(decomposition, reason), choice(direct)];
  const multigrid: MethodOptions = { name: "multigrid" };
  if (form === "matrix" && lacksRotations(problem) && costs.factorization > ADAPTIVE_STEPS * costs.step)
    return [
      choice(multigrid, reason, { budget: ADAPTIVE_STEPS }),
      choice({ name: "multigrid", adaptive: true }, "", budget(1)),
      choice(direct),
      choice(decomposition),
    ];
  if (form === "matrix" || costs.factorization < BDDC_STEPS * costs.step)
    return [choice(multigrid, reason, budget(1)), choice(direct), choice(decomposition)];
  return [choice(multigrid, reason, { budget: BDDC_STEPS }), choice(decomposition), choice(direct)];
}

/** The choices that are still worth trying after the first has failed. */
export function choicesAfter([failed, ...rest]: Choice[], { code, result }: SolverError): Choice[] {
  const exact = failed.plan.name === "direct";
  let outcome: string;
  if (code === "outOfMemory") outcome = "did not fit in memory";
  else if (exact) return [];
  else if (code === "notPositiveDefinite") {
    outcome = "found the matrix indefinite";
    rest = rest.filter(({ plan }) => plan.name === "direct");
  } else if (code === "notConverged" && result?.stop !== "maxIterations") outcome = "made too little progress";
  else if (code === "singular" && !(failed.plan as { definite?: boolean }).definite) outcome = "met a singular part";
  else return [];
  // What defeats an iteration defeats a factor in single precision too.
  const harder = (plan: Plan): Plan =>
    plan.name === "direct" && code !== "outOfMemory" ? ({ ...plan, precision: "double" } as Plan) : plan;
  const hint = (plan: Plan): string =>
    plan.name !== failed.plan.name
      ? ""
      : plan.name === "bddc"
        ? " with first-order local solves"
        : " with the translations alone, so further near-null vectors were found by trial";
  return rest.map((choice) => ({
    ...choice,
    plan: harder(choice.plan),
    reason: `${failed.plan.name} ${outcome}${hint(choice.plan)}`,
  }));
}
