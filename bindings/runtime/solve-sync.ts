import { checkFinite, checkKeys, checkRange } from "../checks.js";
import type { SolveResult } from "../errors.js";
import { prepare } from "../input/prepare.js";
import type { OperatorSystem, System } from "../input/system.js";
import { flag } from "../option-checks.js";
import { PhaseClock } from "../phase-clock.js";
import { DEFAULT_TOLERANCE } from "../solver/convergence.js";
import { FactoredSystem } from "../solver/factored-system.js";
import { type Factorization, factorizeIn, type FactorizeOptions } from "../solver/factorize.js";
import { holdKernelIn, warningsOf } from "../solver/singular.js";
import { restoreResult } from "../solver/supported-solve.js";
import { openDirectMemory } from "../wasm/direct-kernels.js";

export interface SyncOptions {
  /** For ‖b − Ax‖/‖b‖; 1e-8 by default. The solution is refined to rounding regardless. */
  tolerance?: number;
  /** Accepts a singular matrix if it is semidefinite and the load is in balance. The solution is orthogonal to its kernel. */
  findNullSpace?: boolean;
}

/** Solves Ax = rhs by a factorization on the calling thread, with the result that `solve` gives. */
export function solveSync(
  system: Exclude<System, OperatorSystem>,
  rhs: ArrayLike<number>,
  options: SyncOptions = {},
): SolveResult {
  const started = performance.now();
  checkKeys("The options object", options, ["tolerance", "findNullSpace"], "invalidOption");
  const tolerance = checkRange("tolerance", options.tolerance ?? DEFAULT_TOLERANCE, 0, 1);
  const findNullSpace = flag("findNullSpace", options.findNullSpace ?? false);
  const prepared = prepare(system, { findNullSpace, mayNegate: true });
  const load = checkFinite("rhs", rhs, prepared.problem.size, "one for each unknown");
  const clock = new PhaseClock();
  const memory = openDirectMemory();
  const direct = new FactoredSystem(memory.home, tolerance, clock);
  try {
    clock.enter("factor");
    direct.factorize(prepared, (arena) => holdKernelIn(arena, prepared, findNullSpace ? "complete" : "none"));
    clock.enter("iterate");
    const factored = performance.now();
    const [{ x, stop, residual }] = direct.solveInner([load]);
    clock.enter(undefined);
    const inner: SolveResult = {
      x,
      converged: true,
      stop,
      iterations: 0,
      residual,
      history: [residual && 1],
      conditionEstimate: direct.condition,
      eigenvalues: null,
      method: "direct",
      reason: "solveSync has no other method",
      subdomains: 1,
      levels: 1,
      threads: 1,
      setupSeconds: (factored - started) / 1000,
      solveSeconds: (performance.now() - factored) / 1000,
      phases: clock.seconds,
      bytes: memory.home.engine.usedBytes,
      warnings: warningsOf(prepared, direct.condition),
    };
    return restoreResult(prepared.supports, inner, load);
  } finally {
    direct.factored.dispose();
    memory.dispose();
  }
}

/** `factorize` without waiting. */
export function factorizeSync(system: Exclude<System, OperatorSystem>, options: FactorizeOptions = {}): Factorization {
  return factorizeIn(openDirectMemory(), system, options);
}
