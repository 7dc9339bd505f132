import { checkChoice } from "../checks.js";
import { buildModel, MODEL_NAMES } from "../studies/models.js";
import { type Flags, optionalCount, refuseFlags, usageError } from "./arguments.js";
import { checkOutput } from "./files.js";
import { FLOW_MODELS, flowModel } from "./flow-problem.js";
import { MATRIX_FLAGS } from "./matrix-input.js";
import { PROBLEM_FLAGS } from "./problem.js";
import type { ProgressLine } from "./progress.js";
import { solveMesh } from "./solve-mesh.js";
import { solverOptions } from "./solver-options.js";

/** `substruct model NAME`. */
export async function modelCommand(subject: string | undefined, flags: Flags, progress: ProgressLine): Promise<string> {
  refuseFlags(flags, [...PROBLEM_FLAGS, ...MATRIX_FLAGS], "a model problem");
  const names = [...MODEL_NAMES, ...FLOW_MODELS];
  if (subject === undefined) throw usageError(`model needs a name: ${names.join(", ")}.`);
  const name = checkChoice("The model", subject, names);
  const cells = optionalCount(flags, "cells");
  if (cells === undefined) throw usageError("model needs --cells N, the number of cells along each side.");
  const options = solverOptions(flags, progress);
  if (flags.out) await checkOutput(flags.out);
  return solveMesh(flowModel(name, cells, flags) ?? (() => buildModel(name, cells)), options, flags, progress);
}
