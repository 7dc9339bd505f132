/** Codes for input that is wrong as given. The command line exits with status 2 for these, and 1 for the rest. */
export const INPUT_ERROR_CODES = ["invalidInput", "invalidOption", "invalidFile", "unsupported"] as const;

export type ErrorCode =
  | (typeof INPUT_ERROR_CODES)[number]
  | "singular"
  | "notPositiveDefinite"
  | "notSymmetric"
  | "notConverged"
  | "outOfMemory"
  | "aborted"
  | "workerFailed"
  | "disposed"
  | "writeFailed";

/** Why an iteration ended. `roundingLimit` is a success: the tolerance lies below what double precision can reach. */
export type Stop = "converged" | "roundingLimit" | "maxIterations" | "indefinite" | "stagnated" | "breakdown";

/** Something that the caller should know about an answer or an input. Branch on `code`; the message is for people. */
export interface Warning {
  code: string;
  message: string;
}

/** Seconds that the first rank spent in each phase. They do not overlap. */
export interface Phases {
  partition: number;
  assemble: number;
  order: number;
  factor: number;
  coarse: number;
  iterate: number;
  wait: number;
}

/** The iteration on one level of nested BDDC. */
export interface Stage {
  unknowns: number;
  interfaceUnknowns: number;
  subdomains: number;
  iterations: number;
  conditionEstimate: number | null;
}

export interface SolveResult {
  x: Float64Array;
  /** With `fixed`: the force of the support at each of `fixed.unknowns`, which is Ax + Cᵀλ − b there. */
  reactions?: Float64Array;
  /** With `constraints`: λ in Ax + Cᵀλ = b. A row that repeats others gets 0. */
  multipliers?: Float64Array;
  converged: boolean;
  stop: Stop;
  iterations: number;
  /** The recomputed ‖b − Ax‖/‖b‖ over the unknowns that are not fixed. */
  residual: number;
  /** The relative residual before the first iteration and after each one. */
  history: number[];
  /** Of the preconditioned operator after conjugate gradients, or of the equilibrated matrix after a direct solve. */
  conditionEstimate: number | null;
  /** Lanczos estimates of the preconditioned operator's extreme eigenvalues, after conjugate gradients. */
  eigenvalues: { smallest: number; largest: number } | null;
  /** After nested BDDC: its first pass over the levels, the finest first. */
  stages?: Stage[];
  /** The method that ran. */
  method: string;
  /** Why that method ran. */
  reason: string;
  subdomains: number;
  levels: number;
  /** The coarse matrix of `bddc` and `bdd`. */
  coarse?: { unknowns: number; nonzeros: number };
  threads: number;
  setupSeconds: number;
  solveSeconds: number;
  phases: Phases;
  /** WebAssembly memory that the solver holds, over all ranks. */
  bytes: number;
  /** Empty as a rule. */
  warnings: Warning[];
}

export interface Eigenpairs {
  /** Ascending. One that rounding cannot tell from zero, as of a rigid motion, is 0. */
  values: Float64Array;
  /** M-orthonormal, each with its largest entry positive. */
  vectors: Float64Array[];
  /** ‖Kx − λMx‖/‖λMx‖, with each equation divided by the root of its diagonal entry. For λ = 0 it is relative to x. */
  residuals: Float64Array;
  /** The method that ran, and why. */
  method: "lanczos" | "lobpcg";
  reason: string;
  /** A factorization has counted the eigenvalues in the range, and none was skipped. */
  certified: boolean;
  iterations: number;
  threads: number;
  seconds: number;
  /** Empty as a rule. */
  warnings: Warning[];
}

export interface ErrorDetails {
  /** The unknown, in the caller's numbering, at which the trouble showed. */
  unknown?: number;
  /** What a failed solve had reached. */
  result?: SolveResult;
  /** Those that did converge. */
  eigenpairs?: Eigenpairs;
  cause?: unknown;
}

/** The only error that the library throws on purpose. Branch on `code`; the message is for people. */
export class SolverError extends Error {
  override readonly name = "SolverError";
  readonly code: ErrorCode;
  readonly unknown: number | undefined;
  readonly result: SolveResult | undefined;
  readonly eigenpairs: Eigenpairs | undefined;

  constructor(code: ErrorCode, message: string, { unknown, result, eigenpairs, cause }: ErrorDetails = {}) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    this.unknown = unknown;
    this.result = result;
    this.eigenpairs = eigenpairs;
  }
}

export function abortError({ reason }: AbortSignal): SolverError {
  return new SolverError("aborted", "The caller aborted the solve.", { cause: reason });
}
