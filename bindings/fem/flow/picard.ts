import { checkCount, checkKeys, checkRange } from "../../checks.js";
import { type SolveResult, SolverError } from "../../errors.js";
import { flag, invalidOption } from "../../option-checks.js";
import type { SolverOptions } from "../../solver/options.js";
import { createSolver, solve } from "../../runtime/solve.js";
import type { Solver } from "../../solver/solver.js";
import type { FlowModel } from "./assemble.js";

export interface PicardStep {
  /** From 1, which is Stokes flow. */
  step: number;
  /** ‖uᵏ − uᵏ⁻¹‖₂ of the velocities, and that against ‖uᵏ‖₂. */
  change: number;
  relativeChange: number;
  linear: Omit<SolveResult, "x">;
}

export interface FlowOptions {
  /** For each linear solve. */
  solver?: SolverOptions;
  /** The iteration ends when the relative change is at most this, 1e-6 by default, or the change at most `absoluteTolerance`. */
  tolerance?: number;
  absoluteTolerance?: number;
  /** 100 by default. */
  maxSteps?: number;
  /** Starts each linear solve from the last iterate, as by default, or else from zero. */
  warmStart?: boolean;
  onStep?: (step: PicardStep) => void;
}

/** The last linear solve, but with the iterations and seconds of all. Stokes flow takes one step. */
export interface FlowResult extends SolveResult {
  steps: PicardStep[];
}

function checkFlowOptions(options: FlowOptions): Required<Omit<FlowOptions, "onStep">> {
  checkKeys(
    "The options object",
    options,
    ["solver", "tolerance", "absoluteTolerance", "maxSteps", "warmStart", "onStep"],
    "invalidOption",
  );
  const { solver = {}, tolerance = 1e-6, absoluteTolerance, maxSteps = 100, warmStart = true, onStep } = options;
  if (onStep !== undefined && typeof onStep !== "function") throw invalidOption("onStep", "a function", onStep);
  return {
    solver,
    tolerance: checkRange("tolerance", tolerance, 0, 1),
    absoluteTolerance: absoluteTolerance === undefined ? 0 : checkRange("absoluteTolerance", absoluteTolerance, 0),
    maxSteps: checkCount("maxSteps", maxSteps, 1, "invalidOption"),
    warmStart: flag("warmStart", warmStart),
  };
}

function totalOf(x: Float64Array, steps: PicardStep[]): FlowResult {
  const sum = (key: "iterations" | "setupSeconds" | "solveSeconds"): number =>
    steps.reduce((total, { linear }) => total + linear[key], 0);
  const totals = {
    iterations: sum("iterations"),
    setupSeconds: sum("setupSeconds"),
    solveSeconds: sum("solveSeconds"),
  };
  return { ...steps.at(-1)!.linear, ...totals, x, steps };
}

/** Solves for Stokes flow at once, and for Navier-Stokes flow by Picard iteration on one solver. */
export async function solveFlow(model: FlowModel, options: FlowOptions = {}): Promise<FlowResult> {
  const { tolerance, absoluteTolerance, maxSteps, warmStart, ...rest } = checkFlowOptions(options);
  const { fields, dimension } = model.system;
  const steps: PicardStep[] = [];
  let current: Float64Array = new Float64Array(model.rhs.length);
  const accept = ({ x, ...linear }: SolveResult): PicardStep => {
    let [moved, whole] = [0, 0];
    for (let i = 0; i < x.length; i++) {
      if (fields![i] === dimension) continue;
      moved += (x[i] - current[i]) ** 2;
      whole += x[i] ** 2;
    }
    current = x;
    const step = {
      step: steps.length + 1,
      change: Math.sqrt(moved),
      relativeChange: moved && Math.sqrt(moved / whole),
      linear,
    };
    steps.push(step);
    options.onStep?.(step);
    return step;
  };
  if (model.physics === "stokes") {
    accept(await solve(model.system, model.rhs, rest.solver));
    return totalOf(current, steps);
  }

  const failure = (what: string, stop: SolveResult["stop"], cause?: SolverError): SolverError =>
    new SolverError(
      "notConverged",
      `The Picard iteration ${what} The flow may not be steady at this Reynolds number, or the mesh too coarse for it: raise the viscosity or refine the mesh.`,
      { result: { ...totalOf(current, steps), converged: false, stop }, cause },
    );
  let solver: Solver | undefined;
  try {
    while (steps.length < maxSteps) {
      const system = await model.linearize(current);
      if (solver) await solver.update(system);
      else solver = await createSolver(system, rest.solver);
      const { change, relativeChange } = accept(
        await solver.solve(model.rhs, warmStart && steps.length > 0 ? { initialGuess: current } : {}),
      );
      if (relativeChange <= tolerance || change <= absoluteTolerance) return totalOf(current, steps);
    }
  } catch (error) {
    if (steps.length === 0 || !(error instanceof SolverError && ["notConverged", "singular"].includes(error.code)))
      throw error;
    throw failure(
      `could not solve the linear system of step ${steps.length + 1}, which the method "direct" may.`,
      error.result?.stop ?? "breakdown",
      error,
    );
  } finally {
    solver?.dispose();
  }
  const last = steps.at(-1)!.relativeChange.toPrecision(2);
  throw failure(
    `had not converged at step ${maxSteps}: the velocity still changed by ${last} of its size, against a tolerance of ${tolerance}.`,
    "maxIterations",
  );
}
