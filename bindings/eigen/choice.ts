// Which eigensolver runs, and why.
import { bends } from "../input/bending.js";
import { FIXED } from "../input/problem.js";
import { indicesOf } from "../linear/lists.js";
import { refuse } from "../option-checks.js";
import { type Choice, chooseMethods, SMALL } from "../solver/choice.js";
import { predictCosts } from "../solver/cost.js";
import { holdKernelIn } from "../solver/singular.js";
import { Workspace } from "../wasm/workspace.js";
import { firstWindow, windowWidth } from "./lowest-modes.js";
import { DEFAULT_COUNT, type EigenSettings } from "./options.js";
import type { Pencil } from "./pencil.js";

export interface EigenChoice {
  reason: string;
  /** That of LOBPCG; without one, Lanczos runs. */
  preconditioner?: Choice;
  /** The iterations after which Lanczos would have been cheaper. */
  budget?: number;
  /** LOBPCG could serve too, though more slowly. */
  hasAlternative?: boolean;
}

/** Lanczos takes about so many factorizations' time, with the one that counts the eigenvalues. */
const FACTORIZATIONS = 4;
/** LOBPCG takes about so many steps of multigrid: to set up, and for each vector. Models that bend need many times that. */
const [SETUP_STEPS, STEPS_PER_VECTOR, BENDING_FACTOR] = [40, 15, 6];
/** Lanczos cannot stall and proves its result, so it is taken if it costs at most this much more. */
const LANCZOS_BONUS = { factor: 1.5, seconds: 0.3 };
const LEAST_BUDGET = 100;

/** LOBPCG needs room for its three blocks, beside the modes that it has locked. */
export function fitsLobpcg(size: number, count: number): boolean {
  return size >= count + 4 * windowWidth(firstWindow(count));
}

export async function chooseEigensolver(
  { stiffness }: Pencil,
  settings: EigenSettings,
  buckling: boolean,
): Promise<EigenChoice> {
  const { count = DEFAULT_COUNT, near, method, solver } = settings;
  const { problem, form } = stiffness;
  const free = problem.size - indicesOf(problem.status, FIXED).length;
  const iterative = async (reason: string, budget?: number): Promise<EigenChoice> => {
    await Workspace.scoped((arena) => holdKernelIn(arena, stiffness, "none"));
    return { reason, budget, preconditioner: (await chooseMethods(stiffness, solver))[0] };
  };
  if (form === "operator") {
    if (method === "lanczos" || near !== undefined || buckling)
      refuse("Lanczos, which near and buckling need too, takes the entries of the matrix and no operator.");
    return iterative("only an operator was given");
  }
  if (buckling) return { reason: "buckling needs a factorization" };
  if (method === "lanczos") return { reason: "it was asked for" };
  if (near !== undefined) {
    if (method === "lobpcg") refuse('LOBPCG finds the lowest eigenvalues. For near, use the method "lanczos".');
    return { reason: "eigenvalues near a value need a factorization" };
  }
  if (!fitsLobpcg(free, count)) return { reason: "the system is small for so many eigenvalues" };
  if (method === "lobpcg") return iterative("it was asked for");
  if (solver.method.name !== "auto") return iterative("a preconditioner was given");
  if (free <= SMALL) return { reason: "the system is small" };

  const { factorization, step } = await predictCosts(problem);
  const steps = (SETUP_STEPS + STEPS_PER_VECTOR * windowWidth(count)) * (bends(problem) ? BENDING_FACTOR : 1);
  const share = (FACTORIZATIONS * factorization - LANCZOS_BONUS.seconds) / (LANCZOS_BONUS.factor * steps * step);
  if (share <= 1) return { reason: "a factorization is predicted to be cheap", hasAlternative: true };
  const choice = await iterative("a factorization is predicted to take longer", Math.max(LEAST_BUDGET, 40 * share));
  return choice.preconditioner!.plan.name === "direct"
    ? { reason: "no preconditioner but a factorization suits the system" }
    : choice;
}
