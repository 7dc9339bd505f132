// From a caller's options to the methods that are tried, in order.
import { FIXED } from "../decomposition/problem.js";
import { SolverError } from "../errors.js";
import type { KrylovSettings } from "../krylov/iterate.js";
import { availableThreads } from "../parallel/team.js";
import { predictCosts } from "./cost.js";
import { isKrylov, type MethodOptions } from "./method-options.js";
import type { CheckedOptions } from "./options.js";
import type { Plan } from "./plan.js";
import type { Prepared } from "./prepare.js";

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
/** A factorization cannot stall and serves later solves well, so it is taken if it costs at most this much more. */
const DIRECT_BONUS = { factor: 1.5, seconds: 0.3 };
/** BDDC costs about as much as so many steps of multigrid. */
const BDDC_STEPS = 250;
const [LEAST_PATIENCE, MOST_PATIENCE] = [100, 900];

function refuse(message: string): never {
  throw new SolverError("invalidOption", message);
}

function requireSymmetric({ problem, asymmetry }: Prepared, what: string): void {
  if (problem.symmetric) return;
  const advice = 'Use the method "auto", "direct", "schwarz" or "gmres".';
  throw new SolverError("notSymmetric", `${what} needs a symmetric matrix. ${asymmetry} ${advice}`);
}

function planFor(prepared: Prepared, method: MethodOptions, { subdomains, levels }: CheckedOptions): Plan {
  const { form, problem } = prepared;
  if (form === "operator") {
    if (!isKrylov(method))
      refuse(
        `The method "${method.name}" needs the entries of the matrix. For an operator use "cg", "minres", "gmres", "bicg" or "bicgstab".`,
      );
    if (method.preconditioner) refuse("An operator takes its preconditioner as a function, in the system.");
    if (method.name === "bicg" && !problem.operators!.transposed)
      refuse('The method "bicg" needs the "transposed" operator in the system. "bicgstab" does not.');
    return { name: "matrixFree", krylov: method };
  }
  if (method.name === "direct" || method.name === "auto") return { name: "direct" };
  if (levels === 1 && method.name !== "schwarz") refuse('Only the method "schwarz" runs on one level.');
  const restricted = method.name === "schwarz" && method.variant === "restricted";
  const fitting: KrylovSettings = { name: problem.symmetric && !restricted ? "cg" : "gmres" };
  const krylov = isKrylov(method) ? method : ((method.krylov as KrylovSettings | undefined) ?? fitting);
  const needsSymmetry = krylov.name === "cg" || krylov.name === "minres";
  if (needsSymmetry) requireSymmetric(prepared, `The method "${krylov.name}"`);
  if (isKrylov(method)) {
    if (method.preconditioner === "incompleteCholesky") requireSymmetric(prepared, "Incomplete Cholesky");
    return { name: "krylov", krylov, preconditioner: method.preconditioner };
  }
  if (method.name !== "schwarz") requireSymmetric(prepared, `The method "${method.name}"`);
  else if (method.local === "multigrid") requireSymmetric(prepared, "Multigrid on the subdomains");
  if (method.name === "schwarz" && (krylov.name === "bicg" || (restricted && needsSymmetry)))
    refuse(`This Schwarz method cannot serve "${krylov.name}". Use "gmres" or "bicgstab".`);
  if (method.name === "bddc" && form === "matrix")
    refuse(
      'BDDC needs element or subdomain matrices, not their sum. For an assembled matrix use "multigrid", "schwarz" or "direct".',
    );
  return { ...method, krylov, subdomains, levels };
}

/** The first is expected to be best. Each further one is for when the one before it breaks down. */
export async function chooseMethods(prepared: Prepared, options: CheckedOptions): Promise<Choice[]> {
  const { problem, form } = prepared;
  const { method, threads, subdomains, levels } = options;
  let free = problem.size;
  for (let i = problem.status.indexOf(FIXED); i >= 0; i = problem.status.indexOf(FIXED, i + 1)) free--;
  const choice = (chosen: MethodOptions, reason = "", patience?: number): Choice => {
    const plan = planFor(prepared, chosen, options);
    const wanted = threads ?? Math.max(1, Math.min(availableThreads(), Math.floor(free / UNKNOWNS_PER_THREAD)));
    return { plan, reason, patience, threads: plan.name === "matrixFree" || plan.name === "direct" ? 1 : wanted };
  };
  if (method.name !== "auto") return [choice(method, "it was asked for")];
  if (form === "operator") return [choice({ name: "gmres" }, "nothing is known of the operator")];

  const direct: MethodOptions = { name: "direct" };
  const decomposition: MethodOptions = problem.symmetric
    ? { name: form === "matrix" || levels === 1 ? "schwarz" : "bddc" }
    : { name: "schwarz", variant: "restricted" };
  const partitioned =
    subdomains !== undefined || levels !== undefined || ("elements" in problem.source && problem.source.elements.parts);
  if (partitioned) return [choice(decomposition, "subdomains or levels were given"), choice(direct)];
  if (free <= SMALL) return [choice(direct, "the system is small")];
  const { factorization, iteration, step } = await predictCosts(problem);
  if (factorization <= DIRECT_BONUS.factor * iteration + DIRECT_BONUS.seconds)
    return [choice(direct, "a factorization is predicted to be cheap")];

  const patience = (steps: number): number => Math.min(MOST_PATIENCE, Math.max(LEAST_PATIENCE, steps));
  const directSteps = factorization / step;
  const reason = `the system is ${problem.symmetric ? "" : "not "}symmetric, and a factorization is predicted to take ${(factorization / iteration).toPrecision(2)} times as long`;
  if (!problem.symmetric) return [choice(decomposition, reason, patience(directSteps / 5)), choice(direct)];
  if (form === "subdomains") return [choice(decomposition, reason), choice(direct)];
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
  else if (code === "singular" && failed.plan.name !== "bddc") outcome = "met a singular part";
  else return [];
  return rest.map((choice) => ({ ...choice, reason: `${failed.plan.name} ${outcome}` }));
}
