import type { Context } from "../distributed/context.js";
import { abortError, type Warning } from "../errors.js";
import { withFixed } from "../input/conditions.js";
import { Kernel } from "../input/kernel.js";
import { disposedError } from "../owner.js";
import type { Team } from "../parallel/team.js";
import type { Choice } from "../solver/choice.js";
import { rootPlacement } from "../solver/placement.js";
import { Workspace } from "../wasm/workspace.js";
import type { Found } from "./accuracy.js";
import { type AnyCommand, ModesProgram } from "./modes-program.js";
import { DEFAULT_COUNT, type EigenSettings } from "./options.js";
import type { Pencil } from "./pencil.js";

/** Starts the ranks, sets the preconditioner up, and runs LOBPCG for at most `maxIterations` on each window of modes. */
export async function lobpcgOnRanks(
  { stiffness, loadMass }: Pencil,
  { count = DEFAULT_COUNT, solver }: EigenSettings,
  { plan, threads, onlyRoot }: Choice,
  maxIterations: number,
): Promise<Found & { threads: number; warnings: Warning[] }> {
  const { tolerance, onProgress, signal } = solver;
  const { status, kernel } = stiffness.conditions;
  const workspace = await Workspace.open();
  const team: Pick<Team<AnyCommand>, "ranks" | "warnings" | "run" | "interrupt" | "stop"> = await rootPlacement(
    solver,
  ).start(threads, onlyRoot);
  const context: Context = {
    ranks: team.ranks,
    workspace,
    report: (phase, fraction) => onProgress?.({ phase, fraction }),
  };
  const program = new ModesProgram(context);
  const onAbort = (): void => team.interrupt(abortError(signal!));
  const run = <Result>(command: AnyCommand, part: () => Promise<Result>): Promise<Result> =>
    signal?.aborted ? Promise.reject(abortError(signal)) : team.run(command, part);
  const onIteration = (iteration: number, residuals: number[]): void => {
    const gains = residuals.map((own) => Math.min(1, Math.max(0, Math.log(own) / Math.log(tolerance))));
    const fraction = gains.reduce((sum, gain) => sum + gain, 0) / count;
    onProgress?.({ phase: "iterate", fraction, iteration, residual: Math.max(0, ...residuals) });
  };
  signal?.addEventListener("abort", onAbort);
  try {
    const setup = { name: "setup", plan } as const;
    await run(setup, () => program.setup(setup, stiffness));
    const rigid = new Kernel(kernel.vectors.slice(0, count));
    const task = { count, tolerance, maxIterations, rigidCount: rigid.dimension };
    const input = { loadMass, kernel: rigid, size: status.length, onIteration };
    const found = await run({ name: "modes", task }, () => program.modes(task, input));
    for (const { vector } of found.pairs) withFixed(vector, status, undefined);
    return { ...found, threads: team.ranks.count, warnings: team.warnings };
  } finally {
    signal?.removeEventListener("abort", onAbort);
    team.stop(disposedError("solver"));
    program.dispose();
  }
}
