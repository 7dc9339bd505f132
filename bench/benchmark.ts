// What a benchmark is, and what all of them use to measure.
import { cpus } from "node:os";

export type Cells = (string | number)[];

export interface Measured {
  /** One as a rule. A row has several lines where they are compared with each other. */
  lines: Cells[];
  /** Stands below the table. */
  note?: string;
}

export interface Row {
  name: string;
  /** Part of the run without arguments, which has to end within ten minutes on two slow cores. */
  quick?: boolean;
  /** Runs in a fresh process, and throws if an answer is wrong. Nothing where a tool is missing. */
  measure(): Measured | undefined | Promise<Measured | undefined>;
}

/** A table of the manual, which has it between the comments `<!-- name -->` and `<!-- end -->`. */
export interface Benchmark {
  name: string;
  /** docs/performance.md by default. */
  page?: string;
  headings: string[];
  rows: Row[];
  /** A sentence on all the lines together. It is the last note of the table. */
  summary?(lines: Cells[]): string;
}

/** Each side of a comparison runs this often, in turns, and the median counts. */
export const ROUNDS = 3;

/** The value after `--name`, which makes a benchmark smaller or larger. */
export function setting(name: string, fallback: number): number {
  const at = process.argv.indexOf(`--${name}`);
  return at < 0 ? fallback : Number(process.argv[at + 1]);
}

export function median<Item>(items: Item[], key: (item: Item) => number): Item {
  return items.toSorted((a, b) => key(a) - key(b))[items.length >> 1];
}

/** The median run of each side. */
export function inTurns<Run extends { seconds: number }>(sides: (() => Run)[], rounds = ROUNDS): Run[] {
  const runs = Array.from({ length: rounds }, () => sides.map((run) => run()));
  return sides.map((_, side) => median(runs, (round) => round[side].seconds)[side]);
}

export function machine(): string {
  return `${cpus().length} × ${cpus()[0].model}, Node ${process.versions.node}`;
}

export function count(amount: number): string {
  return amount.toLocaleString("en-US");
}

/** Only the build has the workers' script, so whatever runs on threads uses this. */
export function builtLibrary(): Promise<typeof import("../bindings/index.js")> {
  return import(new URL("../dist/index.js", import.meta.url).href);
}
