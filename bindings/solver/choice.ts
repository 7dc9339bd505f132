// From a caller's options to the methods that are tried, in order.
import { bends } from "../input/bending.js";
import { FIXED } from "../input/problem.js";
import type { SolverError } from "../errors.js";
import { availableThreads } from "../parallel/team.js";
import type { Plan } from "./catalogue/definition.js";
import { type MethodOptions, METHODS } from "./catalogue/index.js";
import { predictCosts } from "./cost.js";
import type { CheckedOptions } from "./options.js";
import type { Prepared } from "../input/prepare.js";

export interface Choice {
  plan: Plan;
  threads: number;
  reason: string;
  /** The steps after which the next choice would have been cheaper. */
  patience?: number;
}

/** A thread needs about this many unknowns to repay its start. */
const UNKNOWNS_PER_THREAD = 15_000;
/** Up to this many unknowns, a prediction would cost a good part of the factorization. */
const SMALL = 3000;
/** BDDC costs about as much as so many steps of multigrid. */
const BDDC_STEPS = 250;
const [LEAST_PATIENCE, MOST_PATIENCE] = [100, 900];

/** The first is expected to be best. Each further one is for when the one before it breaks down. */
export async function chooseMethods(prepared: Prepared, options: CheckedOptions): Promise<Choice[]> {
  const { problem, form } = prepared;
  const { method, threads, subdomains, levels } = options;
  let free = problem.size;
  for (let i = problem.status.indexOf(FIXED); i >= 0; i = problem.status.indexOf(FIXED, i + 1)) free--;
  const choice = (chosen: MethodOptions, reason = "", patience?: number): Choice => {
    const plan = METHODS[chosen.name].complete({ ...chosen, subdomains, levels } as Plan, prepared);
    const wanted = threads ?? Math.max(1, Math.min(availableThreads(), Math.floor(free / UNKNOWNS_PER_THREAD)));
    return {
      plan,
      reason,
      patience,
      threads: form === "operator" || (plan.name === "direct" && !problem.symmetric) ? 1 : wanted,
    };
  };
  if (method.name !== "auto") return [choice(method, "it was asked for")];
  if (form === "operator") return [choice({ name: "gmres" }, "nothing is known of the operator")];

  const direct: MethodOptions = { name: "direct" };
  const schwarz: MethodOptions = problem.symmetric ? { name: "schwarz" } : { name: "schwarz", variant: "restricted" };
  const decomposition: MethodOptions = form === "matrix" || levels === 1 ? schwarz : { name: "bddc" };
  const partitioned =
    subdomains !== undefined || levels !== undefined || ("elements" in problem.source && problem.source.elements.parts);
  if (partitioned) return [choice(decomposition, "subdomains or levels were given"), choice(direct)];
  if (free <= SMALL) return [choice(direct, "the system is small")];
  const { factorization, step, prefersDirect } = await predictCosts(problem);
  if (prefersDirect) return [choice(direct, "a factorization is predicted to be cheap")];

  if (problem.hints?.fields)
    return [...(form === "matrix" ? [] : [choice(decomposition, "the system has several fields")]), choice(direct)];

  const patience = (steps: number): number => Math.min(MOST_PATIENCE, Math.max(LEAST_PATIENCE, steps));
  const directSteps = factorization / step;
  const reason = `the system is ${problem.symmetric ? "" : "not "}symmetric, and a factorization is predicted to take longer`;
  if (!problem.symmetric) return [choice(decomposition, reason, patience(directSteps / 5)), choice(direct)];
  if (form === "subdomains" || (form === "elements" && bends(problem)))
    return [choice(decomposition, reason), choice(direct)];
  const multigrid: MethodOptions = { name: "multigrid" };
  if (form === "matrix" || directSteps < BDDC_STEPS)
    return [choice(multigrid, reason, patience(directSteps)), choice(direct), choice(decomposition)];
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
  return rest.map((choice) => ({ ...choice, reason: `${failed.plan.name} ${outcome}` }));
}
