// The tables in the manual: reading them, and replacing some of their rows.
import { format, resolveConfig } from "prettier";
import type { Benchmark, Cells, Measured } from "./benchmark.js";

export const MAIN_PAGE = "docs/performance.md";

export interface Table {
  headings: string[];
  lines: Cells[];
  notes: string[];
}

function sectionOf(page: string, name: string): { start: number; end: number } {
  const mark = `<!-- ${name} -->`;
  const [start, end] = [page.indexOf(mark), page.indexOf("<!-- end -->", page.indexOf(mark))];
  if (start < 0 || end < 0) throw new Error(`The page has no place for the table "${name}".`);
  return { start: start + mark.length, end };
}

export function readTable(page: string, name: string): Table {
  const { start, end } = sectionOf(page, name);
  const [grid, ...notes] = page.slice(start, end).trim().split("\n\n");
  const [headings, , ...lines] = grid.split("\n").map((line) =>
    line
      .split("|")
      .slice(1, -1)
      .map((cell) => cell.trim()),
  );
  return { headings, lines, notes };
}

function summarized({ summary }: Benchmark, table: Table): Table {
  return summary ? { ...table, notes: [...table.notes, summary(table.lines)] } : table;
}

export function tableOf(benchmark: Benchmark, measured: Map<string, Measured>): Table {
  const all = [...measured.values()];
  return summarized(benchmark, {
    headings: benchmark.headings,
    lines: all.flatMap(({ lines }) => lines),
    notes: [...new Set(all.flatMap(({ note }) => note ?? []))],
  });
}

/** Lines are known by their first cell. A row whose note differs from the table's, as on another machine, gets its own. */
function mergeRows(old: Table, benchmark: Benchmark, measured: Map<string, Measured>): Table {
  if (measured.size === benchmark.rows.length || old.lines.length === 0) return tableOf(benchmark, measured);
  if (old.headings.join("|") !== benchmark.headings.join("|"))
    throw new Error(`The table "${benchmark.name}" has other columns in the manual, so all its rows must be measured.`);
  let { lines, notes } = old;
  if (benchmark.summary) notes = notes.slice(0, -1);
  for (const [row, { lines: fresh, note }] of measured) {
    const isKept = ([first]: Cells): boolean => !fresh.some((line) => String(line[0]) === String(first));
    const at = lines.findIndex((line) => !isKept(line));
    lines = lines.filter(isKept).toSpliced(at < 0 ? lines.length : at, 0, ...fresh);
    notes = notes.filter((text) => !text.startsWith(`${row}: `));
    if (note && !notes.includes(note)) notes.push(`${row}: ${note}`);
  }
  return summarized(benchmark, { headings: old.headings, lines, notes });
}

async function formatted(markdown: string): Promise<string> {
  return format(markdown, { ...(await resolveConfig(MAIN_PAGE)), parser: "markdown" });
}

export function markdownOf({ headings, lines, notes }: Table): Promise<string> {
  const grid = [headings, headings.map(() => "---"), ...lines].map((cells) => `| ${cells.join(" | ")} |`);
  return formatted([grid.join("\n"), ...notes].join("\n\n"));
}

/** The page with the measured rows in place of the old ones. */
export async function withRows(page: string, benchmark: Benchmark, measured: Map<string, Measured>): Promise<string> {
  const { start, end } = sectionOf(page, benchmark.name);
  const table = await markdownOf(mergeRows(readTable(page, benchmark.name), benchmark, measured));
  return `${page.slice(0, start)}\n\n${table}\n${page.slice(end)}`;
}
