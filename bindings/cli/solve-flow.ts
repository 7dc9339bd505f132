import { checkRange } from "../checks.js";
import { SolverError, type SolveResult } from "../errors.js";
import { type FlowModel, type FlowResult, type Model, patchMethod, solveFlow } from "../fem/index.js";
import { writeVtu } from "../io/index.js";
import { groupCells } from "../mesh/groups.js";
import { solve } from "../runtime/solve.js";
import type { SolverOptions } from "../solver/options.js";
import { type Flags, optionalCount, optionalNumber } from "./arguments.js";
import { writeWhole } from "./files.js";
import type { ProgressLine } from "./progress.js";
import { count, forceRow, type Row } from "./report.js";

type Solved = SolveResult & Partial<FlowResult> & { forces?: { group: string; force: number[] }[] };

/** Saves the last iterate of a Picard iteration that fails. */
async function iterate(
  model: FlowModel,
  solver: SolverOptions,
  flags: Flags,
  progress: ProgressLine,
): Promise<FlowResult> {
  const tolerance = optionalNumber(flags, "step-tolerance");
  try {
    return await solveFlow(model, {
      solver,
      tolerance: tolerance === undefined ? undefined : checkRange("--step-tolerance", tolerance, 0, 1),
      maxSteps: optionalCount(flags, "max-steps"),
      onStep({ step, relativeChange }) {
        if (model.physics === "stokes") return;
        progress.prefix = `Picard ${step + 1} (${relativeChange.toExponential(0)})  `;
        progress.show("Assembling");
      },
    });
  } catch (error) {
    if (!(error instanceof SolverError && error.result && "steps" in error.result)) throw error;
    if (flags.out) await writeWhole(flags.out, writeVtu(model.mesh, await model.fields(error.result.x)));
    const note = flags.out ? `The last iterate is in ${flags.out}.` : "Add --out FILE.vtu to see the last iterate.";
    throw new SolverError(error.code, `${error.message} ${note}`, error);
  } finally {
    progress.prefix = "";
  }
}

/** Solves a model of viscous flow by its own iteration, and any other as one linear system. */
export async function solveModel(
  model: Model | FlowModel,
  options: SolverOptions,
  flags: Flags,
  progress: ProgressLine,
): Promise<Solved> {
  if (!("linearize" in model)) {
    const { method, subdomains, ...rest } = options;
    const given = method === "vertexPatches" ? { ...rest, method: await patchMethod(model, { subdomains }) } : options;
    return solve(model.system, model.rhs, given);
  }
  const groups = (flags.force ?? []).map((group) => group.normalize("NFC"));
  // A misspelt group should not cost a solve.
  for (const group of groups) groupCells(model.mesh, group);
  const result = await iterate(model, options, flags, progress);
  const forces = [];
  for (const group of groups) forces.push({ group, force: await model.force(result.x, group) });
  return { ...result, forces };
}

export function flowRows({ steps = [], forces = [] }: Solved): Row[] {
  const rows = forces.map(({ group, force }) => forceRow("force", group, force));
  if (steps.length > 1)
    rows.unshift([
      "Picard",
      `${count(steps.length, "step")}, last change ${steps.at(-1)!.relativeChange.toExponential(1)}`,
    ]);
  return rows;
}
