// Errors as plain data, since a class does not survive the way to another thread or process.
import { type Eigenpairs, type ErrorCode, SolverError, type SolveResult } from "../errors.js";

export interface Failure {
  code: ErrorCode;
  message: string;
  unknown?: number;
  result?: SolveResult;
  eigenpairs?: Eigenpairs;
  workerUnavailable?: boolean;
}

/** A worker could not start, or has died. The calling thread might still do the work alone. */
export class WorkerUnavailable extends SolverError {}

/** How V8, JavaScriptCore and SpiderMonkey say that an array was refused. */
const REFUSED_MEMORY = /allocation failed|out of memory/i;

/** `where` names the thread or rank, for an error that is not one of ours. */
export function failureOf(error: unknown, where: string): Failure {
  if (error instanceof SolverError) {
    const { code, message, unknown, result, eigenpairs } = error;
    return { code, message, unknown, result, eigenpairs, workerUnavailable: error instanceof WorkerUnavailable };
  }
  if (!REFUSED_MEMORY.test(String(error))) return { code: "workerFailed", message: `${where} failed: ${error}` };
  return {
    code: "outOfMemory",
    message: `Out of memory: ${where} was refused an array (${error}). Try fewer threads, or a smaller model.`,
  };
}

export function errorOf({ code, message, workerUnavailable, ...details }: Failure): SolverError {
  return new (workerUnavailable ? WorkerUnavailable : SolverError)(code, message, details);
}

/** Turns an array that the host refused into our own error. Others, such as those of a caller's callback, stay as they are. */
export function namingRefusedMemory(error: unknown): unknown {
  const refused = error instanceof RangeError && REFUSED_MEMORY.test(error.message);
  return refused ? errorOf(failureOf(error, "the calling thread")) : error;
}
