import { checkChoice } from "../checks.js";
import { buildModel, MODEL_NAMES } from "../studies/models.js";
import { type Flags, optionalCount, refuseFlags, usageError } from "./arguments.js";
import { checkOutput } from "./files.js";
import { MATRIX_FLAGS } from "./matrix-input.js";
import { PROBLEM_FLAGS } from "./problem.js";
import type { ProgressLine } from "./progress.js";
import { solveMesh } from "./solve-mesh.js";
import { solverOptions } from "./solver-options.js";
import { vonKarmanCommand } from "./von-karman.js";

/** `substruct model NAME`. */
export async function modelCommand(subject: string | undefined, flags: Flags, progress: ProgressLine): Promise<string> {
  if (subject === "von-karman") return vonKarmanCommand(flags, progress);
  refuseFlags(flags, [...PROBLEM_FLAGS, ...MATRIX_FLAGS, "steps"], "a model problem");
  if (subject === undefined) throw usageError(`model needs a name: ${MODEL_NAMES.join(", ")}.`);
  const name = checkChoice("The model", subject, MODEL_NAMES);
  const cells = optionalCount(flags, "cells");
  if (cells === undefined) throw usageError("model needs --cells N, the number of cells along each side.");
  const options = solverOptions(flags, progress);
  if (flags.out) await checkOutput(flags.out);
  return solveMesh(() => buildModel(name, cells), options, flags, progress);
}
