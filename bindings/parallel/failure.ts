// Errors as plain data, since a class does not survive the way to another thread or process.
import { type ErrorCode, type SolveResult, SolverError } from "../errors.js";

export interface Failure {
  code: ErrorCode;
  message: string;
  unknown?: number;
  result?: SolveResult;
}

/** How V8, JavaScriptCore and SpiderMonkey say that an array was refused. */
const REFUSED_MEMORY = /allocation failed|out of memory/i;

/** `where` names the thread or rank, for an error that is not one of ours. */
export function failureOf(error: unknown, where: string): Failure {
  if (error instanceof SolverError) {
    const { code, message, unknown, result } = error;
    return { code, message, unknown, result };
  }
  if (!REFUSED_MEMORY.test(String(error))) return { code: "workerFailed", message: `${where} failed: ${error}` };
  return {
    code: "outOfMemory",
    message: `Out of memory: ${where} was refused an array (${error}). Try fewer threads, or a smaller model.`,
  };
}

export function errorOf({ code, message, ...details }: Failure): SolverError {
  return new SolverError(code, message, details);
}
