import { SolverError } from "../../errors.js";
import type { KrylovName, KrylovSettings } from "../../krylov/iterate.js";
import type { Context, Method } from "../../preconditioners/method.js";
import { type Checks, refuse } from "../../option-checks.js";
import type { Prepared } from "../../input/prepare.js";

/** A method's settings as the caller writes them. The counts of subdomains and levels are options of the solver. */
export type OptionsOf<Name, Settings> = { name: Name; krylov?: KrylovName | KrylovSettings } & Omit<
  Settings,
  "subdomains" | "levels" | "krylov"
>;

/** A method with its checked settings, as plain data for the workers. */
export type Plan<Settings = unknown> = {
  name: string;
  krylov?: KrylovSettings;
  subdomains?: number;
  levels?: number;
} & Settings;

/** What the solver knows of a method by name. */
export interface Definition<Settings = unknown> {
  options: Checks;
  /** Fills in what depends on the system, such as the Krylov method. Throws if the method cannot serve the system. */
  complete(plan: Plan<Settings>, prepared: Prepared): Plan<Settings>;
  create(context: Context, plan: Plan<Settings>): Method;
}

export function requireSymmetric({ problem, asymmetry }: Prepared, what: string): void {
  if (problem.symmetric) return;
  const advice = 'Use the method "auto", "direct", "schwarz" or "gmres".';
  throw new SolverError("notSymmetric", `${what} needs a symmetric matrix. ${asymmetry} ${advice}`);
}

export function requireEntries({ form }: Prepared, { name }: Plan): void {
  if (form !== "operator") return;
  refuse(
    `The method "${name}" needs the entries of the matrix. For an operator use "cg", "minres", "gmres", "bicg" or "bicgstab".`,
  );
}

export function requireUnassembled(prepared: Prepared, plan: Plan): void {
  requireEntries(prepared, plan);
  if (prepared.form !== "matrix") return;
  refuse(
    `The method "${plan.name}" needs element or subdomain matrices, not their sum. For an assembled matrix use ` +
      '"multigrid", "schwarz" or "direct".',
  );
}

export function requireLevels({ name, levels }: Plan): void {
  if (levels === 1) refuse(`The method "${name}" needs at least 2 levels.`);
}
