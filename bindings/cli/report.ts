import type { SolveResult } from "../errors.js";
import type { Model } from "../fem/index.js";
import { type Field, meshDimension } from "../mesh/mesh.js";

/** What `--json` prints. */
export interface Report extends Omit<SolveResult, "x"> {
  unknowns: number;
  compliance: number;
  measure: number;
  assemblySeconds: number;
  seconds: number;
  peakBytes: number;
}

export type Row = [label: string, text: string];

export function buildReport(model: Model, { x, ...result }: SolveResult, assemblySeconds: number): Report {
  return {
    ...result,
    unknowns: model.freeUnknowns,
    compliance: x.reduce((sum, value, i) => sum + value * model.rhs[i], 0),
    measure: model.measure,
    assemblySeconds,
    seconds: result.setupSeconds + result.solveSeconds,
    peakBytes: 1024 * process.resourceUsage().maxRSS,
  };
}

function count(amount: number, noun: string): string {
  return `${amount.toLocaleString("en-US")} ${noun}${amount === 1 ? "" : "s"}`;
}

function figure(value: number, digits = 6): string {
  const rounded = Number(value.toPrecision(digits));
  return rounded !== 0 && (Math.abs(rounded) < 1e-3 || Math.abs(rounded) >= 1e9)
    ? rounded.toExponential()
    : String(rounded);
}

function seconds(value: number): string {
  return `${value.toFixed(2)} s`;
}

/** The range of a scalar, or the greatest length of a vector. Tensors have no such single figure, and get no row. */
export function fieldRows({ name, components, values }: Field): Row[] {
  if (components > 3) return [];
  let [least, most] = [Infinity, -Infinity];
  for (let i = 0; i < values.length; i += components) {
    const value =
      components === 1 ? values[i] : Math.hypot(values[i], values[i + 1], components > 2 ? values[i + 2] : 0);
    if (value < least) least = value;
    if (value > most) most = value;
  }
  return [[name, components === 1 ? `from ${figure(least)} to ${figure(most)}` : `up to ${figure(most)} in length`]];
}

export function summaryRows(report: Report, model: Model): Row[] {
  const measure = ["size", "length", "area", "volume"][meshDimension(model.mesh)];
  const parts = [count(report.subdomains, "subdomain"), count(report.levels, "level")];
  const method = [report.method, ...(report.method === "direct" ? [] : parts), count(report.threads, "thread")];
  const steps = report.method === "direct" ? "" : ` after ${count(report.iterations, "iteration")}`;
  const limit = report.stop === "roundingLimit" ? " (the limit of rounding)" : "";
  return [
    ["problem", `${count(report.unknowns, "unknown")}, ${measure} ${figure(report.measure)}`],
    ["method", method.join(", ")],
    ["residual", report.residual.toExponential(1) + steps + limit],
    ["time", `${seconds(report.seconds)} to solve, ${seconds(report.assemblySeconds)} to assemble`],
    ["compliance", figure(report.compliance, 9)],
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
