import type { SolveResult, Warning } from "../errors.js";
import type { Probe } from "../fem/index.js";

/** What `--json` prints for any solve. */
export interface Report extends Omit<SolveResult, "x" | "reactions" | "multipliers"> {
  unknowns: number;
  compliance: number;
  seconds: number;
  peakBytes: number;
  /** The readers' and the solver's. */
  warnings: Warning[];
}

export type Row = [label: string, text: string];

/** 0 in the playground, which shares these reports. */
export function peakBytes(): number {
  return typeof process === "undefined" ? 0 : 1024 * process.resourceUsage().maxRSS;
}

export function buildReport({ x, ...result }: SolveResult, rhs: Float64Array, unknowns: number): Report {
  // Vectors go to files, not into the report.
  delete result.reactions;
  delete result.multipliers;
  return {
    ...result,
    unknowns,
    compliance: x.reduce((sum, value, i) => sum + value * rhs[i], 0),
    seconds: result.setupSeconds + result.solveSeconds,
    peakBytes: peakBytes(),
  };
}

export function count(amount: number, noun: string): string {
  return `${amount.toLocaleString("en-US")} ${noun}${amount === 1 ? "" : "s"}`;
}

export function figure(value: number, digits = 6): string {
  const rounded = Number(value.toPrecision(digits));
  return rounded !== 0 && (Math.abs(rounded) < 1e-3 || Math.abs(rounded) >= 1e9)
    ? rounded.toExponential()
    : String(rounded);
}

/** Parts that are rounding errors beside the largest read as 0. */
export function vectorText(parts: number[], digits = 6): string {
  const noise = 10 ** (-3 - digits) * Math.max(...parts.map(Math.abs));
  return parts.map((part) => figure(Math.abs(part) > noise ? part : 0, digits)).join(", ");
}

/** The files that were written. `hint` says how to ask for the solution. */
export function outputRows({ out, report }: { out?: string; report?: string }, hint: string): Row[] {
  if (!out && !report) return [["output", `none; add ${hint}, or --report FILE.html for a page with pictures`]];
  return Object.entries({ output: out, report }).filter((row): row is Row => row[1] !== undefined);
}

export function forceRow(label: string, group: string | number, force: number[]): Row {
  return [label, `${vectorText(force)} on ${group}`];
}

export function seconds(value: number): string {
  return `${value.toFixed(2)} s`;
}

/** What ran, and how close it came. */
export function solverRows(report: Report): Row[] {
  const parts = report.subdomains > 1 ? [count(report.subdomains, "subdomain")] : [];
  if (report.levels > 1) parts.push(count(report.levels, "level"));
  const method = [report.method, ...(report.method === "direct" ? [] : parts), count(report.threads, "thread")];
  const steps = report.method === "direct" ? "" : ` after ${count(report.iterations, "iteration")}`;
  const limit = report.stop === "roundingLimit" ? " (the limit of rounding)" : "";
  return [
    ["method", method.join(", ")],
    ["residual", report.residual.toExponential(1) + steps + limit],
  ];
}

export function verboseRows({ reason, phases, conditionEstimate, peakBytes }: Report): Row[] {
  const times = Object.entries(phases).map(([phase, time]): Row => [`  ${phase}`, seconds(time as number)]);
  return [
    ["choice", reason],
    ["condition", conditionEstimate === null ? "not estimated" : `about ${figure(conditionEstimate, 3)}`],
    ["peak memory", `${Math.round(peakBytes / 2 ** 20)} MiB`],
    ["phases", ""],
    ...times,
  ];
}

export function formatRows(rows: Row[]): string {
  const width = Math.max(...rows.map(([label]) => label.length)) + 2;
  return rows.map(([label, text]) => `${(label.padEnd(width) + text).trimEnd()}\n`).join("");
}

export function probeRows(probes: Probe[] = []): Row[] {
  return probes.flatMap(({ point, values }): Row[] => [
    ["probe", `at (${point.join(", ")})`],
    ...Object.entries(values).map(([name, value]): Row => [
      `  ${name}`,
      [value]
        .flat()
        .map((part) => figure(part))
        .join(", "),
    ]),
  ]);
}
