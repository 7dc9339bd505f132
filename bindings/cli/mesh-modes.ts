import type { Warning } from "../errors.js";
import type { Model, ShellModel } from "../fem/index.js";
import { writeVtu } from "../io/index.js";
import { type Flags, usageError } from "./arguments.js";
import { writeWhole } from "./files.js";
import { HtmlReport } from "./html-report.js";
import { buckle, type ModesRequest, shapeField, vibrate } from "./mode-search.js";
import { modesRows, modeTitle } from "./modes-report.js";
import type { ProgressLine } from "./progress.js";
import { formatRows, outputRows } from "./report.js";

/** Finds and saves the modes, and returns the text for standard output. */
export async function meshModes(
  subject: string,
  build: () => Promise<Model>,
  request: ModesRequest,
  flags: Flags,
  progress: ProgressLine,
  problem: { physics: string },
): Promise<string> {
  if (flags.out && !/\.vtu$/i.test(flags.out))
    throw usageError(`--out writes a VTU file for a mesh, so its name must end in .vtu; got "${flags.out}".`);
  const page = await HtmlReport.open(subject, flags, {});
  progress.show("Assembling");
  const model = (await build()) as ShellModel & { warnings?: Warning[] };
  progress.warn(model.warnings);
  const [{ vectors, warnings }, found] = await (request.buckling ? buckle : vibrate)(model, request);
  const report = { ...found, warnings: progress.warn(warnings) };
  const fields = flags.out || page ? vectors.map((shape, k) => shapeField(model, shape, `mode${k + 1}`)) : [];
  if (flags.out) await writeWhole(flags.out, writeVtu(model.mesh, fields));
  const rows = modesRows(report, flags.verbose);
  await page?.saveModes(
    model,
    problem,
    fields.map((field, k) => [modeTitle(report, k), field]),
    rows,
    report.warnings,
  );
  if (flags.json) return `${JSON.stringify(report)}\n`;
  return formatRows([...rows, ...outputRows(flags, "--out FILE.vtu to save the shapes for ParaView")]);
}
