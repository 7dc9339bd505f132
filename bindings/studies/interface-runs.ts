// Runs and rows for the studies of the Neumann-Neumann family.
import type { Model } from "../fem/index.js";
import { type ElementSystem, solve, SolverError, type SolveResult, type SolverOptions } from "../index.js";
import { noise } from "../linear/vectors.js";
import type { Row } from "./study.js";

export type Case = Pick<Model, "system" | "rhs">;
type Method = SolverOptions["method"];

export function withElements({ system, rhs }: Case, extra: Partial<ElementSystem["elements"]>): Case {
  return { system: { ...system, elements: { ...system.elements, ...extra } }, rhs };
}

/** The result, also of a solve that falls short: its history still tells when it passed a looser tolerance. */
export async function attempt({ system, rhs }: Case, options: SolverOptions): Promise<SolveResult> {
  return solve(system, rhs, { threads: 1, maxIterations: 3000, ...options }).catch((error: unknown) => {
    if (error instanceof SolverError && error.result) return error.result;
    throw error;
  });
}

/** The steps until the iteration's norm is below `tolerance` times a reference, by default its first value. */
export function stepsBelow({ history }: SolveResult, tolerance: number, reference: number = history[0]): number {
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
export async function conditionOf({ system }: Case, method: Method): Promise<number> {
  return (await attempt({ system, rhs: noise(system.size) }, { method, tolerance: 1e-11 })).conditionEstimate ?? NaN;
}

/** The unknowns that elements of several parts have, fixed ones too. */
export function interfaceSize({ system: { size, elements } }: Case): number {
  const [owners, shared] = [new Int32Array(size).fill(-1), new Set<number>()];
  for (let e = 0; e + 1 < elements.starts.length; e++) {
    for (let k = elements.starts[e]; k < elements.starts[e + 1]; k++) {
      const unknown = elements.unknowns[k];
      if (owners[unknown] >= 0 && owners[unknown] !== elements.parts![e]) shared.add(unknown);
      owners[unknown] = elements.parts![e];
    }
  }
  return shared.size;
}

export function largestDifference(first: number[], second: number[]): number {
  return Math.max(...first.slice(0, second.length).map((norm, k) => Math.abs(norm - second[k]) / first[0]));
}

/** The rows of one case of a table. */
export class Rows {
  constructor(
    private readonly table: string,
    private readonly name: string,
  ) {}

  near(quantity: string, published: number, tolerance: number, measured: number): Row {
    return { table: this.table, case: this.name, quantity, published, tolerance, measured };
  }

  atMost(quantity: string, published: number, slack: number, measured: number): Row {
    return { ...this.near(quantity, published, slack, measured), atMost: true };
  }

  /** Where only a trend carries over: our figure must stay below `ceiling`, whatever the paper's is. */
  trend(quantity: string, published: number, ceiling: number, measured: number): Row {
    const reason = "The paper's mesh or data are not known, so only this bound on the trend carries over.";
    return {
      ...this.atMost(quantity, Number(published.toPrecision(3)), 0, measured),
      departure: { expected: ceiling, reason },
    };
  }

  /** A ratio that must be clearly below 1. */
  lower(quantity: string, published: number, measured: number): Row {
    return this.trend(quantity, published, 0.999, measured);
  }
}
