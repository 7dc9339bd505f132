// Every benchmark prints its table. With --write it also replaces that table in the manual.
import { readFileSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { format, resolveConfig } from "prettier";

/** The first row has the headings. */
export type Table = (string | number)[][];

export const writesDocs = process.argv.includes("--write");

/** The value after `--name`, which makes a benchmark smaller or larger. */
export function setting(name: string, fallback: number): number {
  const at = process.argv.indexOf(`--${name}`);
  return at < 0 ? fallback : Number(process.argv[at + 1]);
}

export function median<Item>(items: Item[], key: (item: Item) => number): Item {
  return items.toSorted((a, b) => key(a) - key(b))[items.length >> 1];
}

export function machine(): string {
  return `${cpus().length} × ${cpus()[0].model}, Node ${process.versions.node}`;
}

/** The page has the table between the comments `<!-- name -->` and `<!-- end -->`. */
export async function publish(name: string, rows: Table, note = "", path = "docs/performance.md"): Promise<void> {
  const lines = [rows[0], rows[0].map(() => "---"), ...rows.slice(1)].map((row) => `| ${row.join(" | ")} |`);
  const options = { ...(await resolveConfig(path)), parser: "markdown" };
  const table = await format(`${lines.join("\n")}\n\n${note}`, options);
  console.log(`\n${table}`);
  if (!writesDocs) return;
  const section = new RegExp(`(<!-- ${name} -->).*?(<!-- end -->)`, "s");
  const page = readFileSync(path, "utf8");
  if (!section.test(page)) throw new Error(`${path} has no place for the table "${name}".`);
  writeFileSync(
    path,
    await format(
      page.replace(section, (_, start, end) => `${start}\n\n${table}\n${end}`),
      options,
    ),
  );
}
