import { checkChoice } from "../checks.js";
import { type Flags, optionalCount, refuseFlags, usageError } from "./arguments.js";
import { checkOutput } from "./files.js";
import { MATRIX_FLAGS } from "./matrix-input.js";
import { solveModelOnRanks } from "./mpi/command.js";
import { MODELS, refuseOthers } from "./problems/index.js";
import type { ProgressLine } from "./progress.js";
import { solveMesh } from "./solve-mesh.js";
import { solverOptions } from "./solver-options.js";
import { vonKarmanCommand } from "./von-karman.js";

/** `substruct model NAME`. */
export async function modelCommand(subject: string | undefined, flags: Flags, progress: ProgressLine): Promise<string> {
  if (subject === "von-karman") return vonKarmanCommand(flags, progress);
  refuseFlags(flags, ["physics", ...MATRIX_FLAGS], "a model problem");
  const names = [...Object.keys(MODELS), "von-karman"];
  if (subject === undefined) throw usageError(`model needs a name: ${names.join(", ")}.`);
  const name = checkChoice("The model", subject, names);
  refuseOthers(flags, ["cells", ...MODELS[name].flags], `the model ${name}`);
  const cells = optionalCount(flags, "cells");
  if (cells === undefined) throw usageError("model needs --cells N, the number of cells along each side.");
  const options = solverOptions(flags, progress);
  if (flags.out) await checkOutput(flags.out);
  if (flags.mpi) return solveModelOnRanks(name, cells, options, flags, progress);
  return solveMesh(name, MODELS[name].prepare(cells, flags), options, flags, progress);
}
