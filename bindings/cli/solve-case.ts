import type { SolverOptions } from "../solver/options.js";
import { type FlagName, type Flags, refuseFlags } from "./arguments.js";
import { assembleCase, type Case } from "./case-file.js";
import { checkOutput, readInput } from "./files.js";
import { MATRIX_FLAGS } from "./matrix-input.js";
import { meshWarnings, readMeshFile } from "./mesh-input.js";
import { refuseOthers } from "./problems/index.js";
import type { ProgressLine } from "./progress.js";
import { solveMesh } from "./solve-mesh.js";

/** These steer the solve of a flow, and are no part of its problem. */
const FLOW_FLAGS: Partial<Record<string, FlagName[]>> = {
  stokes: ["force"],
  "navier-stokes": ["force", "max-steps", "step-tolerance"],
};

/** The command line's `options` and `--out` override those of the file. */
export async function solveCase(
  path: string,
  given: Case,
  options: SolverOptions,
  flags: Flags,
  progress: ProgressLine,
): Promise<string> {
  const { physics } = given.problem;
  refuseFlags(flags, MATRIX_FLAGS, "a case file");
  refuseOthers(flags, FLOW_FLAGS[physics] ?? [], "a case file");
  const out = flags.out ?? given.out;
  if (out) await checkOutput(out, [path, given.mesh]);
  const mesh = await readMeshFile(await readInput(given.mesh), given.mesh);
  progress.warn(meshWarnings(mesh, given.problem));
  const overrides = Object.entries(options).filter(([, value]) => value !== undefined);
  return solveMesh(
    path,
    () => assembleCase(mesh, given),
    { ...given.solver, ...Object.fromEntries(overrides) },
    { ...flags, ...(out && { out }) },
    progress,
    given.problem,
  );
}
