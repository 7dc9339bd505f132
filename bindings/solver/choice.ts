import { FIXED } from "../decomposition/problem.js";
import { SolverError } from "../errors.js";
import type { BddcSettings } from "../methods/bddc/settings.js";
import { availableThreads } from "../parallel/team.js";
import type { CheckedOptions } from "./options.js";
import type { Prepared } from "./prepare.js";

/** A method with its settings, as plain data for the workers. */
export type Plan = { name: "direct" } | ({ name: "bddc" } & BddcSettings);

export interface Choice {
  plan: Plan;
  threads: number;
  reason: string;
}

/** Up to this many unknowns, factoring the whole matrix takes about as long as BDDC's set-up. */
const LARGEST_DIRECT = 20_000;
/** A thread needs about this many unknowns to repay its start. */
const UNKNOWNS_PER_THREAD = 15_000;

export function chooseDirect(reason: string): Choice {
  return { plan: { name: "direct" }, threads: 1, reason };
}

export function chooseMethod(
  { problem, form }: Prepared,
  { method, threads, subdomains, levels }: CheckedOptions,
): Choice {
  const free = problem.status.reduce((count, status) => count + Number(status !== FIXED), 0);
  const bddc = (reason: string): Choice => ({
    plan: { ...method, name: "bddc", subdomains, levels },
    threads: threads ?? Math.max(1, Math.min(availableThreads(), Math.floor(free / UNKNOWNS_PER_THREAD))),
    reason,
  });
  if (method.name === "direct") return chooseDirect("it was asked for");
  if (form === "matrix") {
    if (method.name === "auto") return chooseDirect("the matrix is assembled");
    const message =
      'BDDC needs element or subdomain matrices, not their sum. For an assembled matrix use the method "direct".';
    throw new SolverError("invalidOption", message);
  }
  if (method.name === "bddc") return bddc("it was asked for");
  if (subdomains !== undefined || levels !== undefined) return bddc("subdomains or levels were given");
  return free > LARGEST_DIRECT ? bddc("the system is large and unassembled") : chooseDirect("the system is small");
}
