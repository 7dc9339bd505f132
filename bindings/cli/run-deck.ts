// `substruct run DECK`: the steps of an Abaqus or CalculiX deck, as written.
import { SolverError, type Warning } from "../errors.js";
import { solveSteps } from "../fem/index.js";
import { checkFrdCells } from "../io/frd.js";
import { type FrdResult, readDeck, writeFrd } from "../io/index.js";
import { type Flags, usageError } from "./arguments.js";
import { checkOutput, readInput, writeWhole } from "./files.js";
import { HtmlReport } from "./html-report.js";
import { includesBeside } from "./mesh-input.js";
import { openProbes } from "./probes.js";
import type { ProgressLine } from "./progress.js";
import { formatRows, outputRows, peakBytes, type Row, seconds } from "./report.js";
import { solverOptions } from "./solver-options.js";
import { type StepReport, stepReport, stepRows } from "./step-report.js";
import { resultsOf, vtuOf } from "./step-results.js";

export interface RunReport {
  steps: StepReport[];
  /** From reading to writing. */
  seconds: number;
  peakBytes: number;
  warnings: Warning[];
}

export async function runCommand(path: string | undefined, flags: Flags, progress: ProgressLine): Promise<string> {
  if (path === undefined) throw usageError("run needs an Abaqus or CalculiX deck.");
  const started = performance.now();
  const { out } = flags;
  const options = solverOptions(flags, progress);
  if (out && !/\.(vtu|frd)$/i.test(out))
    throw usageError(
      `--out writes a deck's results as VTU or as CalculiX does, so its name must end in .vtu or .frd; got "${out}".`,
    );
  const writesFrd = /\.frd$/i.test(out ?? "");
  if (out) await checkOutput(out, [path]);
  const page = await HtmlReport.open(path, flags, options);
  progress.show("Reading");
  const job = await readDeck(await readInput(path), path, includesBeside(path));
  progress.warn(job.warnings);
  if (writesFrd) checkFrdCells(job.mesh);
  const probe = await openProbes(job.mesh, flags);

  const steps: StepReport[] = [];
  const saved: FrdResult[] = [];
  let { mesh } = job;
  const announce = (): void => {
    progress.prefix = job.steps.length > 1 && steps.length < job.steps.length ? `Step ${steps.length + 1}  ` : "";
    progress.show(steps.length < job.steps.length ? "Assembling" : "Writing");
  };
  try {
    announce();
    for await (const result of solveSteps(job.mesh, job.steps, options)) {
      const results = await resultsOf(result, steps.length + 1);
      const fields = "solution" in result ? results[0].fields : [];
      progress.warn(result.warnings);
      const report = {
        ...stepReport(job, result, fields),
        ...(flags.probe && fields.length > 0 && { probes: probe(fields) }),
      };
      await page?.addStep(result.model, results, report.solver, job.steps[steps.length].problem);
      if (out) saved.push(...results);
      ({ mesh } = result.model);
      steps.push(report);
      announce();
    }
  } catch (error) {
    if (!(error instanceof SolverError) || job.steps.length === 1) throw error;
    throw new SolverError(error.code, `Step ${steps.length + 1}: ${error.message}`, error);
  }

  if (out) await writeWhole(out, writesFrd ? writeFrd(mesh, saved, job) : vtuOf(job, mesh, saved));
  const report: RunReport = {
    steps,
    seconds: (performance.now() - started) / 1000,
    peakBytes: peakBytes(),
    warnings: progress.warnings,
  };
  const rows: Row[] = [
    ...steps.flatMap((step, k) => stepRows(step, k + 1, flags.verbose)),
    ["time", seconds(report.seconds)],
  ];
  await page?.saveSteps(job.steps, rows, report.warnings);
  if (flags.json) return `${JSON.stringify(report)}\n`;
  return formatRows([
    ...rows,
    ...outputRows(flags, "--out FILE.vtu for ParaView, or FILE.frd for FreeCAD and PrePoMax"),
  ]);
}
