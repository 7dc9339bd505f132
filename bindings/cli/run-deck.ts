// `substruct run DECK`: the steps of an Abaqus or CalculiX deck, as written.
import { SolverError, type Warning } from "../errors.js";
import { spaceVectors } from "../fem/fields.js";
import { solveSteps, type StepResult } from "../fem/index.js";
import { frequencyOf } from "../fem/step-modes.js";
import { checkFrdCells } from "../io/frd.js";
import { type Field, type FrdResult, type Job, type Mesh, readDeck, writeFrd, writeVtu } from "../io/index.js";
import { type Flags, usageError } from "./arguments.js";
import { checkOutput, readInput, writeWhole } from "./files.js";
import { HtmlReport } from "./html-report.js";
import { includesBeside } from "./mesh-input.js";
import { openProbes } from "./probes.js";
import type { ProgressLine } from "./progress.js";
import { formatRows, peakBytes, type Row, seconds } from "./report.js";
import { solverOptions } from "./solver-options.js";
import { type StepReport, stepReport, stepRows } from "./step-report.js";

export interface RunReport {
  steps: StepReport[];
  /** From reading to writing. */
  seconds: number;
  peakBytes: number;
  warnings: Warning[];
}

/** A step's solution, or each of its modes. */
async function resultsOf(result: StepResult, step: number): Promise<FrdResult[]> {
  const { analysis, model } = result;
  if ("solution" in result) {
    const fields = await model.fields(result.solution.x);
    return [
      { analysis, step, value: step, fields: analysis === "heat" ? [{ ...fields[0], name: "temperature" }] : fields },
    ];
  }
  const values = result.analysis === "modes" ? result.eigenvalues.map(frequencyOf) : result.factors;
  return result.shapes.map((shape, k) => {
    const displacement = {
      name: "displacement",
      components: 3,
      values: spaceVectors(shape, model.system.unknownsPerNode!),
    };
    return { analysis, step, mode: k + 1, value: values[k], fields: [displacement] };
  });
}

/** On the deck's own nodes. Where there are several steps, a field's name ends in that of its step. */
function vtuOf({ nodeNumbers, steps }: Job, mesh: Mesh, results: FrdResult[]): Uint8Array[] {
  const fields = results.flatMap(({ step, mode, fields: own }) =>
    own.map(({ name, components, values }): Field => {
      const label = (mode ? `mode${mode}` : name) + (steps.length > 1 ? `_step${step}` : "");
      return { name: label, components, values: values.subarray(0, components * nodeNumbers.length) };
    }),
  );
  const points = mesh.points.subarray(0, 3 * nodeNumbers.length);
  return writeVtu({ ...mesh, points }, [...fields, { name: "nodeNumber", components: 1, values: nodeNumbers }]);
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
      await page?.addStep(result.model, results, report.solver);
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
  await page?.saveSteps(rows, report.warnings);
  if (flags.json) return `${JSON.stringify(report)}\n`;
  return formatRows([
    ...rows,
    ["output", out ?? "none; add --out FILE.vtu for ParaView, or FILE.frd for FreeCAD and PrePoMax"],
  ]);
}
