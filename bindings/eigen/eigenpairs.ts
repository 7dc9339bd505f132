import { type Eigenpairs, SolverError, type Warning } from "../errors.js";
import type { System } from "../input/system.js";
import { largestAt } from "../linear/vectors.js";
import { refuse } from "../option-checks.js";
import { Ranks } from "../parallel/ranks.js";
import { Workspace } from "../wasm/workspace.js";
import type { Found } from "./accuracy.js";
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

type Outcome = Found & Pick<Eigenpairs, "method" | "reason" | "threads">;

function checkAbort(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new SolverError("aborted", "The caller aborted the solve.", { cause: signal.reason });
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
    const search = { count, tolerance, maxIterations, onIteration, size: pencil.stiffness.problem.size };
    return { ...(await shiftInvert(shifted, transformation, search)), method: "lanczos", reason, threads: 1 };
  });
}

function warningsOf({ pairs, certified, exhausted, method }: Outcome, count = 0): Warning[] {
  const warnings: Warning[] = [];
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
  const pencil = preparePencil(problem.system, problem.mass, isBuckling ? "stress stiffness" : undefined);
  if (pencil.stiffness.form === "operator") refuse("Lanczos needs the entries of the matrix.");
  const outcome = await byLanczos(pencil, settings, isBuckling, "it was asked for");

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
