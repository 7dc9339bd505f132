import { checkCount, checkFinite, checkKeys, checkRange, invalidInput } from "../checks.js";
import { flag, invalidOption } from "../option-checks.js";
import type { WorkerChoice, WorkerFactory } from "../parallel/workers.js";
import { checkMethod, type MethodOptions } from "./catalogue/index.js";
import { DEFAULT_TOLERANCE } from "./convergence.js";

export interface Progress {
  phase: "partition" | "factor" | "coarse" | "iterate";
  /** Of this phase, from 0 to 1. */
  fraction: number;
  iteration?: number;
  residual?: number;
}

export interface SolverOptions {
  /** `auto` by default. */
  method?: MethodOptions["name"] | MethodOptions;
  /** By default the machine's cores, and one for a small problem. */
  threads?: number;
  /** For ‖b − Ax‖/‖b‖; 1e-8 by default. */
  tolerance?: number;
  /** 1000 by default. */
  maxIterations?: number;
  /** How many subdomains to cut the system into. By default it follows from the size. */
  subdomains?: number;
  /** The levels of a multilevel method. By default they follow from the size of the coarse problem. */
  levels?: number;
  /** Accepts a singular matrix if it is semidefinite and the load is in balance. The solution is orthogonal to its kernel. */
  findNullSpace?: boolean;
  onProgress?: (progress: Progress) => void;
  /** Gets the unknowns of each subdomain after a set-up. Fixed nodes are in none, and a factorization has none. */
  onPartition?: (subdomains: Int32Array[]) => void;
  /** On the web: starts `substruct/worker`, in place of our blob: URL. With `false`, no worker is started anywhere. */
  worker?: WorkerFactory | false;
  /** Aborts the set-up, and every later call of the solver. */
  signal?: AbortSignal;
}

export interface SolveOptions {
  initialGuess?: ArrayLike<number>;
  /** Aborts this solve alone. */
  signal?: AbortSignal;
}

export type SolveManyOptions = Pick<SolveOptions, "signal">;

export interface UpdateOptions {
  /** Skips the set-up: the method stays as it is, and preconditions an iteration on the new matrix. */
  keepPreconditioner?: boolean;
}

export type CheckedOptions = Omit<SolverOptions, "method" | "worker"> & {
  method: MethodOptions;
  worker?: WorkerChoice;
  tolerance: number;
  maxIterations: number;
};

const COUNTS = { threads: 1, maxIterations: 1, subdomains: 1, levels: 1 } as const;
const MOST = { threads: 256, levels: 10 } as const;

export function checkSignal(signal: AbortSignal | undefined): void {
  if (signal !== undefined && typeof signal?.addEventListener !== "function")
    throw invalidOption("signal", "an AbortSignal", signal);
}

/** Returns copies, since a call may wait its turn while the caller goes on to reuse the arrays. */
export function checkLoads(loads: ArrayLike<number>[], options: SolveManyOptions = {}, size?: number): Float64Array[] {
  checkKeys("The options object of solveMany", options, ["signal"], "invalidOption");
  checkSignal(options.signal);
  if (!Array.isArray(loads)) throw invalidInput("solveMany needs an array of right-hand sides.");
  return Array.from(loads, (load, j) => checkFinite(`rhs[${j}]`, load, size, "one for each unknown").slice());
}

/** Whether the preconditioner is kept. */
export function checkUpdateOptions(options: UpdateOptions): boolean {
  checkKeys("The options object of an update", options, ["keepPreconditioner"], "invalidOption");
  return flag("keepPreconditioner", options.keepPreconditioner ?? false);
}

export function checkOptions(options: SolverOptions): CheckedOptions {
  checkKeys(
    "The options object",
    options,
    ["method", "tolerance", "findNullSpace", "onProgress", "onPartition", "worker", "signal", ...Object.keys(COUNTS)],
    "invalidOption",
  );
  const { tolerance = DEFAULT_TOLERANCE, maxIterations = 1000, worker, signal } = options;
  for (const name of Object.keys(COUNTS) as (keyof typeof COUNTS)[]) {
    if (options[name] !== undefined) checkCount(name, options[name], COUNTS[name], "invalidOption");
  }
  for (const name of Object.keys(MOST) as (keyof typeof MOST)[]) {
    if ((options[name] ?? 0) > MOST[name]) throw invalidOption(name, `at most ${MOST[name]}`, options[name]);
  }
  for (const name of ["onProgress", "onPartition"] as const) {
    if (options[name] !== undefined && typeof options[name] !== "function")
      throw invalidOption(name, "a function", options[name]);
  }
  if (worker !== undefined && worker !== false && typeof worker !== "function")
    throw invalidOption("worker", "a function that makes a Worker, or false", worker);
  flag("findNullSpace", options.findNullSpace ?? false);
  checkSignal(signal);
  return {
    ...options,
    method: checkMethod(options.method),
    tolerance: checkRange("tolerance", tolerance, 0, 1),
    maxIterations,
  };
}
