// `substruct reproduce`: runs the papers' experiments, and prints our figures beside theirs.
import { checkChoice } from "../checks.js";
import { SolverError } from "../errors.js";
import { STUDIES } from "../studies/index.js";
import type { Row, Study } from "../studies/study.js";
import { expectedOf, passes } from "../studies/verdict.js";
import type { Output } from "./streams.js";

export interface ReproduceOptions {
  /** Adds the rows that take minutes. */
  full?: boolean;
  json?: boolean;
  /** Prints the page docs/results.md. */
  markdown?: boolean;
}

interface Outcome {
  study: Study;
  rows: Row[];
}

const FIGURES = ["published", "expected", "tolerance", "ours", "verdict"];

function figure(value: number): string {
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(4)));
}

function figuresOf(row: Row): string[] {
  const tolerance = row.atMost ? `≤ +${figure(row.tolerance)}` : `± ${figure(row.tolerance)}`;
  return [
    figure(row.published),
    figure(expectedOf(row)),
    tolerance,
    figure(row.measured),
    passes(row) ? "ok" : "FAILS",
  ];
}

/** Rows appear as they are measured, so the columns of fixed width come first. */
function textLine(figures: string[], label: string): string {
  return `${figures.map((text) => text.padStart(10)).join(" ")}  ${label}\n`;
}

/** Each reason once, after the rows that it explains. */
function departuresOf(rows: Row[]): string[] {
  const places = new Map<string, string[]>();
  for (const row of rows) {
    if (!row.departure) continue;
    const { reason } = row.departure;
    places.set(reason, [...(places.get(reason) ?? []), `${row.table}, ${row.case}, ${row.quantity}`]);
  }
  return Array.from(places, ([reason, labels]) => `${labels.join("; ")}: ${reason}`);
}

function tally({ study, rows }: Outcome): string {
  const misses = study.misses ? `\nRows that fail with \`--full\`: ${study.misses}` : "";
  return `${rows.filter(passes).length} of ${rows.length} rows pass.${misses}`;
}

function escapeMarkdown(text: string): string {
  return text.replace(/[\\|*]|(?<![\p{L}\d])_|_(?![\p{L}\d])/gu, "\\$&");
}

/** Padded as Prettier pads it, which gives combining marks no width. */
function markdownTable(cells: string[][]): string {
  const widthOf = (text: string): number => [...text.replace(/[\u0300-\u036f]/g, "")].length;
  const [head, ...body] = cells.map((line) => line.map(escapeMarkdown));
  const widths = head.map((_, j) => Math.max(...[head, ...body].map((line) => widthOf(line[j]))));
  return [head, widths.map((width) => "-".repeat(width)), ...body]
    .map((line) => `| ${line.map((text, j) => text + " ".repeat(widths[j] - widthOf(text))).join(" | ")} |`)
    .join("\n");
}

function markdownPage(outcomes: Outcome[], command: string): string {
  const sections = outcomes.flatMap(({ study, rows }) => {
    const departures = departuresOf(rows).map((line) => `- ${escapeMarkdown(line)}`);
    return [
      `## ${study.name}`,
      `${escapeMarkdown(study.citation.replace(/\.$/, ""))}. ${tally({ study, rows })}`,
      markdownTable([
        ["source", "case", "quantity", ...FIGURES],
        ...rows.map((row) => [row.table, row.case, row.quantity, ...figuresOf(row)]),
      ]),
      ...(departures.length > 0 ? ["Departures from print:", departures.join("\n")] : []),
    ];
  });
  const introduction =
    `This page is the output of \`${command}\`.\n` +
    "A row passes if our figure is within the tolerance of the expected one; with `≤`, any lower figure passes too.\n" +
    "The expected figure is the published one, except for the departures listed under each table.\n" +
    "The default run leaves out the large cases and the rows that are known to fail; each paper's section names the latter.";
  return `${["# Published results, reproduced", introduction, ...sections].join("\n\n")}\n`;
}

function jsonReport(outcomes: Outcome[]): string {
  const rows = outcomes.flatMap(({ study, rows: own }) =>
    own.map((row) => ({
      paper: study.name,
      table: row.table,
      case: row.case,
      quantity: row.quantity,
      published: row.published,
      expected: expectedOf(row),
      tolerance: row.tolerance,
      measured: row.measured,
      ok: passes(row),
    })),
  );
  return `${JSON.stringify({ rows })}\n`;
}

async function measure(study: Study, full: boolean, text: Output | undefined): Promise<Outcome> {
  text?.write(`${study.name}: ${study.citation}\n${textLine(FIGURES, "figure")}`);
  const rows: Row[] = [];
  for await (const row of study.rows(full)) {
    rows.push(row);
    text?.write(textLine(figuresOf(row), `${row.table}, ${row.case}: ${row.quantity}`));
  }
  text?.write(`${[...departuresOf(rows), tally({ study, rows })].join("\n")}\n\n`);
  return { study, rows };
}

/** Runs one paper's study, or all without a name, and returns whether every row passed. */
export async function reproduce(
  paper: string | undefined,
  { full = false, json = false, markdown = false }: ReproduceOptions,
  output: Output,
): Promise<boolean> {
  if (json && markdown) throw new SolverError("invalidOption", "Choose one of --json and --markdown.");
  const names = STUDIES.map(({ name }) => name);
  const chosen = paper === undefined ? STUDIES : [STUDIES[names.indexOf(checkChoice("The paper", paper, names))]];
  const outcomes: Outcome[] = [];
  for (const study of chosen) outcomes.push(await measure(study, full, json || markdown ? undefined : output));
  if (json) output.write(jsonReport(outcomes));
  if (markdown) {
    const command = ["substruct reproduce", paper, full && "--full", "--markdown"].filter(Boolean).join(" ");
    output.write(markdownPage(outcomes, command));
  }
  return outcomes.every(({ rows }) => rows.every(passes));
}
