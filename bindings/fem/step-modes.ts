// The eigenvalue problems of steps.
import type { Warning } from "../errors.js";
import type { ElementSystem } from "../input/system.js";
import { eigenpairs } from "../runtime/eigenpairs.js";
import type { SolverOptions } from "../solver/options.js";
import { bucklingFactors } from "./buckling.js";

/** So many times as many factors are sought, in turn, while negative ones crowd out the positive. */
const WIDENINGS = [1, 3, 8];

export interface Shapes {
  shapes: Float64Array[];
  warnings: Warning[];
}

/** In cycles for each unit of time, from ω². */
export function frequencyOf(eigenvalue: number): number {
  return Math.sqrt(Math.max(0, eigenvalue)) / (2 * Math.PI);
}

export async function vibrationModes(
  system: ElementSystem,
  mass: ElementSystem,
  { count, range: [lowest, highest] = [0, Infinity] }: { count?: number; range?: number[] },
  { threads, maxIterations, onProgress, worker, signal }: SolverOptions,
): Promise<Shapes & { eigenvalues: number[] }> {
  const options = { mass, count, threads, maxIterations, onProgress, worker, signal };
  const { values, vectors, warnings } = await eigenpairs(system, options);
  const kept = [...values.keys()].filter((k) => frequencyOf(values[k]) >= lowest && frequencyOf(values[k]) <= highest);
  return { eigenvalues: kept.map((k) => values[k]), shapes: kept.map((k) => vectors[k]), warnings };
}

/** The lowest factors of the load as it is given; or of the reversed load, as negative ones, if only that buckles the body. */
export async function bucklingModes(
  system: ElementSystem,
  stressStiffness: ElementSystem,
  count: number,
  { maxIterations, onProgress, worker, signal }: SolverOptions,
): Promise<Shapes & { factors: number[] }> {
  for (let attempt = 0; ; attempt++) {
    const options = { count: WIDENINGS[attempt] * count, maxIterations, onProgress, worker, signal };
    const { factors, vectors, warnings } = await bucklingFactors(system, stressStiffness, options);
    const positive = [...factors.keys()].filter((k) => factors[k] > 0);
    if (positive.length < count && factors.length === options.count && attempt + 1 < WIDENINGS.length) continue;
    const kept = (positive.length > 0 ? positive : [...factors.keys()]).slice(0, count);
    if (factors[0] < 0) {
      const message = `The reversed load buckles the body first, at the factor ${Number(factors[0].toPrecision(6))}.`;
      warnings.push({ code: "reversedLoad", message });
    }
    return { factors: kept.map((k) => factors[k]), shapes: kept.map((k) => vectors[k]), warnings };
  }
}
