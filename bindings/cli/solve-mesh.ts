import type { Model, SolidModel } from "../fem/index.js";
import { anyReactions } from "../fem/reactions.js";
import { writeVtu } from "../io/index.js";
import type { SolverOptions } from "../solver/options.js";
import { type Flags, usageError } from "./arguments.js";
import { writeWhole } from "./files.js";
import { HtmlReport } from "./html-report.js";
import { meshReport, meshRows } from "./mesh-report.js";
import { openProbes } from "./probes.js";
import type { ProgressLine } from "./progress.js";
import { formatRows, outputRows, verboseRows } from "./report.js";
import { flowRows, solveModel } from "./solve-flow.js";

/** Assembles, solves and saves a model on a mesh, and returns the text for standard output. */
export async function solveMesh(
  subject: string,
  build: () => Promise<Model>,
  options: SolverOptions,
  flags: Flags,
  progress: ProgressLine,
  problem?: { physics: string },
): Promise<string> {
  if (flags.out && !/\.vtu$/i.test(flags.out)) {
    throw usageError(`--out writes a VTU file for a mesh, so its name must end in .vtu; got "${flags.out}".`);
  }
  const page = await HtmlReport.open(subject, flags, options);
  progress.show("Assembling");
  const started = performance.now();
  const model = await build();
  const assemblySeconds = (performance.now() - started) / 1000;
  progress.warn((model as Partial<SolidModel>).warnings);
  const probe = await openProbes(model.mesh, flags);
  const result = await solveModel(model, options, flags, progress);
  const warnings = progress.warn(result.warnings);

  progress.show("Evaluating the solution");
  const fields = flags.out || flags.probe || page || !flags.json ? await model.fields(result.x) : [];
  if (flags.out) await writeWhole(flags.out, writeVtu(model.mesh, fields));
  const report = {
    ...meshReport(model, result, assemblySeconds),
    warnings,
    reactions: problem && anyReactions(model, problem, result),
    probes: flags.probe && probe(fields),
  };
  await page?.saveMesh(model, fields, report, problem);
  if (flags.json) return `${JSON.stringify(report)}\n`;

  const rows = [...meshRows(report, model, fields), ...flowRows(result)];
  if (result.x.every((value) => value === 0))
    rows.push(["note", "the solution is zero everywhere; is a load missing?"]);
  if (flags.verbose) rows.push(...verboseRows(report));
  rows.push(...outputRows(flags, "--out FILE.vtu to save the solution for ParaView"));
  return formatRows(rows);
}
