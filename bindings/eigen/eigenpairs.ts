import { abortError, type Eigenpairs, SolverError, type Warning } from "../errors.js";
import type { System } from "../input/system.js";
import { largestAt } from "../linear/vectors.js";
import { Ranks } from "../parallel/ranks.js";
import { Workspace } from "../wasm/workspace.js";
import type { Found } from "./accuracy.js";
import { chooseEigensolver } from "./choice.js";
import { lobpcgOnRanks } from "./on-ranks.js";
import { withEntries } from "./operator-entries.js";
import { DEFAULT_COUNT, type EigenSettings, type Mass } from "./options.js";
import { type Pencil, preparePencil } from "./pencil.js";
import { shiftInvert } from "./shift-invert.js";
import { ShiftedPencil } from "./shifted-pencil.js";
import { buckling, vibration } from "./transformation.js";

/** With `buckling`, the second matrix may be indefinite, and the eigenvalues of least magnitude are wanted. */
export interface EigenProblem {
  system: System;
  mass: Mass | undefined;
  buckling?: boolean;
}

type Outcome = Found & Pick<Eigenpairs, "method" | "reason" | "threads" | "warnings">;

function checkAbort(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw abortError(signal);
}

function byLanczos(pencil: Pencil, settings: EigenSettings, isBuckling: boolean, reason: string): Promise<Outcome> {
  const { count = DEFAULT_COUNT, near } = settings;
  const { tolerance, maxIterations, onProgress, signal } = settings.solver;
  const ranks = Ranks.inline();
  const onIteration = async (iteration: number, converged: number): Promise<void> => {
    onProgress?.({ phase: "iterate", fraction: Math.min(1, converged / count), iteration });
    await ranks.pause();
    checkAbort(signal);
  };
  return Workspace.scoped(async (arena) => {
    onProgress?.({ phase: "factor", fraction: 0 });
    const shifted = new ShiftedPencil(arena, pencil);
    const transformation = isBuckling ? buckling(shifted) : await vibration(shifted, near);
    const request = { count, tolerance, maxIterations, onIteration, size: pencil.stiffness.problem.size };
    return {
      ...(await shiftInvert(shifted, transformation, request)),
      method: "lanczos",
      reason,
      threads: 1,
      warnings: [],
    };
  });
}

/** What a preconditioner's failure says about LOBPCG. A factorization may still succeed after these. */
const SETBACKS: Partial<Record<string, string>> = {
  notPositiveDefinite: "lobpcg found a matrix indefinite",
  singular: "lobpcg met a singular part",
  notSymmetric: "lobpcg found a matrix not symmetric",
};

/** Where nobody asked for a method and it fails, the other takes over. */
async function search(pencil: Pencil, settings: EigenSettings, isBuckling: boolean): Promise<Outcome> {
  const { count = DEFAULT_COUNT, method, solver } = settings;
  const {
    reason,
    preconditioner,
    hasAlternative,
    budget = Infinity,
  } = await chooseEigensolver(pencil, settings, isBuckling);
  if (!preconditioner) {
    return byLanczos(pencil, settings, isBuckling, reason).catch(async (error: unknown) => {
      if (!(hasAlternative && error instanceof SolverError && error.code === "outOfMemory")) throw error;
      const outcome = await search(pencil, { ...settings, method: "lobpcg" }, isBuckling);
      return { ...outcome, reason: "lanczos did not fit in memory" };
    });
  }
  const isFinal = method === "lobpcg" || pencil.stiffness.form === "operator";
  let setback: string | undefined = "lobpcg made too little progress";
  try {
    const found = await lobpcgOnRanks(pencil, settings, preconditioner, Math.min(budget, solver.maxIterations));
    const succeeded = found.pairs.filter(({ converged }) => converged).length === count;
    if (succeeded || isFinal || found.iterations >= solver.maxIterations)
      return { ...found, method: "lobpcg", reason: `${reason}; its preconditioner is ${preconditioner.plan.name}` };
  } catch (error) {
    setback = error instanceof SolverError ? SETBACKS[error.code] : undefined;
    if (isFinal || !setback) throw error;
  }
  return byLanczos(pencil, settings, isBuckling, setback);
}

function warningsOf({ pairs, certified, exhausted, method, warnings: earlier }: Outcome, count = 0): Warning[] {
  const warnings = [...earlier];
  if (exhausted && pairs.length < count) {
    const message = `${count} eigenvalues were asked for, but the system has only ${pairs.length} finite ones.`;
    warnings.push({ code: "fewerEigenvalues", message });
  }
  if (method === "lanczos" && !certified) {
    const message = "The count of eigenvalues by a factorization could not confirm that none was skipped.";
    warnings.push({ code: "notCertified", message });
  }
  return warnings;
}

/** Finds the pairs on the calling thread and its workers. */
export async function findEigenpairs(problem: EigenProblem, settings: EigenSettings): Promise<Eigenpairs> {
  const started = performance.now();
  const { count = DEFAULT_COUNT, solver } = settings;
  const isBuckling = problem.buckling ?? false;
  checkAbort(solver.signal);
  const system = await withEntries(problem.system, count);
  const pencil = preparePencil(system, problem.mass, isBuckling ? "stress stiffness" : undefined);
  const outcome = await search(pencil, settings, isBuckling);

  const { pairs: all, exhausted, ...figures } = outcome;
  const pairs = all.filter(({ converged }) => converged);
  if (!isBuckling) pairs.sort((a, b) => a.value - b.value);
  const result: Eigenpairs = {
    values: Float64Array.from(pairs, ({ value }) => value),
    vectors: pairs.map(({ vector: own }) => {
      const vector = pencil.expand(own);
      return vector[largestAt(vector)] < 0 ? vector.map((entry) => 0 - entry) : vector;
    }),
    residuals: Float64Array.from(pairs, ({ residual }) => residual),
    ...figures,
    seconds: (performance.now() - started) / 1000,
    warnings: warningsOf(outcome, settings.count),
  };
  if (pairs.length === (exhausted ? all.length : count)) return result;
  const advice = figures.iterations >= solver.maxIterations ? "Raise maxIterations" : "Loosen the tolerance";
  const message = `Only ${pairs.length} of ${count} eigenpairs converged in ${figures.iterations} iterations of ${figures.method}. ${advice}, or ask for fewer.`;
  throw new SolverError("notConverged", message, { eigenpairs: result });
}
