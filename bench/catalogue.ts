// Every row of every benchmark, and the names by which the command line picks them.
import { suggest } from "../bindings/checks.js";
import type { Benchmark, Row } from "./benchmark.js";

/** Each of these files exports its `benchmarks`, and does no work on import. */
const FILES = [
  "native",
  "deck",
  "modes",
  "hosts",
  "hard-solids",
  "forms",
  "matrices",
  "embedded",
  "constraints",
  "kernels",
  "levels",
  "balancing",
  "scaling",
  "sine-transforms",
  "fast-poisson",
  "boundary-mean",
  "cavity",
  "patches",
  "browser",
  "mpi",
];

export interface Entry {
  /** As in `direct/bracket-0.04`. */
  id: string;
  file: string;
  benchmark: Benchmark;
  row: Row;
}

function slugOf(name: string): string {
  return name.toLowerCase().replace(/[^a-z\d./]+/g, "-");
}

export async function loadEntries(files = FILES): Promise<Entry[]> {
  const entries: Entry[] = [];
  for (const file of files) {
    const { benchmarks }: { benchmarks: Benchmark[] } = await import(new URL(`${file}.ts`, import.meta.url).href);
    for (const benchmark of benchmarks)
      for (const row of benchmark.rows)
        entries.push({ id: slugOf(`${benchmark.name}/${row.name}`), file, benchmark, row });
  }
  return entries;
}

/** A name is that of a table, of a row in a table, or of a row alone, which means the first table that has one. */
export function entriesNamed(entries: Entry[], name: string): Entry[] {
  const slug = slugOf(name);
  const table = entries.filter(({ benchmark }) => benchmark.name === slug);
  if (table.length > 0) return table;
  const entry = entries.find(({ id }) => id === slug || id.endsWith(`/${slug}`));
  if (entry) return [entry];
  throw new Error(
    `No benchmark is called "${name}". ${suggest(
      slug,
      entries.map(({ id }) => id),
    )}`,
  );
}
