import { checkChoice, checkCount, checkKeys, checkRange, describeValue } from "../checks.js";
import { SolverError } from "../errors.js";
import { CLASS_KINDS } from "../methods/bddc/constraints.js";
import type { BddcSettings } from "../methods/bddc/settings.js";

export type BddcOptions = { name: "bddc" } & Pick<BddcSettings, "constraints" | "weights" | "coarse">;
export type MethodOptions = { name: "auto" } | { name: "direct" } | BddcOptions;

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
  /** How many subdomains to cut elements into. By default it follows from the size. */
  subdomains?: number;
  /** BDDC's levels, from 2. By default it follows from the size of the coarse problem. */
  levels?: number;
  onProgress?: (progress: Progress) => void;
  /** Aborts the set-up, and every later call of the solver. */
  signal?: AbortSignal;
}

export interface SolveOptions {
  initialGuess?: ArrayLike<number>;
  /** Aborts this solve alone. */
  signal?: AbortSignal;
}

export type CheckedOptions = Omit<SolverOptions, "method"> & {
  method: MethodOptions;
  tolerance: number;
  maxIterations: number;
};

const METHOD_KEYS = { auto: [], direct: [], bddc: ["constraints", "weights", "coarse"] };
const COUNTS = { threads: 1, maxIterations: 1, subdomains: 1, levels: 2 } as const;
const MOST = { threads: 256, levels: 10 } as const;

function invalidOption(name: string, expected: string, value: unknown): SolverError {
  return new SolverError("invalidOption", `${name} must be ${expected}, but is ${describeValue(value)}.`);
}

function checkMethod(given: SolverOptions["method"] = "auto"): MethodOptions {
  const method = (typeof given === "object" && given !== null ? given : { name: given }) as MethodOptions;
  const name = checkChoice("method", method.name, Object.keys(METHOD_KEYS) as MethodOptions["name"][]);
  checkKeys(`The method "${name}"`, method, ["name", ...METHOD_KEYS[name]], "invalidOption");
  if (method.name === "bddc") {
    const { constraints = [], weights = "stiffness" } = method;
    if (!Array.isArray(constraints)) throw invalidOption("constraints", "an array", constraints);
    for (const kind of constraints) checkChoice("A constraint", kind, CLASS_KINDS);
    checkChoice("weights", weights, ["counting", "stiffness"]);
  }
  return structuredClone(method);
}

export function checkSignal(signal: AbortSignal | undefined): void {
  if (signal !== undefined && typeof signal?.addEventListener !== "function")
    throw invalidOption("signal", "an AbortSignal", signal);
}

export function checkOptions(options: SolverOptions): CheckedOptions {
  checkKeys(
    "The options object",
    options,
    ["method", "tolerance", "onProgress", "signal", ...Object.keys(COUNTS)],
    "invalidOption",
  );
  const { tolerance = 1e-8, maxIterations = 1000, onProgress, signal } = options;
  for (const name of Object.keys(COUNTS) as (keyof typeof COUNTS)[]) {
    if (options[name] !== undefined) checkCount(name, options[name], COUNTS[name], "invalidOption");
  }
  for (const name of Object.keys(MOST) as (keyof typeof MOST)[]) {
    if ((options[name] ?? 0) > MOST[name]) throw invalidOption(name, `at most ${MOST[name]}`, options[name]);
  }
  if (onProgress !== undefined && typeof onProgress !== "function")
    throw invalidOption("onProgress", "a function", onProgress);
  checkSignal(signal);
  return {
    ...options,
    method: checkMethod(options.method),
    tolerance: checkRange("tolerance", tolerance, 0, 1),
    maxIterations,
  };
}
