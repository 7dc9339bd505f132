import { checkOptions, type SolverOptions } from "../solver/options.js";
import { type Flags, optionalCount, optionalNumber } from "./arguments.js";
import type { ProgressLine } from "./progress.js";

export function solverOptions(flags: Flags, progress: ProgressLine): SolverOptions {
  const options: SolverOptions = {
    method: flags.method as SolverOptions["method"],
    maxIterations: optionalCount(flags, "max-iterations"),
    ...(flags["find-null-space"] && { findNullSpace: true }),
    onProgress: (step) => progress.update(step),
  };
  for (const name of ["threads", "subdomains", "levels", "tolerance"] as const) {
    if (flags[name] !== undefined) options[name] = optionalNumber(flags, name);
  }
  // The solver checks them too, but only after a large file has been read.
  checkOptions(options);
  return options;
}
