// From a caller's options to the methods that are tried, in order.
import type { SolverError } from "../errors.js";
import { bends } from "../input/bending.js";
import { isNearlySymmetric, type Prepared } from "../input/prepare.js";
import { FIXED, hasParts } from "../input/problem.js";
import { indicesOf } from "../linear/lists.js";
import { availableThreads } from "../parallel/workers.js";
import { hasEdgeElements } from "../preconditioners/bddc/edge-elements.js";
import type { BddcSettings } from "../preconditioners/bddc/settings.js";
import type { Plan } from "./catalogue/definition.js";
import { completePlan, type MethodOptions } from "./catalogue/index.js";
import { predictCosts } from "./cost.js";
import { proposeForGeneral } from "./general-choice.js";
import type { CheckedOptions } from "./options.js";

export interface Choice {
  plan: Plan;
  threads: number;
  /** No other rank could take part. */
  onlyRoot: boolean;
  reason: string;
  /** The iterations after which the next choice would have been cheaper. */
  budget?: number;
}

/** A thread needs about this many unknowns to repay its start. */
const UNKNOWNS_PER_THREAD = 15_000;
/** Up to this many unknowns, a prediction would cost a good part of the factorization. */
export const SMALL = 3000;
/** Up to this many unknowns of edge elements, a factorization is as fast as BDDC. */
const DIRECT_EDGES = 30_000;
/** BDDC costs about as much as so many steps of multigrid. */
const BDDC_STEPS = 250;
/** Exact BDDC costs about as much as so many iterations of the inexact one. */
const INEXACT_BUDGET = 150;
const [LEAST_BUDGET, MOST_BUDGET] = [100, 900];

/** The first is expected to be best. Each further one is for when the one before it breaks down. */
export async function chooseMethods(prepared: Prepared, options: CheckedOptions): Promise<Choice[]> {
  const { problem, form, total } = prepared;
  const { method, threads, subdomains, levels } = options;
  const free = total?.free ?? problem.size - indicesOf(problem.status, FIXED).length;
  const choice = (chosen: MethodOptions, reason = "", budget?: number): Choice => {
    const plan = completePlan({ ...chosen, subdomains, levels } as Plan, prepared);
    const wanted = threads ?? Math.max(1, Math.min(availableThreads(), Math.floor(free / UNKNOWNS_PER_THREAD)));
    const onlyRoot = form === "operator";
    return {
      plan,
      onlyRoot,
      reason,
      budget,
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
    return proposals.map(({ method: proposed, reason, budget, mostThreads = Infinity }) => {
      const own = choice(proposed, reason, budget);
      return { ...own, threads: threads ?? Math.min(own.threads, mostThreads) };
    });
  const nearlySymmetric = isNearlySymmetric(prepared);
  const { factorization, step, prefersDirect } = await predictCosts(
    nearlySymmetric ? { ...problem, symmetric: true } : problem,
    total,
  );
  if (prefersDirect && !total) return [choice(direct, "a factorization is predicted to be cheap")];

  if (problem.hints?.fields)
    return [...(form === "matrix" ? [] : [choice(decomposition, "the system has several fields")]), choice(direct)];

  const budget = (steps: number): number => Math.min(MOST_BUDGET, Math.max(LEAST_BUDGET, steps));
  const directSteps = factorization / step;
  const reason = `the system is ${problem.symmetric ? "" : "not "}symmetric, and a factorization is predicted to take longer`;
  if (nearlySymmetric)
    return [
      choice({ name: "multigrid" }, "the matrix is symmetric to single precision", budget(2 * directSteps)),
      choice(direct),
    ];
  if (!problem.symmetric) return [choice(decomposition, reason, budget(directSteps / 5)), choice(direct)];
  if (form === "subdomains" || (form === "elements" && bends(problem)))
    return [choice(decomposition, reason), choice(direct)];
  const multigrid: MethodOptions = { name: "multigrid" };
  if (form === "matrix" || directSteps < BDDC_STEPS)
    return [choice(multigrid, reason, budget(directSteps)), choice(direct), choice(decomposition)];
  return [choice(multigrid, reason, BDDC_STEPS), choice(decomposition), choice(direct)];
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
  return rest.map((choice) => ({ ...choice, plan: harder(choice.plan), reason: `${failed.plan.name} ${outcome}` }));
}
