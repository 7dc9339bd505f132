// Runs that count their steps on the interface, as the papers on balancing and BDDC do.
import type { Model } from "../fem/index.js";
import { type ElementSystem, solve, SolverError, type SolveResult, type SolverOptions } from "../index.js";
import { noise } from "../linear/vectors.js";

export type Case = Pick<Model, "system" | "rhs">;
type Method = SolverOptions["method"];

export function withElements({ system, rhs }: Case, extra: Partial<ElementSystem["elements"]>): Case {
  return { system: { ...system, elements: { ...system.elements, ...extra } }, rhs };
}

/** What a solve that fell short had reached: its history still tells when it passed a looser tolerance. */
export function resultOf(error: unknown): SolveResult {
  if (error instanceof SolverError && error.result) return error.result;
  throw error;
}

export function attempt({ system, rhs }: Case, options: SolverOptions): Promise<SolveResult> {
  return solve(system, rhs, { threads: 1, maxIterations: 3000, ...options }).catch(resultOf);
}

/** The steps until the iteration's norm is below `tolerance` times a reference, by default its first value. */
export function stepsBelow(
  { history }: Pick<SolveResult, "history">,
  tolerance: number,
  reference: number = history[0],
): number {
  const steps = history.findIndex((norm) => norm < tolerance * reference);
  return steps < 0 ? NaN : steps;
}

/** Solves until the residual is `tolerance` times the load on the interface, which is what these papers mean by b. */
export async function interfaceRuns(
  problem: Case,
  tolerance: number,
): Promise<(method: Method, threads?: number) => Promise<SolveResult & { steps: number }>> {
  const [load] = (await attempt(problem, { method: { name: "neumann", local: "identity" }, maxIterations: 1 })).history;
  return async (method, threads = 1) => {
    const result = await attempt(problem, { method, threads, tolerance: tolerance * load });
    return { ...result, steps: stepsBelow(result, tolerance, load) };
  };
}

/** A symmetric load hides eigenvalues from the Lanczos process, so this takes a random one. */
export function randomRun({ system }: Case, method: Method): Promise<SolveResult> {
  return attempt({ system, rhs: noise(system.size) }, { method, tolerance: 1e-11 });
}

export async function conditionOf(problem: Case, method: Method): Promise<number> {
  return (await randomRun(problem, method)).conditionEstimate ?? NaN;
}

/** The unknowns that elements of several parts have, fixed ones too: in all, and in the part that has most. */
export function interfaceSizes({ system: { size, elements } }: Case): { whole: number; largest: number } {
  const eachUse = (visit: (unknown: number, part: number) => void): void => {
    for (let e = 0; e + 1 < elements.starts.length; e++)
      for (let k = elements.starts[e]; k < elements.starts[e + 1]; k++) visit(elements.unknowns[k], elements.parts![e]);
  };
  const [owners, shared] = [new Int32Array(size).fill(-1), new Uint8Array(size)];
  eachUse((unknown, part) => {
    if (owners[unknown] >= 0 && owners[unknown] !== part) shared[unknown] = 1;
    owners[unknown] = part;
  });
  const local: Set<number>[] = [];
  eachUse((unknown, part) => shared[unknown] && (local[part] ??= new Set()).add(unknown));
  return {
    whole: shared.reduce((sum, flag) => sum + flag, 0),
    largest: local.reduce((most, own) => Math.max(most, own.size), 0),
  };
}

export function largestDifference(first: number[], second: number[]): number {
  return Math.max(...first.slice(0, second.length).map((norm, k) => Math.abs(norm - second[k]) / first[0]));
}
