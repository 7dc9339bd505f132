import type { Context } from "../../distributed/context.js";
import { SolverError } from "../../errors.js";
import type { Prepared } from "../../input/prepare.js";
import type { KrylovName, KrylovSettings } from "../../krylov/iterate.js";
import { type Checks, refuse } from "../../option-checks.js";
import type { Preconditioner, PreconditionerFactory } from "../../preconditioners/preconditioner.js";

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

export type Completion = (plan: Plan, prepared: Prepared) => Plan;

/** A method that is applied once within another, as its local or coarse solver. It takes the options that it has by itself. */
export type InnerMethod = InnerName | { name: InnerName; [option: string]: unknown };
type InnerName =
  | "direct"
  | "multigrid"
  | "schwarz"
  | "bddc"
  | "bdd"
  | "neumann"
  | "ilu"
  | "saddlePoint"
  | "elimination"
  | "jacobi"
  | "incompleteCholesky";

/** What an inner method is told of its system, which has this form and is only known once the outer one is set up. */
export function innerSystem(prepared: Prepared, form: Prepared["form"]): Prepared {
  const { problem } = prepared;
  const hints = problem.hints && { ...problem.hints, edges: undefined };
  const geometry = { dimension: undefined, coordinates: undefined, bending: undefined };
  return { ...prepared, form, problem: { ...problem, ...geometry, hints } };
}

/** What the solver knows of a method by name. */
export interface Definition<Settings = unknown> {
  /** A method that takes another as an option is given the options of all that can serve so. */
  options: Checks | ((inner: () => Record<string, Checks>) => Checks);
  /** Where it serves within another method. */
  innerDefaults?: Settings;
  /** Fills in what depends on the system, such as the Krylov method. Throws if the method cannot serve the system. */
  complete(plan: Plan<Settings>, prepared: Prepared, completeInner: Completion): Plan<Settings>;
  create(context: Context, plan: Plan<Settings>, createInner: PreconditionerFactory): Preconditioner;
}

export function requireSymmetric({ problem, asymmetry }: Prepared, what: string): void {
  if (problem.symmetric) return;
  const others = ['"direct"', '"schwarz"', '"gmres"'].filter((name) => !what.includes(name));
  const advice = `Use the method "auto", ${others.slice(0, -1).join(", ")} or ${others.at(-1)}.`;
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
