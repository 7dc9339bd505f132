/** npm run bench -- [NAME…] [--full] [--list] [--write]. The manual's page on performance explains these. */
import { fork } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { parseArgs } from "node:util";
import type { Benchmark, Measured } from "./benchmark.js";
import { entriesNamed, type Entry, loadEntries } from "./catalogue.js";
import { CHARTED_TABLES, ratioChart } from "./chart.js";
import { MAIN_PAGE, markdownOf, tableOf, withRows } from "./page.js";

/** What benchmarks read through `setting`. */
const SIZES = ["cells", "m", "n", "pairs", "points", "scale", "size"];

const [FLAG, VALUE] = [{ type: "boolean" }, { type: "string" }] as const;
const { values: flags, positionals: names } = parseArgs({
  allowPositionals: true,
  options: { ...Object.fromEntries(SIZES.map((name) => [name, VALUE])), full: FLAG, list: FLAG, write: FLAG },
});
const sizes = Object.entries(flags).flatMap(([name, value]) => (SIZES.includes(name) ? [`--${name}`, `${value}`] : []));

/** A row that fails sets the exit status, and the others still run. */
async function measure({ file, id }: Entry): Promise<Measured | undefined> {
  console.error(`Measuring ${id}`);
  let measured: Measured | undefined;
  const child = fork("bench/measure.ts", [file, id, ...sizes]);
  child.on("message", (message: Measured | null) => (measured = message ?? undefined));
  const [status] = await once(child, "close");
  if (status === 0) return measured;
  console.error(`${id} failed.`);
  process.exitCode = 1;
}

async function write(benchmark: Benchmark, measured: Map<string, Measured>): Promise<void> {
  const path = benchmark.page ?? MAIN_PAGE;
  const page = await withRows(readFileSync(path, "utf8"), benchmark, measured);
  writeFileSync(path, page);
  if (CHARTED_TABLES.includes(benchmark.name)) writeFileSync("docs/performance.svg", ratioChart(page));
}

async function run(chosen: Entry[]): Promise<void> {
  for (const benchmark of new Set(chosen.map((entry) => entry.benchmark))) {
    const measured = new Map<string, Measured>();
    for (const entry of chosen.filter((candidate) => candidate.benchmark === benchmark)) {
      const result = await measure(entry);
      if (result) measured.set(entry.row.name, result);
    }
    if (measured.size === 0) continue;
    console.log(`\n${benchmark.name}\n\n${await markdownOf(tableOf(benchmark, measured))}`);
    if (flags.write) await write(benchmark, measured);
  }
}

const entries = await loadEntries();
const named = names.flatMap((name) => entriesNamed(entries, name));
if (flags.list) for (const { id, row } of entries) console.log(row.quick ? `${id} (quick)` : id);
else await run(entries.filter((entry) => (names.length > 0 ? named.includes(entry) : flags.full || entry.row.quick)));
