/**
 * Rewrites our own recorded figures, for the papers in the output of `substruct reproduce --json` on standard input.
 * Run it when a change moves them on purpose.
 */
import { writeFile } from "node:fs/promises";
import { json } from "node:stream/consumers";
import { format, resolveConfig } from "prettier";
import { RECORDED } from "../bindings/studies/recorded.js";
import type { Row } from "../bindings/studies/study.js";
import { labelOf, needsRecord } from "../bindings/studies/verdict.js";

const FILE = new URL("../bindings/studies/recorded.ts", import.meta.url);

const { rows } = (await json(process.stdin)) as { rows: (Row & { paper: string })[] };
for (const { paper } of rows) delete RECORDED[paper];
for (const row of rows)
  if (row.measured !== null && needsRecord(row))
    (RECORDED[row.paper] ??= {})[labelOf(row)] = Number(row.measured.toPrecision(3));
const source = `// Our own figures from an earlier default run, which guard the loose checks. scripts/record-studies.ts writes this file.
export const RECORDED: Partial<Record<string, Partial<Record<string, number>>>> = ${JSON.stringify(RECORDED)};`;
await writeFile(FILE, await format(source, { ...(await resolveConfig(FILE)), parser: "typescript" }));
