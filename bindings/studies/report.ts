// The three forms in which `substruct reproduce` shows its rows: text, JSON and the page of results.
import type { Study } from "./study.js";
import { type Judged, labelOf, TOTALS, totalsOf } from "./verdict.js";

export interface Outcome {
  study: Study;
  rows: Judged[];
}

const FIGURES = ["published", "ours", "check", "allowed", "recorded", "note", "verdict"];
const WIDTHS = [10, 10, 9, 20, 8, 4, 7];

const differs = ({ verdict }: Judged): boolean => verdict === "differs";
const noteOf = (row: Judged): string | undefined => (differs(row) ? row.known : row.reason);

/** Each note once. A row refers to one by its place, which later rows do not change. */
function notesOf(rows: Judged[]): string[] {
  return [...new Set(rows.map(noteOf))].filter((note) => note !== undefined);
}

function figure(value: number | null | undefined, digits = 4): string {
  if (value === null || value === undefined) return "";
  if (!Number.isFinite(value)) return "none";
  const rounded = Number.isInteger(value) ? value : Number(value.toPrecision(digits));
  return rounded !== 0 && !(Math.abs(rounded) >= 1e-4 && Math.abs(rounded) < 1e8)
    ? rounded.toExponential()
    : String(rounded);
}

function allowedOf({ kind, side, expected, tolerance }: Judged): string {
  if (side) return `${side === "atMost" ? "≤" : "≥"} ${figure(expected, 6)}`;
  if (kind === "bounded") return `${figure(expected - tolerance)} to ${figure(expected + tolerance)}`;
  return `${kind === "matched" ? "" : `${figure(expected, 7)} `}± ${figure(tolerance, 3)}`;
}

function figuresOf(row: Judged, notes: string[]): string[] {
  const note = noteOf(row);
  return [
    figure(row.published, 8),
    figure(row.measured, row.tolerance > 0 && row.tolerance < 1e-3 * row.expected ? 7 : 4),
    differs(row) ? "different" : row.kind,
    allowedOf(row),
    figure(row.recorded),
    note === undefined ? "" : String(notes.indexOf(note) + 1),
    { ok: "ok", differs: "differs", fails: "FAILS" }[row.verdict],
  ];
}

/** The lists that follow a study's rows, each under its title. */
function listsOf({ study, rows }: Outcome): [title: string, items: string[]][] {
  const bullets = (items: string[]): string[] => items.map((item) => `- ${item}`);
  const lists: [string, string[]][] = [
    ["Our choices:", bullets(study.choices)],
    ["Printed figures without a row:", bullets(study.omitted)],
    ["Notes:", notesOf(rows).map((note, k) => `${k + 1}. ${note}`)],
  ];
  return lists.filter(([, items]) => items.length > 0);
}

/** Rows appear as they are measured, so the columns of fixed width come first. */
function columns(figures: string[], label: string): string {
  return `${figures.map((text, j) => text.padStart(WIDTHS[j])).join(" ")}  ${label}\n`;
}

export function textHead({ name, citation }: Study): string {
  return `${name}: ${citation}\n${columns(FIGURES, "figure")}`;
}

/** `rows` are those of its study so far. */
export function textLine(row: Judged, rows: Judged[]): string {
  return columns(figuresOf(row, notesOf(rows)), labelOf(row));
}

export function textTotals(rows: Judged[]): string {
  const { matched, corrected, bounded, different, unprinted, failed } = totalsOf(rows);
  const printed = `${matched} figures matched, ${corrected} corrected, ${bounded} bounded and ${different} different`;
  return `${printed}; ${unprinted} checks without a printed figure; ${failed} failed.`;
}

export function textClosing(outcome: Outcome): string {
  return `${[...listsOf(outcome).flat(2), textTotals(outcome.rows)].join("\n")}\n\n`;
}

export function jsonReport(outcomes: Outcome[]): string {
  const all = outcomes.flatMap(({ study, rows }) => rows.map((row) => ({ paper: study.name, row })));
  const placeOf = ({ paper, row }: (typeof all)[number]): object => ({
    paper,
    table: row.table,
    case: row.case,
    quantity: row.quantity,
    published: row.published,
  });
  const rows = all
    .filter(({ row }) => !differs(row))
    .map((entry) => {
      const { expected, tolerance, measured, verdict, kind } = entry.row;
      const { side = null, reason = null, known = null, recorded = null } = entry.row;
      return {
        ...placeOf(entry),
        expected,
        tolerance,
        measured,
        ok: verdict === "ok",
        kind,
        side,
        reason,
        known,
        recorded,
      };
    });
  const differences = all
    .filter(({ row }) => differs(row))
    .map((entry) => ({ ...placeOf(entry), measured: entry.row.measured, reason: entry.row.known }));
  const papers = outcomes.map(({ study: { name, citation, choices, omitted }, rows: own }) => ({
    paper: name,
    citation,
    choices,
    omitted,
    totals: totalsOf(own),
  }));
  return `${JSON.stringify({ rows, differences, papers, totals: totalsOf(all.map(({ row }) => row)) })}\n`;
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

function markdownSection(outcome: Outcome): string[] {
  const { study, rows } = outcome;
  const notes = notesOf(rows);
  const table = (title: string, chosen: Judged[], shown: string[]): string[] => {
    const cellsOf = (row: Judged): string[] => figuresOf(row, notes).filter((_, j) => shown.includes(FIGURES[j]));
    const lines = chosen.map((row) => [row.table, row.case, row.quantity, ...cellsOf(row)]);
    return lines.length > 0 ? [title, markdownTable([["source", "case", "quantity", ...shown], ...lines])] : [];
  };
  return [
    `## ${study.name}`,
    `${escapeMarkdown(study.citation)}.`,
    ...listsOf(outcome).flatMap(([title, items]) => [title, items.map(escapeMarkdown).join("\n")]),
    ...table("Differences:", rows.filter(differs), ["published", "ours", "note"]),
    ...table(
      "Checks:",
      rows.filter((row) => !differs(row)),
      FIGURES,
    ),
  ];
}

const LEGEND = `- **matched**: our figure is the printed one, within the tolerance under "allowed". That is at most 25%, or 3 iterations.
- **corrected**: our figure matches a correction of the printed one, and a note says where that comes from.
- **bounded**: our figure only keeps a bound or a wide range, mostly because our mesh or data stand in for the paper's.
- **different**: our figure misses the printed one and we do not know why. A note says what is known. A difference does not
  change the exit status.
- **unprinted**: a check for which the paper prints no figure, such as a trend, an identity or a separate computation.
- **failed**: a check that should hold and does not.

"Recorded" is our own figure from an earlier run. A bounded row also fails if ours has grown past that by more than 20%, and
for iterations by more than 2. So does a figure that once matched and now misses. Times and storage are not compared.
A separate computation is a program that shares no code with this library, and is not part of it.

\`substruct reproduce NAME --json | npx tsx scripts/record-studies.ts\` records a paper's figures anew.`;

export function markdownPage(outcomes: Outcome[], command: string, full: boolean): string {
  const line = (name: string, rows: Judged[]): string[] => [name, ...TOTALS.map((key) => String(totalsOf(rows)[key]))];
  const summary = markdownTable([
    ["source", ...TOTALS],
    ...outcomes.map(({ study, rows }) => line(study.name, rows)),
    line(
      "all",
      outcomes.flatMap(({ rows }) => rows),
    ),
  ]);
  const origin = `This page is the output of \`${command}\`.${full ? "" : " That is the default run, without the large cases that `--full` adds."}`;
  return `${["# Published results, reproduced", summary, origin, LEGEND, ...outcomes.flatMap(markdownSection)].join("\n\n")}\n`;
}
