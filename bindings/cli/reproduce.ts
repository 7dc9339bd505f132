// `substruct reproduce`: runs the papers' experiments, and prints our figures beside theirs.
import { checkChoice } from "../checks.js";
import { SolverError } from "../errors.js";
import { STUDIES } from "../studies/index.js";
import {
  jsonReport,
  markdownPage,
  type Outcome,
  textClosing,
  textHead,
  textLine,
  textTotals,
} from "../studies/report.js";
import type { Study } from "../studies/study.js";
import { judge, type Judged } from "../studies/verdict.js";
import type { Output } from "./streams.js";

export interface ReproduceOptions {
  /** Adds the rows that take minutes. */
  full?: boolean;
  json?: boolean;
  /** Prints the page docs/results.md. */
  markdown?: boolean;
}

async function measure(study: Study, full: boolean, text: Output | undefined): Promise<Outcome> {
  text?.write(textHead(study));
  const rows: Judged[] = [];
  for await (const measured of study.rows(full)) {
    const row = judge(study.name, measured);
    rows.push(row);
    text?.write(textLine(row, rows));
  }
  text?.write(textClosing({ study, rows }));
  return { study, rows };
}

/** Runs one paper's study, or all without a name, and returns whether no row failed. A difference is no failure. */
export async function reproduce(
  paper: string | undefined,
  { full = false, json = false, markdown = false }: ReproduceOptions,
  output: Output,
): Promise<boolean> {
  if (json && markdown) throw new SolverError("invalidOption", "Choose one of --json and --markdown.");
  const names = STUDIES.map(({ name }) => name);
  const chosen = paper === undefined ? STUDIES : [STUDIES[names.indexOf(checkChoice("The paper", paper, names))]];
  const text = json || markdown ? undefined : output;
  const outcomes: Outcome[] = [];
  for (const study of chosen) outcomes.push(await measure(study, full, text));
  const rows = outcomes.flatMap((outcome) => outcome.rows);
  if (chosen.length > 1) text?.write(`All papers: ${textTotals(rows)}\n`);
  if (json) output.write(jsonReport(outcomes));
  if (markdown) {
    const command = ["substruct reproduce", paper, full && "--full", "--markdown"].filter(Boolean).join(" ");
    output.write(markdownPage(outcomes, command, full));
  }
  return rows.every(({ verdict }) => verdict !== "fails");
}
